// What duty hands to a duty, apart from files and code. Each fact's key is how `--why` names it.
import { kept, memoized } from "../core/memo.ts";
import { ARGUMENTS } from "./duty_description.ts";
import { hashText } from "../files/hash.ts";
import type { Facts } from "../store/record.ts";
import type { RunOptions } from "../command/options.ts";
import type { Config } from "../context/context.ts";
import { VARIABLES, VERSION } from "../core/meta.ts";
import { wildcard } from "../core/names.ts";
import { dirname, relative } from "../core/path.ts";
import { variableKey } from "../core/variables.ts";
import { canonical } from "../define/canonical.ts";
import type { Journal } from "../journal/journal.ts";
import { idOf, workOf } from "../plan/effective_settings.ts";
import { inputEnvOf, isInPackage } from "./js_tools/implied_inputs.ts";
import { nodeMajorVersion } from "./js_tools/node_version.ts";
import { ALL_VARIABLES, originOf } from "./runner_facts.ts";

const WHOLE = { depth: Infinity, iterableLimit: Infinity, strAbbreviateSize: Infinity, sorted: true };

export class TaskFacts {
  /** Most facts are the same for many duties. */
  readonly #hash = memoized(hashText);
  readonly #ownKeysOf = memoized((config: Config) => {
    const { run: _run, timeouts: _timeouts, tasks: _tasks, envFile: _envFile, sudo, ...own } = config;
    return this.digest(spell([own, sudo.user]));
  });
  /** The project's folder, as it is spelled inside a quoted string. */
  readonly #quotedProject?: string;
  #node?: string;
  /** The variables that the patterns of an `inputEnv` stand for, until the user's code may have set some. */
  readonly #variables = new Map<string, Facts>();
  #variablesAsOf?: number;

  constructor(
    private readonly project: string,
    private readonly envFileVariables: readonly string[],
    private readonly activity: () => number,
  ) {
    if (dirname(project) !== project) this.#quotedProject = JSON.stringify(project).slice(1, -1);
  }

  /** `options` are those in force, and `cwd` is `ctx.cwd`. */
  of(journal: Journal, options: RunOptions, cwd: string): Facts {
    const { task, settings: { config } } = journal;
    const { id, args, folder, inputs, outputs, duty: { defaults, options: { restore } } } = task;
    const inputEnv = inputEnvOf(task);
    const isLeftOut = (name: string) => verdictOn(name, inputEnv) === false && !Object.hasOwn(defaults.env ?? {}, name);
    const env = options.env && Object.fromEntries(Object.entries(options.env).filter(([name]) => !isLeftOut(name)));
    const unnamed = idOf(options.runner) === undefined && options.runner;
    return {
      "duty's version": this.digest(VERSION),
      [ARGUMENTS]: this.digest(args.key ?? ""),
      "the declared files": this.digest(JSON.stringify([inputs, outputs, restore])),
      "its name and folder": `${id} ${relative(this.project, folder)}`,
      "the settings": this.settings(config, { ...options, env }, cwd, folder),
      ...isInPackage(task) && { "Node's major version": this.#node ??= nodeMajorVersion(this.project) },
      ...unnamed && { "its runner, which has no id,": this.digest(spell(originOf(unnamed, journal))) },
      ...this.variables(unnamed ? [...ALL_VARIABLES, ...inputEnv] : inputEnv),
    };
  }

  /** A digest of the user's own keys, and of the options that decide the work of a duty in `folder`. */
  settings(config: Config, options: RunOptions, cwd: string, folder: string): string {
    const work = workOf(options, cwd);
    const places = { cwd: relative(folder, cwd), workdir: relative(folder, work.workdir as string) };
    // The default shell goes with the system, which a `portable` result does not depend on.
    return this.digest(this.#ownKeysOf(config) + spell({ ...work, ...places, shell: options.shell }));
  }

  /** Those that `inputEnv` names, and those from env files that it does not exclude. */
  variables(inputEnv: readonly string[]): Facts {
    if (this.#variablesAsOf !== this.activity()) this.#variables.clear();
    this.#variablesAsOf = this.activity();
    return kept(this.#variables, inputEnv.join("\0"), () => this.#variablesNow(inputEnv));
  }

  #variablesNow(inputEnv: readonly string[]): Facts {
    const wanted = inputEnv.filter((pattern) => !pattern.startsWith("!"));
    const matched = wanted.some(isWild) ? Object.keys(Deno.env.toObject()) : [];
    const candidates = [...wanted.filter((it) => !isWild(it)), ...matched.filter((it) => !isDutysOwn(it))];
    const names = [
      ...candidates.filter((name) => verdictOn(name, inputEnv)),
      ...this.envFileVariables.filter((name) => verdictOn(name, inputEnv) !== false),
    ];
    const valueOf = (name: string) => this.#hash(JSON.stringify([Deno.env.get(name)]));
    return Object.fromEntries(names.map((name) => [`variable ${name}`, valueOf(name)]));
  }

  /** The same for a text that names the project's folder, wherever that is. */
  digest(text: string): string {
    return this.#hash(this.#quotedProject ? text.replaceAll(this.#quotedProject, "\0") : text);
  }
}

const expressionOf = memoized((pattern: string) => wildcard(variableKey(pattern.replace(/^!/, ""))));

/** Whether the last pattern that matches `name` includes it. Nothing if none matches. */
function verdictOn(name: string, patterns: readonly string[]): boolean | undefined {
  const last = patterns.findLast((pattern) => expressionOf(pattern).test(variableKey(name)));
  return last === undefined ? undefined : !last.startsWith("!");
}

/** Such a variable differs from run to run, or between a cache's writers and readers. No wildcard means it. */
function isDutysOwn(name: string): boolean {
  return Object.values<string>(VARIABLES).includes(name) || name.includes("_TASKS_CACHE_");
}

function isWild(pattern: string): boolean {
  return pattern.includes("*");
}

function spell(value: unknown): string {
  return canonical(value) ?? Deno.inspect(value, WHOLE);
}
