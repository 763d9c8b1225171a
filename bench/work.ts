// The same work, written for each tool. Every command goes through a shell, as each tool runs a string by default.
import config from "../deno.json" with { type: "json" };
import { which } from "../src/process/which.ts";
import type { Contender } from "./measure.ts";
import { JUST, NODE_MODULES } from "./peers.ts";

/** A path, so that neither a shell nor `deno task` can answer with a builtin. */
const TRIVIAL = "/usr/bin/true";
const DENO_RUN = [Deno.execPath(), "run", "-A"];
export const LIBRARY = `jsr:${config.name}`;
export const FIRST_RELEASE = "jsr:@x/duty@0.1.0";
export const DUTY: string[] = [...DENO_RUN, LIBRARY];
export const PRINT_PEAK = `console.log(/VmHWM.*/.exec(Deno.readTextFileSync("/proc/self/status"))[0]);`;

function withDuty(code: string, args: string[], more: Partial<Contender> = {}): Contender {
  const files = { "dutyfile.ts": `import { duty, Responder } from "${LIBRARY}";\n${code}` };
  return { files, command: [...DUTY, ...args], ...more };
}

/** The same run of duty, started from the local file `entry` and not from JSR. */
export function from(entry: string, contender: Contender): Contender {
  return { ...contender, command: contender.command.with(DENO_RUN.length, entry) };
}

/** The same run with the release of 0.1. */
export function inFirstRelease({ files, command, ...rest }: Contender): Contender {
  const pinned = (text: string) => text.replace(LIBRARY, FIRST_RELEASE);
  return { ...rest, files: { "dutyfile.ts": pinned(files["dutyfile.ts"]) }, command: command.map(pinned) };
}

export function bareScript(code: string): Contender {
  return { files: { "bare.ts": code }, command: [...DENO_RUN, "bare.ts"] };
}

/** A package that has the peers installed. */
function npmPackage(fields: object, files: Record<string, string> = {}): Pick<Contender, "files" | "setUp"> {
  return {
    files: { "package.json": JSON.stringify({ name: "bench", type: "module", ...fields }), ...files },
    setUp: ({ cwd }) => Deno.symlinkSync(NODE_MODULES, `${cwd}/node_modules`),
  };
}

/** About 1 KB, and different for each `n`. */
export function sourceFile(n: number): string {
  return `export const n = ${n};\n`.repeat(40);
}

/** A duty that is only a command. With no code of the user's to interrupt, it needs no thread for signals. */
export const ONE_LINE: Contender = withDuty(`export const go = duty("Go.", "${TRIVIAL}");`, ["go"], {
  proof: new RegExp(`^✓ ${TRIVIAL}\n$`),
});

/** One task that runs the trivial command `count` times. */
export function commands(count: number): Record<string, Contender> {
  const loop = `for (let i = 0; i < ${count}; i++)`;
  return {
    duty: withDuty(`export const go = duty(async (ctx) => { ${loop} await ctx.run("${TRIVIAL}"); });`, ["go"], {
      proof: new RegExp(`^(✓ ${TRIVIAL}\n){${count}}$`),
    }),
    bare: bareScript(`${loop} await new Deno.Command("/bin/sh", { args: ["-c", "${TRIVIAL}"] }).output();`),
    Invoke: {
      files: {
        "tasks.py":
          `from invoke import task\n@task\ndef go(c):\n  for _ in range(${count}): c.run("${TRIVIAL}", shell="/bin/sh")\n`,
      },
      command: ["invoke", "go"],
      setUp() {
        if (!which("invoke")) throw new Error("This benchmark needs Invoke. On Debian: apt-get install python3-invoke");
      },
    },
    just: { files: { justfile: `go:\n${`  ${TRIVIAL}\n`.repeat(count)}` }, command: [JUST, "go"] },
    // These two have no way to give each command a shell of its own.
    ...count > 1 ? {} : {
      "npm run": { ...npmPackage({ scripts: { go: TRIVIAL } }), command: ["npm", "run", "go"] },
      "deno task": {
        files: { "deno.json": JSON.stringify({ tasks: { go: TRIVIAL } }) },
        command: [Deno.execPath(), "task", "go"],
      },
    },
    hereby: {
      ...npmPackage({}, {
        "Herebyfile.mjs": `import { task } from "hereby";
          import { execSync } from "node:child_process";
          export const go = task({ name: "go", run() { ${loop} execSync("${TRIVIAL}"); } });`,
      }),
      command: ["node", "node_modules/hereby/bin/hereby.js", "go"],
    },
  };
}

/** `count` duties and one more, `all`, that depends on them. */
export function duties(count: number, args: string[], proof?: RegExp): Contender {
  const names = Array.from({ length: count }, (_, i) => `task${i}`);
  const declared = names.map((name) => `export const ${name} = duty("Does ${name}.", () => {});\n`);
  return withDuty(`${declared.join("")}export const all = duty({ pre: [${names}] });`, args, { proof });
}

/** Keeps `megabytes` of a command's output. */
export function capture(megabytes: number): Record<string, Contender> {
  const command = `yes 'a line of a build log, with a file name and a few more words' | head -c ${megabytes * 1e6}`;
  const run = (options: string) =>
    withDuty(`export const go = duty(async (ctx) => { await ctx.run("${command}", ${options}); ${PRINT_PEAK} });`, [
      "go",
    ]);
  return {
    duty: run("{}"),
    "duty, with a responder": run(`{ watchers: [new Responder({ pattern: /Continue\\? /, response: "y\\n" })] }`),
    bare: bareScript(
      `const child = new Deno.Command("/bin/sh", { args: ["-c", "${command}"], stdout: "piped" }).spawn();
      const chunks = [];
      for await (const chunk of child.stdout) chunks.push(chunk);
      await child.status; ${PRINT_PEAK}`,
    ),
  };
}

export const EMPTY_RUNTIME: Contender = bareScript(PRINT_PEAK);

/** A task whose `count` input files have not changed. */
export function nothingToDo(count: number): Record<string, Contender> {
  const paths = Array.from({ length: count }, (_, i) => `src/${Math.floor(i / 100)}/${i}.ts`);
  const inputs = Object.fromEntries(paths.map((path, i) => [path, sourceFile(i)]));
  const task = { command: TRIVIAL, files: ["src/**/*.ts"], output: [] };
  const duty = withDuty(`export const go = duty({ inputs: ["src/**/*.ts"] }, (ctx) => ctx.run("${TRIVIAL}"));`, ["go"]);
  return {
    duty: { ...duty, files: { ...duty.files, ...inputs }, proof: /up to date/ },
    wireit: {
      ...npmPackage({ scripts: { go: "wireit" }, wireit: { go: { ...task, packageLocks: [] } } }, inputs),
      command: ["npm", "run", "go"],
      proof: /skipped 1/,
    },
    "deno task": {
      files: { "deno.json": JSON.stringify({ tasks: { go: task } }), ...inputs },
      command: [Deno.execPath(), "task", "go"],
      proof: /cached/,
    },
  };
}
