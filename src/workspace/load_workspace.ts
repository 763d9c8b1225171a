// Gives each member of a workspace its duties.
import { DutyError, rethrowAbout } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { fromFileUrl, relative } from "../core/path.ts";
import { checkValue, isPlainObject, OBJECT, show, STRING } from "../core/shape.ts";
import { suggestion } from "../core/suggest.ts";
import { DutyCollection, isNamespace, toCollection, type WorkspaceLoading } from "../define/collection.ts";
import { Definition } from "../define/definition.ts";
import type { DutyOptions } from "../define/duty_types.ts";
import type { DefineMember, MemberDuties, Package, WorkspaceOptions } from "../define/workspace_types.ts";
import { FIELDS } from "./graph/references.ts";
import { type PackageFolder, tableIn } from "./manifests.ts";
import { type FoundMember, FoundWorkspace } from "./members.ts";
import { scriptDuty } from "./managers/scripts.ts";
import { pathIn } from "./paths.ts";

/** A call of `workspace()`, and the folder that it turned out to be in. */
export interface WorkspaceCall {
  readonly folder: string;
  readonly define?: DefineMember;
  readonly options: WorkspaceOptions;
  /** The class of the duties that `duty()` makes, which can be run from code. */
  readonly DutyClass: typeof Definition;
}

/** Resolves to a collection with a namespace for each member. */
export async function loadWorkspace(call: WorkspaceCall, loading: WorkspaceLoading): Promise<DutyCollection> {
  const workspace = await FoundWorkspace.find(call.folder, call.options, loading);
  const modules = await importDutyfiles(workspace.members, loading);
  const namespaces: [string, DutyCollection][] = [];
  for (const member of workspace.members) {
    const defined = await definedDuties(member, call).catch((error) => rethrowAbout(member.name, error));
    const own = toCollection(modules.get(member) ?? {});
    const group = namespaceOf(member, defined, own);
    const names = namesIn(group.members);
    for (const name of [...Object.keys(defined).map(kebab), ...names]) workspace.dutyNames.add(name);
    member.hasBuild = names.includes("build");
    namespaces.push([member.name, group]);
  }
  warnOfMisspeltScripts(workspace, loading);
  for (const { source } of workspace.members) warnOfWrongTables(source, loading);
  return new DutyCollection(Object.fromEntries(namespaces), {}, { workspace });
}

/** As a step, a duty that no member has passes without a word. */
function warnOfMisspeltScripts(
  { members, dutyNames, askedScripts, missingScripts }: FoundWorkspace,
  { warn }: WorkspaceLoading,
): void {
  const isPassedOver = (name: string) =>
    !askedScripts.has(name) &&
    members.some(({ source }) => Object.hasOwn(tableIn(source.packageJson, "scripts"), name));
  for (const script of missingScripts) {
    const advice = suggestion(script, dutyNames.values().filter(isPassedOver));
    if (advice) warn?.(`warning: no member has a script ${show(script)}${advice}`);
  }
}

/** Such a field would take a member's duties or its edges away. An empty list hides nothing. */
function warnOfWrongTables({ packageJson = {}, path, manifestNames }: PackageFolder, { warn }: WorkspaceLoading): void {
  for (const field of ["scripts", ...FIELDS]) {
    const value = packageJson[field] ?? {};
    if (isPlainObject(value) || Object(value).length === 0) continue;
    warn?.(`warning: ${pathIn(path, manifestNames[0])}: ${field} is passed over, as it must be an object`);
  }
}

async function importDutyfiles(
  members: readonly FoundMember[],
  loading: WorkspaceLoading,
): Promise<Map<FoundMember, object>> {
  const owners = members.filter(({ dutyfile }) => dutyfile);
  await loading.beforeImport?.(owners.map(({ dutyfile }) => fromFileUrl(dutyfile!)));
  const outcomes = await Promise.allSettled(owners.map(({ dutyfile }) => import(/* untracked */ dutyfile!)));
  return new Map(outcomes.map((outcome, i) => {
    if (outcome.status === "fulfilled") return [owners[i], outcome.value];
    const file = relative(loading.project, fromFileUrl(owners[i].dutyfile!));
    throw new DutyError(`cannot load ${file}`, 1, { cause: outcome.reason });
  }));
}

async function definedDuties(member: FoundMember, call: WorkspaceCall): Promise<MemberDuties> {
  const duties = member.isListed ? await call.define?.(packageOf(member, call)) ?? {} : {};
  checkValue("what the function of workspace() returns", duties, OBJECT);
  for (const [name, duty] of Object.entries(duties)) {
    if (!duty || duty instanceof Definition || isNamespace(duty)) continue;
    throw new DutyError(`${name} must be a duty, a collection or undefined, got ${show(duty)}`);
  }
  return duties;
}

function packageOf(
  { name, source, dependencies, workspace }: FoundMember,
  { folder: root, DutyClass }: WorkspaceCall,
): Package {
  const script = (script: string, options: DutyOptions = {}) => {
    checkValue("the name of a script", script, STRING);
    checkValue("options", options, OBJECT);
    const duty = scriptDuty({ member: source, scripts: workspace.scripts, DutyClass }, script, options);
    workspace.askedScripts.set(script, workspace.askedScripts.get(script) || !!duty);
    return duty;
  };
  return {
    name,
    folder: relative(root, source.folder) || ".",
    manifest: { ...source.denoJson, ...source.packageJson },
    dependencies: dependencies.map(({ name }) => name),
    script: script as Package["script"],
  };
}

/** What the member's `own` dutyfile exports takes the place of what was `defined` under the same name. */
function namespaceOf(member: FoundMember, defined: MemberDuties, own: DutyCollection): DutyCollection {
  const overridden = new Set(namesIn(own.members));
  const kept = Object.entries(defined).filter(([key, duty]) =>
    duty && !namesIn({ [key]: duty }).some((it) => overridden.has(it))
  );
  const exported = Object.entries(own.members).filter(([, value]) => value instanceof Definition || isNamespace(value));
  const { description } = member.source.packageJson ?? {};
  const options = {
    ...own.options,
    description: own.options.description ?? (typeof description === "string" ? description : undefined),
    root: member.folder,
  };
  return Object.assign(new DutyCollection(Object.fromEntries([...kept, ...exported]), options, { member }), {
    load: own.load,
  });
}

/** The names that the duties in a collection's `members` answer to, those in its namespaces too. */
function namesIn(members: object, ancestors: readonly object[] = []): string[] {
  return Object.entries(members).flatMap(([key, value]) => {
    if (value instanceof Definition) return [value.options.name ?? key, ...value.options.aliases ?? []].map(kebab);
    if (!isNamespace(value) || ancestors.includes(value)) return [];
    const { members: inner, options } = toCollection(value);
    const names = namesIn(inner, [...ancestors, value]).map((name) => `${kebab(key)}.${name}`);
    return options.default === undefined ? names : [kebab(key), ...names];
  });
}
