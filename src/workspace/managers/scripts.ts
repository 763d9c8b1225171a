// `pkg.script`: a member's script as a duty.
import type { RunOptions } from "../../command/options.ts";
import { resolve } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { runMainCommand, toPlainCommand, withWords } from "../../define/command_body.ts";
import type { Body, Definition } from "../../define/definition.ts";
import type { DutyOptions } from "../../define/duty_types.ts";
import { type Manifest, type PackageFolder, tableIn } from "../manifests.ts";

/** A duty for the script or Deno task `name`, or nothing if the member has none. `root` is the workspace's folder. */
export function scriptDuty(
  { member, root, DutyClass }: { member: PackageFolder; root: string; DutyClass: typeof Definition },
  name: string,
  options: DutyOptions,
): Definition | undefined {
  const script = denoTask(member, name, options) ?? npmScript(member, root, name, options);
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

function npmScript(member: PackageFolder, root: string, name: string, options: DutyOptions): Script | undefined {
  const scripts = tableIn(member.packageJson, "scripts");
  const textOf = (event: string) =>
    typeof scripts[event] === "string" && scripts[event].trim() ? scripts[event] : undefined;
  const [before, text, after] = [`pre${name}`, name, `post${name}`].map(textOf);
  if (text === undefined) return undefined;

  const body: Body = async (ctx, _args, words = []) => {
    // A result that may be cached must not depend on where the user stands.
    const start = options.inputs || options.outputs || options.inputEnv ? root : ctx.invokedFrom;
    const asNpm = (event: string): RunOptions => ({
      env: {
        ...variablesOf(member, root),
        INIT_CWD: start,
        npm_lifecycle_event: event,
        npm_lifecycle_script: textOf(event),
      },
    });
    const main = withWords(toPlainCommand(text), words);
    if (before) await ctx.run(before, asNpm(`pre${name}`));
    const job = await runMainCommand(ctx, main, options, asNpm(name));
    if (after && !options.service) await ctx.run(after, asNpm(`post${name}`));
    return job;
  };
  return { text, body, commands: [name, before, text, after] };
}

/** What npm tells a script about its package. An outer `npm run` may have set the same for another one. */
function variablesOf({ folder, packageJson = {} }: PackageFolder, root: string): RunOptions["env"] {
  const { name, version, config, engines, bin } = packageJson;
  return {
    npm_command: "run-script",
    npm_config_local_prefix: root,
    npm_package_json: resolve(folder, "package.json"),
    ...Object.fromEntries(flattened({ name, version, config, engines, bin }, "npm_package")),
  };
}

function flattened(table: Manifest, prefix: string): [string, string | undefined][] {
  return Object.entries(table).flatMap(([key, value]): [string, string | undefined][] => {
    const name = `${prefix}_${key}`;
    if (value === null || value === false) return [[name, ""]];
    return typeof value === "object" ? flattened(value as Manifest, name) : [[name, value?.toString()]];
  });
}
