// What to type, or to add, in place of a name that is no duty's.
import { DutyError } from "../../core/error.ts";
import { show } from "../../core/shape.ts";
import type { Member } from "../../define/member.ts";
import type { UnknownDuty } from "../../define/registry.ts";
import { readPackageFolder, tableIn } from "../../workspace/manifests.ts";
import type { NameScope } from "../completion/candidates.ts";

export function withPointer(error: UnknownDuty, words: readonly string[], scope: NameScope, program: string): Error {
  const { typed } = error;
  const pointer = forRun(typed, words, scope, program) ?? forHash(typed, scope) ?? forScript(typed, scope);
  return pointer ? new DutyError(`unknown duty ${show(typed)}. ${pointer}`) : error;
}

/** `duty run build`. */
function forRun(typed: string, words: readonly string[], { names, home }: NameScope, program: string) {
  const next = words[words.indexOf(typed) + 1];
  if (typed === "run" && next && names.find(next, home)) return `Name the duty alone: ${program} ${next}`;
}

/** `pkg#build`, and `//#build` for the root's. */
function forHash(typed: string, scope: NameScope): string | undefined {
  const [, owner, task] = /^(.+)#(.+)$/.exec(typed) ?? [];
  if (owner === undefined) return undefined;
  const member = scope.names.registry.members.find((it) =>
    it.name === owner || manifestsOf(it).packageJson?.name === owner
  );
  const name = owner === "//" ? task : `${member?.name ?? "MEMBER"}.${task}`;
  return `Here that is ${show(name)}`;
}

/** `storybook` or `web.storybook`, where that is a script which the dutyfile does not name. */
function forScript(typed: string, scope: NameScope): string | undefined {
  const found = scope.names.registry.members.flatMap((member) => {
    const script = typed.startsWith(`${member.name}.`) ? typed.slice(member.name.length + 1) : typed;
    const { packageJson, denoJson } = manifestsOf(member);
    const tables = [tableIn(packageJson, "scripts"), tableIn(denoJson, "tasks")];
    return tables.some((table) => Object.hasOwn(table, script)) ? { member, script } : [];
  });
  if (found.length === 0) return undefined;
  const [{ member, script }] = found;
  const who = found.length > 1 ? `${member.name} and ${found.length - 1} more have` : `${member.name} has`;
  const key = /^[A-Za-z_$][\w$]*$/.test(script) ? script : show(script);
  const line = `${key}: pkg.script(${show(script)}),`;
  return `${who} such a script. To run it, add this to the duties in workspace():\n  ${line}`;
}

function manifestsOf({ folder, workspace }: Member): ReturnType<typeof readPackageFolder> {
  return readPackageFolder(folder, workspace.folder);
}
