import { assertEquals, assertMatch } from "@std/assert";
import { dirname, fromFileUrl, join, resolve } from "@std/path";
import { isSettledAt } from "../../src/core/file_time.ts";
import { Running, until } from "./running.ts";

export const ROOT = fromFileUrl(new URL("../..", import.meta.url)).replace(/[\\/]$/, "");
export const DENO = Deno.execPath();
/** The copy of duty under test: the release that `duty test` has built, or else the source. */
export const TESTED = resolve(ROOT, Deno.env.get("TESTED_COPY") ?? ".");
export const DUTY = [DENO, "run", "-A", join(TESTED, "cli.ts")];
/** The source, whichever copy is under test. */
export const SOURCE = [DENO, "run", "-A", join(ROOT, "cli.ts")];
export const UNIX = Deno.build.os !== "windows";
/** The start of a command that `portable` makes. */
export const STEPS = [DENO, "run", "-Aq", "--no-config", "--no-npm", join(ROOT, "tests", "support", "steps.js")];

/**
 * The first line of a test's dutyfile. `log(text)` adds a line to the file `log`, which `project.log` reads, and
 * `portable` is that of portable.ts.
 */
export const PRELUDE = `import { collection, CommandTimedOut, duty, Executor, FailingResponder, Failure, lazy,
  LocalRunner, main, parallel, param, Responder, run, sh, Tool, tools, UnexpectedExit, WatcherError } from "@x/duty";
  const log = (text) => Deno.writeTextFileSync(import.meta.dirname + "/log", text + "\\n", { append: true });
  const portable = (...steps) => [...${JSON.stringify(STEPS)}, ...steps];`
  .replaceAll("\n", " ");

/** Shell code that waits until the test has called `project.write(name)`. It gives 0 even if a signal ends its last pause. */
export const gate = (name) => `until [ -e ${name} ]; do sleep 0.01; :; done`;

/** A temporary folder in which the real program is run. */
export class Project {
  root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "duty-test-" }));
  /** The program to run. */
  command = DUTY;
  #started = [];

  constructor(dutyfile?, files = {}) {
    if (dutyfile !== undefined) this.dutyfile(dutyfile);
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  /** The code starts on line 2. */
  dutyfile(code, name = "dutyfile.ts") {
    this.write(name, `${PRELUDE}\n${code}`);
  }

  path(name) {
    return join(this.root, name);
  }

  write(name, content = "") {
    Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
    Deno.writeFileSync(this.path(name), typeof content === "string" ? new TextEncoder().encode(content) : content);
    if (typeof content === "string" && content.startsWith("#!") && UNIX) Deno.chmodSync(this.path(name), 0o755);
  }

  read(name) {
    return Deno.readTextFileSync(this.path(name));
  }

  remove(name) {
    Deno.removeSync(this.path(name), { recursive: true });
  }

  exists(name) {
    try {
      return !!Deno.lstatSync(this.path(name));
    } catch {
      return false;
    }
  }

  get log() {
    return this.exists("log") ? this.read("log").split("\n").slice(0, -1) : [];
  }

  /** Waits until duty will trust the times of all files outside `.duty/`, which takes up to 2 s. */
  async settled() {
    const newest = newestChange(this.root);
    await until(() => isSettledAt(Date.now(), newest));
  }

  /** The test's own environment, less what would change duty's behaviour. */
  environment(extra = {}) {
    const isKept = ([name]) =>
      !/^(DUTY_(?!PROCESS)|FAILPRINT|(NO|FORCE)_COLOR|GITHUB_|(GITLAB_)?CI$|GIT_|TMUX|npm_|Path$)/.test(name);
    const inherited = Object.fromEntries(Object.entries(Deno.env.toObject()).filter(isKept));
    const PATH = [this.path("bin"), dirname(DENO), Deno.env.get("PATH")].join(UNIX ? ":" : ";");
    return { ...inherited, PATH, XDG_CONFIG_HOME: this.path(".config"), DENO_NO_UPDATE_CHECK: "1", ...extra };
  }

  /** Starts any program, in a process group of its own. */
  spawn(argv, { env, cwd = ".", stdin, limitMs } = {}) {
    const running = new Running(argv, { cwd: this.path(cwd), env: this.environment(env), stdin, limitMs });
    this.#started.push(running);
    return running;
  }

  /** `args` is a list, or a string of words without quoting. */
  start(args, options?) {
    return this.spawn([...this.command, ...typeof args === "string" ? args.match(/\S+/g) ?? [] : args], options);
  }

  run(args, options?) {
    return this.start(args, options).done;
  }

  /** Runs a POSIX script in which `duty` is the program. */
  shell(script, options?) {
    this.install();
    return this.spawn(["sh", "-c", script], options).done;
  }

  /** As `shell`, for a script that only prepares a test. Each of its commands must pass. */
  async setUp(script, options?) {
    assertOutcome(await this.shell(`set -e\n${script}`, options), { stdout: ANY, stderr: ANY });
  }

  /** Puts the program on PATH. */
  install(name = "duty", command = this.command) {
    this.write(`bin/${name}`, `#!/bin/sh\nexec ${command.map((word) => `'${word}'`).join(" ")} "$@"\n`);
  }

  /** Runs duty and compares. The code must be 0 and a stream empty, unless it is given as text or as a pattern. */
  async expect(args, expected = {}) {
    const outcome = await this.run(args, expected);
    assertOutcome(outcome, expected);
    return outcome;
  }

  async [Symbol.asyncDispose]() {
    for (const running of this.#started) await running.kill();
    // A shell whose terminal has just closed may still be writing its history.
    const remove = () => Deno.remove(this.root, { recursive: true });
    await until(() => remove().then(() => true, () => false), remove);
  }
}

function newestChange(path) {
  const { ctime, mtime, isDirectory } = Deno.lstatSync(path);
  const inside = isDirectory ? [...Deno.readDirSync(path)].filter(({ name }) => name !== ".duty") : [];
  return Math.max(Number(ctime ?? mtime), ...inside.map(({ name }) => newestChange(join(path, name))));
}

/** A project whose program is `code`, run as a plain script that imports the library. */
export function scriptProject(code) {
  const project = new Project(code);
  project.command = [DENO, "run", "-A", "--config", join(TESTED, "deno.json"), project.path("dutyfile.ts")];
  return project;
}

export const ANY = /^/;

export function assertOutcome(outcome, { code = 0, stdout = "", stderr = "" }) {
  const context = `\n--- code ${outcome.code}, stdout:\n${outcome.stdout}--- stderr:\n${outcome.stderr}`;
  for (const [actual, wanted] of [[outcome.stderr, stderr], [outcome.stdout, stdout], [outcome.code, code]]) {
    if (wanted instanceof RegExp) assertMatch(actual, wanted, context);
    else assertEquals(actual, wanted, context);
  }
}

/** A test that needs a POSIX shell and, if named, other programs. It is skipped, with the reason, where they lack. */
export function unixTest(name, body, needs = []) {
  const folders = Deno.env.get("PATH").split(":");
  const isInstalled = (program) => folders.some((folder) => isFile(join(folder, program)));
  const missing = UNIX ? needs.filter((program) => !isInstalled(program)) : ["a POSIX system"];
  Deno.test(name + (missing.length ? ` (needs ${missing.join(", ")})` : ""), { ignore: missing.length > 0 }, body);
}

function isFile(path) {
  try {
    return Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

/** A test that states a dutyfile, and for each command line what it must give. */
export function scenario(name, dutyfile, runs, files = {}) {
  unixTest(name, () => checkRuns(dutyfile, runs, files));
}

export async function checkRuns(dutyfile, runs, files) {
  await using project = new Project(dutyfile, files);
  for (const [args, expected] of Array.isArray(runs) ? runs : Object.entries(runs)) {
    await project.expect(args, typeof expected === "string" ? { stdout: expected } : expected);
  }
}

export const lines = (...items) => items.map((line) => `${line}\n`).join("");

/** What duty gives for a user's mistake. */
export const refused = (message, code = 1) => ({
  code,
  stderr: typeof message === "string" ? `duty: ${message}\n` : message,
});
