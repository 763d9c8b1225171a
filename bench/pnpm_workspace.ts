// A generated pnpm workspace with a turbo.json. duty runs the dutyfile that its `--init` makes of that.
import { createHash } from "node:crypto";
import { cpSync, rmSync } from "node:fs";
import { outputOf } from "../scripts/output_of.ts";
import { attempt } from "../src/core/error.ts";
import { stat } from "../src/core/path.ts";
import type { Contender, Place } from "./measure.ts";
import { dependenciesOf, FILES_EACH } from "./npm_workspace.ts";
import { NODE_MODULES, TURBO, VERSIONS, vitePlus } from "./peers.ts";
import { DUTY, sourceFile } from "./work.ts";

export const COUNT = 100;
export type Tool = "duty" | "turbo" | "vp run";

/** Each script leaves a line in `.built/log`. An output depends on its sources less comments, and on all that it uses. */
const note = "echo >> ../../.built/log";
const USED = "node_modules/ms/package.json node_modules/@bench/*/dist/index.js";
const SCRIPTS = {
  build:
    `sleep 0.1 && mkdir -p dist && { grep -hv '^//' src/*.ts; cat ${USED} 2>/dev/null | sha1sum; } > dist/index.js && ${note}`,
  test: `sleep 0.1 && test -s dist/index.js && ${note}`,
};
const TASKS = {
  build: { dependsOn: ["^build"], outputs: ["dist/**"], outputLogs: "errors-only" },
  test: { dependsOn: ["build"], outputLogs: "errors-only" },
};
/** With these, which are never installed, pnpm writes a lock file of over 1 MB. */
const HEAVY = Object.fromEntries(
  ("@angular/cli@17.3.8 @docusaurus/core@3.4.0 @nestjs/cli@10.3.2 @vue/cli-service@5.0.8 expo@51.0.14 " +
    "gatsby@5.13.6 nuxt@3.12.2 react-native@0.74.2 react-scripts@5.0.1").split(" ").map((it) => it.split(/(?!^)@/)),
);

function files(tool: Tool): Record<string, string> {
  const root = { name: "bench", private: true, packageManager: `pnpm@${VERSIONS.pnpm}` };
  const all: Record<string, string> = {
    "package.json": JSON.stringify(root),
    "pnpm-workspace.yaml": "packages:\n  - packages/*\n",
    ".gitignore": ["node_modules", "dist", ".built", ".duty", ".turbo"].join("\n"),
    "docs/index.md": "# Docs\n",
    ...tool !== "vp run" && { "turbo.json": JSON.stringify({ tasks: TASKS }) },
  };
  for (let i = 0; i < COUNT; i++) {
    const dependencies = {
      ms: "2.1.2",
      ...Object.fromEntries(dependenciesOf(i).map((n) => [`@bench/m${n}`, "workspace:*"])),
    };
    const manifest = { name: `@bench/m${i}`, exports: "./dist/index.js", scripts: SCRIPTS, dependencies };
    all[`packages/m${i}/package.json`] = JSON.stringify(manifest);
    all[`packages/m${i}/README.md`] = `# m${i}\n`;
    for (let n = 0; n < FILES_EACH; n++) all[`packages/m${i}/src/${n}.ts`] = sourceFile(i * FILES_EACH + n);
  }
  return all;
}

export function run([program, ...args]: readonly string[], place: Place): Promise<unknown> {
  const identity = program === "git"
    ? ["-c", "user.name=bench", "-c", "user.email=bench@example.com", "-c", "gc.auto=0"]
    : [];
  return outputOf(program, [...identity, ...args], { ...place, clearEnv: true });
}

/** Installing needs the user's own variables, which may name a registry or a proxy. */
export function install({ cwd, env }: Place, ...flags: string[]): Promise<unknown> {
  const args = ["install", "--no-frozen-lockfile", "--prefer-offline", "--ignore-scripts", ...flags];
  return outputOf("pnpm", args, { cwd, env: { PATH: env.PATH } });
}

/** `tool` running `tasks`. Every output must be right afterwards. */
export async function inPnpmWorkspace(tool: Tool, tasks: readonly string[]): Promise<Contender> {
  const program = { duty: DUTY, turbo: [TURBO, "run"], "vp run": [] }[tool];
  return {
    files: files(tool),
    command: tool === "vp run" ? [...await vitePlus(), "run", "-r", "--cache", ...tasks] : [...program, ...tasks],
    env: { PATH: `${NODE_MODULES}/.bin:${Deno.env.get("PATH")}` },
    async setUp(place) {
      await install(place);
      await run(["git", "init", "-qb", "main"], place);
      if (tool === "duty") await run([...DUTY, "--init"], place);
      await commit(place);
    },
    before({ cwd }) {
      Deno.mkdirSync(`${cwd}/.built`, { recursive: true });
      Deno.writeTextFileSync(`${cwd}/.built/log`, "");
    },
    tasksRun: ({ cwd }) => stat(`${cwd}/.built/log`)!.size,
    hasWorked: ({ cwd }) => Array.from({ length: COUNT }, (_, i) => `${cwd}/packages/m${i}`).every(isBuilt),
  };
}

export async function commit(place: Place): Promise<void> {
  for (const args of [["add", "-A"], ["commit", "-qm", "Change"]]) await run(["git", ...args], place);
}

/** The same where no script may run: all is up to date, beside a large lock file, or else a fresh clone's is shared. */
export async function withAllCached(tool: Tool, work: "nothing" | "clone"): Promise<Contender> {
  const base = await inPnpmWorkspace(tool, ["build"]);
  const state = [".duty", ".turbo", ...Array.from({ length: COUNT }, (_, i) => `packages/m${i}/dist`)];
  return {
    ...base,
    async setUp(place) {
      await base.setUp!(place);
      if (work === "clone") return;
      await addLargeLock(place);
      await commit(place);
    },
    async before(place, round) {
      await base.before!(place, round);
      for (const name of work === "clone" ? state : []) {
        rmSync(`${place.cwd}/${name}`, { recursive: true, force: true });
      }
    },
    // Vite+ takes the log for an output, and restores it.
    ...tool === "vp run"
      ? { proof: /100\/100 cache hit/, tasksRun: undefined }
      : { hasWorked: (place: Place) => base.hasWorked!(place) && base.tasksRun!(place) === 0 },
  };
}

/** Resolving takes a minute, so the result is kept beside the peers. */
async function addLargeLock(place: Place): Promise<void> {
  const [lock, kept] = [`${place.cwd}/pnpm-lock.yaml`, `${NODE_MODULES}/../large-lock.yaml`];
  const path = `${place.cwd}/packages/m${COUNT - 1}/package.json`;
  Deno.writeTextFileSync(path, JSON.stringify({ ...JSON.parse(Deno.readTextFileSync(path)), devDependencies: HEAVY }));
  if (stat(kept)) cpSync(kept, lock);
  await install(place, "--lockfile-only");
  if (stat(lock)!.size < 1e6) throw new Error(`The lock file has only ${stat(lock)!.size} bytes`);
  for (const copy of [kept, `${place.cwd}/node_modules/.pnpm/lock.yaml`]) cpSync(lock, copy);
}

/** Whether its output is what its script would write now. */
function isBuilt(folder: string): boolean {
  const read = (path: string) => Deno.readTextFileSync(`${folder}/${path}`);
  const namesIn = (path: string) =>
    attempt(() => [...Deno.readDirSync(`${folder}/${path}`)].map(({ name }) => name).sort()) ?? [];
  const used = ["ms/package.json", ...namesIn("node_modules/@bench").map((name) => `@bench/${name}/dist/index.js`)];
  return attempt(() => {
    const code = namesIn("src").map((name) => read(`src/${name}`).replace(/^\/\/.*\n/gm, "")).join("");
    const digest = createHash("sha1").update(used.map((path) => read(`node_modules/${path}`)).join("")).digest("hex");
    return read("dist/index.js") === `${code}${digest}  -\n`;
  }) ?? false;
}
