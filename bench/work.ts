// The same work, written for each tool. Every command goes through a shell, as each tool runs a string by default.
import type { Contender } from "./measure.ts";

/** A path, so that neither a shell nor `deno task` can answer with a builtin. */
const TRIVIAL = "/usr/bin/true";
const DENO_RUN = [Deno.execPath(), "run", "-A"];
const PRINT_PEAK = `console.log(/VmHWM.*/.exec(Deno.readTextFileSync("/proc/self/status"))[0]);`;

function withDuty(code: string, args: string[], more: Partial<Contender> = {}): Contender {
  const files = { "dutyfile.ts": `import { duty, Responder } from "jsr:@x/duty";\n${code}` };
  return { files, command: [...DENO_RUN, "jsr:@x/duty", ...args], ...more };
}

/** The same run of duty, started from the local file `entry` and not from JSR. */
export function from(entry: string, contender: Contender): Contender {
  return { ...contender, command: contender.command.with(DENO_RUN.length, entry) };
}

function bareScript(code: string): Contender {
  return { files: { "bare.ts": code }, command: [...DENO_RUN, "bare.ts"] };
}

function packageJson(fields: object): Record<string, string> {
  return { "package.json": JSON.stringify({ name: "bench", type: "module", ...fields }) };
}

/** One task that runs the trivial command `count` times. */
export function commands(count: number, peers: { just: string }): Record<string, Contender> {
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
    },
    just: { files: { justfile: `go:\n${`  ${TRIVIAL}\n`.repeat(count)}` }, command: [peers.just, "go"] },
    // These two have no way to give each command a shell of its own.
    ...count > 1 ? {} : {
      "npm run": { files: packageJson({ scripts: { go: TRIVIAL } }), command: ["npm", "run", "go"] },
      "deno task": {
        files: { "deno.json": JSON.stringify({ tasks: { go: TRIVIAL } }) },
        command: [Deno.execPath(), "task", "go"],
      },
    },
    hereby: {
      files: {
        ...packageJson({}),
        "Herebyfile.mjs": `import { task } from "hereby";
          import { execSync } from "node:child_process";
          export const go = task({ name: "go", run() { ${loop} execSync("${TRIVIAL}"); } });`,
      },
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

/** A task whose `inputs` files have not changed. */
export function nothingToDo(inputs: number): Record<string, Contender> {
  const task = { command: TRIVIAL, files: ["src/**/*.ts"], output: [] };
  const code = `export const go = duty({ inputs: ["src/**/*.ts"] }, (ctx) => ctx.run("${TRIVIAL}"));`;
  return {
    duty: withDuty(code, ["go"], { inputs, proof: /up to date/ }),
    wireit: {
      files: packageJson({ scripts: { go: "wireit" }, wireit: { go: { ...task, packageLocks: [] } } }),
      command: ["npm", "run", "go"],
      inputs,
      proof: /skipped 1/,
    },
    "deno task": {
      files: { "deno.json": JSON.stringify({ tasks: { go: task } }) },
      command: [Deno.execPath(), "task", "go"],
      inputs,
      proof: /cached/,
    },
  };
}
