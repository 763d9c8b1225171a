// `pkg.script`: a member's script as a duty.
import { isPlainObject } from "../../core/shape.ts";
import { runMainCommand } from "../../define/command_body.ts";
import type { Body, Definition } from "../../define/definition.ts";
import type { DutyOptions } from "../../define/duty_types.ts";
import { type PackageFolder, tableIn } from "../manifests.ts";
import { type PackageScripts, type ScriptCall, textsOf } from "./package_scripts.ts";

/** A duty for the script or Deno task `name`, or nothing if the member has none. */
export function scriptDuty(
  { member, scripts, DutyClass }: { member: PackageFolder; scripts: PackageScripts; DutyClass: typeof Definition },
  name: string,
  options: DutyOptions,
): Definition | undefined {
  const script = denoTask(member, name, options) ?? packageScript(scripts, { member, name, options });
  return script && new DutyClass({ description: script.text, ...options }, script.body, script.commands);
}

interface Script {
  readonly text: string;
  readonly body: Body;
  readonly commands: readonly unknown[];
}

/** It is left to `deno task`, which has a shell and dependencies between tasks of its own. */
function denoTask({ denoJson }: PackageFolder, name: string, options: DutyOptions): Script | undefined {
  const tasks = tableIn(denoJson, "tasks");
  if (!Object.hasOwn(tasks, name)) return undefined;
  const task = tasks[name];
  const text = String((isPlainObject(task) ? task.description ?? task.command : task) ?? `deno task ${name}`);
  const argv = ["deno", "task", "--quiet", name];
  const body: Body = (ctx, _args, words = []) =>
    runMainCommand(ctx, [...argv, ...words], options, {
      command: options.command ?? ["deno task", name, ...words].join(" "),
    });
  return { text, body, commands: [argv] };
}

function packageScript(scripts: PackageScripts, call: ScriptCall): Script | undefined {
  const texts = textsOf(call);
  const body: Body = (ctx, _args, words = []) => scripts.run(ctx, call, words);
  return texts[1] === undefined ? undefined : { text: texts[1], body, commands: [call.name, ...texts] };
}
