// A turbo.json, with those of the members, as the text of a dutyfile.
import { DutyError } from "../../../core/error.ts";
import { rootFiles } from "../../../core/git_files.ts";
import { kebab } from "../../../core/names.ts";
import { discoverMembers } from "../../../workspace/managers/discover.ts";
import { readPackageFolder } from "../../../workspace/manifests.ts";
import type { ProjectFacts } from "../project_facts.ts";
import { outsideUses } from "./outside_uses.ts";
import { scriptOf, type Target, TurboPackages } from "./packages.ts";
import { RepositoryView, translated } from "./task_files.ts";
import { indented, listText, type OptionTexts, quoted, TaskOptions } from "./task_options.ts";
import { type Note, readTurboJson } from "./turbo_json.ts";

export interface Translation {
  /** The name of the file that it was made from. */
  readonly source: string;
  readonly imports: string;
  readonly body: string;
  /** What was not carried over, a line each. */
  readonly notes: readonly string[];
  /** One of the outputs that are there already. */
  readonly oldOutput?: string;
  /** For each member's folder, the scripts that have a duty. */
  readonly scripts: ReadonlyMap<string, readonly string[]>;
}

const WIDTH = 120;
const ALL_VARIABLES = "duty passes every variable to a script, so add all that change its result to inputEnv";
const STAND_IN = `// A member without the script still runs what the duty depends on.
const task = (pkg: Package, name: string, options: DutyOptions = {}) =>
  pkg.script(name, options) ?? duty({ pre: options.pre ?? [], hidden: true });`;

/** Nothing if the project has no turbo.json, or only that of a member. */
export async function translateTurbo(project: ProjectFacts): Promise<Translation | undefined> {
  const notes = new Map<string, Set<string>>();
  const note: Note = (why, what) => notes.set(why, (notes.get(why) ?? new Set<string>()).add(what));
  const root = readPackageFolder(project.folder, project.folder);
  const json = readTurboJson(root, note);
  if (json?.extends && project.isWorkspace) throw new DutyError(`${json.file}: extends is for a member's file only`);
  if (!json || json.extends) return undefined;
  if (!json.isLoose) note(ALL_VARIABLES, "strict envMode");
  const members = project.isWorkspace ? await discoverMembers(root, root.folder) : undefined;
  const packages = new TurboPackages(json, root, members, note);
  const view = await RepositoryView.of(packages, note);
  const options = new TaskOptions(packages, view, note);
  checkNames(options.useful, json.file);
  for (const task of json.tasks.keys()) {
    if (members && !task.includes("#") && !options.useful.has(task)) note("no member has such a script", task);
  }
  const workspace = members ? workspaceText(packages, options, workspaceOptions(packages, view, note)) : "";
  if (!members && json.inputs.length > 0) note("add those files to each duty's inputs", "globalDependencies");
  const duties = [...rootTexts(packages, options, project.packageManager, note), workspace].filter(Boolean).join(
    "\n\n",
  );
  const code = withoutStrings(duties);
  const body = [
    ...code.includes("inputEnv") && json.env.length > 0 ? [`const inputEnv = ${listText(json.env)};`] : [],
    ...code.includes("task(pkg") ? [STAND_IN] : [],
    duties,
  ].join("\n\n");
  const uses = (name: string) => new RegExp(String.raw`\b${name.replace("type ", "")}\b`).test(withoutStrings(body));
  return {
    source: json.file,
    imports: ["duty", "type DutyOptions", "gitFiles", "type Package", "parallel", "rootFiles", "workspace"].filter(uses)
      .join(", "),
    body,
    notes: [...notes].map(([why, what]) => `${[...what].join(", ")}: ${why}.`),
    oldOutput: view.findOldOutput(),
    scripts: new Map(packages.members.map(({ source, tasks }) => [source.folder, [...tasks.keys()]])),
  };
}

function checkNames(tasks: Iterable<string>, file: string): void {
  for (const [name, twins] of Map.groupBy(tasks, kebab)) {
    if (twins.length > 1) throw new DutyError(`${file}: ${twins.join(" and ")} would both be ${name}. Rename one`);
  }
}

/** What most members have comes first, and then the members that differ. */
function workspaceText(packages: TurboPackages, options: TaskOptions, settings: OptionTexts): string {
  const common: string[] = [];
  const special = new Map<string, string[]>();
  const order = [...packages.json.tasks.keys()].map((key) => key.replace(/^.*#/, ""));
  for (const task of new Set([...order, ...options.useful]).values().filter((task) => options.useful.has(task))) {
    const all = packages.members.map((owner) => ({ owner, task }));
    const defined = all.filter(({ owner }) => owner.tasks.has(task));
    const idle = defined.filter((target) => options.needsStandIn(target));
    const call = idle.length > 0 ? `task(pkg, ${quoted(task)}` : `pkg.script(${quoted(task)}`;
    const entryOf = (target: Target) =>
      target.owner.tasks.has(task) ? callText(`${keyText(task)}: ${call}`, options.of(target)) : "";
    const entries = new Map([...all.filter(scriptOf), ...idle].map((target) => [target, entryOf(target)]));
    const plain = defined.filter(({ owner }) => owner.tasks.get(task) === packages.json.tasks.get(task));
    const model = [plain.filter(scriptOf), plain].find((list) => list.length > 0) ?? [];
    const usual = commonest(model.map((target) => entries.get(target) ?? entryOf(target))) ?? "";
    const usualSteps = model.find((target) => (entries.get(target) ?? entryOf(target)) === usual);
    const stepsText = (target?: Target) => target && options.stepsOf(target).join();
    // A member without the script takes nothing but the steps from its options.
    const fits = (target: Target) =>
      scriptOf(target) !== undefined
        ? entries.get(target) === usual
        : idle.length === 0 || (defined.includes(target) ? stepsText(target) === stepsText(usualSteps) : !usual);
    if (usual) common.push(usual);
    const others = Map.groupBy(all.filter((it) => !fits(it)), (it) => entries.get(it) ?? entryOf(it));
    for (const [entry, targets] of others) {
      const names = targets.map(({ owner }) => owner.name);
      const test = names.length > 1 ? `${listText(names)}.includes(pkg.name)` : `pkg.name === ${quoted(names[0])}`;
      special.set(test, [...special.get(test) ?? [], entry || `${keyText(task)}: undefined`]);
    }
  }
  const blocks = [...special].map(([test, entries]) => `...${test} && {\n${indented(entries)}\n}`);
  const rest = Object.values(settings).some(Boolean) ? `, ${objectText(settings, 8)}` : "";
  return `// Each member gets the duties for which it has a script. "^build" is the build of its dependencies.
export default workspace((pkg) => ({\n${indented([...common, ...blocks])}\n})${rest});`;
}

function rootTexts(packages: TurboPackages, options: TaskOptions, manager: string, note: Note): string[] {
  const identifiers = new Set<string>();
  const declared = (name: string, rest: OptionTexts, command?: string) => {
    let identifier = `root-${name.replace(/^root:/, "")}`
      .replace(/[^a-zA-Z\d]+(.?)/g, (_, letter) => letter.toUpperCase());
    while (identifiers.has(identifier)) identifier += "All";
    identifiers.add(identifier);
    const text = objectText({ name: quoted(name), ...rest }, identifier.length + (command?.length ?? 0) + 25);
    return `export const ${identifier} = duty(${text}${command ? `, ${command}` : ""});`;
  };
  return [...packages.root.tasks.keys()].flatMap((task) => {
    const target = { owner: packages.root, task };
    const hasScript = scriptOf(target) !== undefined;
    if (!hasScript && !packages.root.tasks.get(task)!.dependsOn?.length) {
      note("the root has no such script", `//#${task}`);
      return [];
    }
    const name = options.rootName(task);
    // Without the dashes npm would take a flag for its own.
    const argv = [manager, "run", task, ...manager === "npm" ? ["--"] : []];
    const command = /^[\w:.-]+$/.test(task) ? quoted(argv.join(" ")) : listText(argv);
    const rest = options.of(target);
    const own = hasScript ? declared(name, rest, command) : declared(name, { ...rest, pre: rest.pre || "[]" });
    if (name === task) return [own];
    note("the root's script runs too, also under --filter", task);
    return [`${own}\n${declared(task, { pre: `[parallel(${quoted(name)}, ${quoted(`*.${task}`)})]` })}`];
  });
}

function workspaceOptions(packages: TurboPackages, view: RepositoryView, note: Note): OptionTexts {
  const uses = outsideUses(packages, view, note);
  const inputs = sharedInputs([...packages.json.inputs, ...uses.inputs], view.files);
  const dependsOn = Object.fromEntries([...uses.dependsOn].map(([name, others]) => [keyText(name), listText(others)]));
  return { inputs: inputs && listText(inputs), dependsOn: uses.dependsOn.size > 0 && objectText(dependsOn, 16) };
}

/** Nothing where the default covers them: the files in the root, and env files. */
function sharedInputs(globs: readonly string[], files: readonly string[]): string[] | undefined {
  const isCovered = (glob: string) =>
    /^(\*\*\/)?\.env[^/]*$/.test(glob) || (files.includes(glob) && !/\/|\.md$/.test(glob));
  const all = translated(globs);
  return all.every(isCovered) ? undefined : [rootFiles, ...all];
}

function callText(start: string, options: OptionTexts): string {
  const text = objectText(options, start.length + 8);
  return text === "{}" ? `${start})` : `${start}, ${text})`;
}

/** On one line, if that has room for it beside `taken` other characters. */
function objectText(options: OptionTexts, taken: number): string {
  const pairs = Object.entries(options).filter(([, text]) => text)
    .map(([key, text]) => key === text ? key : `${key}: ${text}`);
  const line = pairs.length > 0 ? `{ ${pairs.join(", ")} }` : "{}";
  return line.length + taken <= WIDTH ? line : `{\n${indented(pairs)}\n}`;
}

function keyText(name: string): string {
  return /^[A-Za-z$][\w$]*$/.test(name) ? name : name === "__proto__" ? `[${quoted(name)}]` : quoted(name);
}

function withoutStrings(code: string): string {
  return code.replace(/"(\\.|[^"\\\n])*"|\/\/.*/g, "");
}

function commonest(texts: readonly string[]): string | undefined {
  return [...Map.groupBy(texts, String)].sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}
