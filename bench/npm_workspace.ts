// A generated npm workspace in git, built by duty, turbo and nx with the same inputs, outputs and order.
import { rmSync } from "node:fs";
import { outputOf } from "../scripts/output_of.ts";
import { attempt } from "../src/core/error.ts";
import { stat } from "../src/core/path.ts";
import type { Contender, Place } from "./measure.ts";
import { NODE_MODULES, TURBO } from "./peers.ts";
import { DUTY, LIBRARY, PRINT_PEAK, sourceFile } from "./work.ts";

export const FILES_EACH = 50;
/** It leaves a line in the root's `.built/log`, by which the bench knows what really ran. */
const BUILD = "mkdir -p dist ../../.built && cat src/*.ts > dist/index.js && echo >> ../../.built/log";
export const ORDER = 'pre: ["^build"], ';
const OPTIONS = `${ORDER}inputs: ["src"], outputs: ["dist"], clean: true`;
const IGNORED = ["node_modules", "dist", ".built", ".duty", ".turbo", ".nx"];

type Tool = "duty" | "duty, a dutyfile in each member" | "turbo" | "turbo, through its launcher" | "nx";
type Work = "nothing" | "restore" | "leaf" | "cold";

/** The members form a binary tree, and each also depends on a member at a third of its number. The last is a leaf. */
export function dependenciesOf(i: number): number[] {
  return i === 0 ? [] : [(i - 1) >> 1, Math.floor(i / 3)];
}

export function members(
  count: number,
  more: Record<string, string> = {},
  neededBy = dependenciesOf,
): Record<string, string> {
  const files: Record<string, string> = {};
  for (let i = 0; i < count; i++) {
    const dependencies = Object.fromEntries(neededBy(i).map((n) => [`@bench/m${n}`, "*"]));
    const manifest = { name: `@bench/m${i}`, version: "1.0.0", scripts: { build: BUILD }, dependencies };
    files[`packages/m${i}/package.json`] = JSON.stringify(manifest);
    for (let n = 0; n < FILES_EACH; n++) files[`packages/m${i}/src/${n}.ts`] = sourceFile(i * FILES_EACH + n);
    for (const [name, text] of Object.entries(more)) files[`packages/m${i}/${name}`] = text;
  }
  const root = { name: "bench", private: true, workspaces: ["packages/*"], packageManager: "npm@11.0.0" };
  return { ...files, "package.json": JSON.stringify(root), ".gitignore": IGNORED.join("\n") };
}

function withTool(tool: Tool, count: number): Pick<Contender, "files" | "command"> {
  const dutyfile = (definition: string) =>
    `import { workspace } from "${LIBRARY}";
    addEventListener("unload", () => { ${PRINT_PEAK} });
    export default workspace(${definition});`;
  const turboTask = { dependsOn: ["^build"], inputs: ["src/**"], outputs: ["dist/**"], outputLogs: "errors-only" };
  const turboFiles = () => ({ ...members(count), "turbo.json": JSON.stringify({ tasks: { build: turboTask } }) });
  switch (tool) {
    case "duty": {
      const definition = `(pkg) => ({ build: pkg.script("build", { ${OPTIONS} }) })`;
      return { files: { ...members(count), "dutyfile.ts": dutyfile(definition) }, command: [...DUTY, "build"] };
    }
    case "duty, a dutyfile in each member": {
      const own = `import { duty } from "${LIBRARY}";\nexport const build = duty({ ${OPTIONS} }, "${BUILD}");`;
      const files = { ...members(count, { "dutyfile.ts": own }), "dutyfile.ts": dutyfile("") };
      return { files, command: [...DUTY, "build"] };
    }
    case "turbo":
      return { files: turboFiles(), command: [TURBO, "run", "build"] };
    case "turbo, through its launcher":
      return { files: turboFiles(), command: ["node", `${NODE_MODULES}/turbo/bin/turbo`, "run", "build"] };
    case "nx": {
      const build = { dependsOn: ["^build"], inputs: ["own", "^own"], outputs: ["{projectRoot}/dist"], cache: true };
      const config = { namedInputs: { own: ["{projectRoot}/src/**/*"] }, targetDefaults: { build }, analytics: false };
      const command = ["node", "node_modules/nx/dist/bin/nx.js", "run-many", "-t", "build"];
      return { files: { ...members(count), "nx.json": JSON.stringify(config) }, command };
    }
  }
}

/** `tool` doing `work` on `count` members. It must leave every output right, and build only what the work calls for. */
export function inWorkspace(tool: Tool, work: Work, count = 100): Contender {
  const folders = Array.from({ length: count }, (_, i) => `packages/m${i}`);
  const outputs = folders.map((folder) => `${folder}/dist`);
  const doomed = { nothing: [], leaf: [], restore: outputs, cold: [...outputs, ".duty"] }[work];
  return {
    ...withTool(tool, count),
    setUp: (place) => install(place, tool),
    before({ cwd }) {
      for (const name of [".built", ...doomed]) rmSync(`${cwd}/${name}`, { recursive: true, force: true });
      if (work === "leaf") {
        Deno.writeTextFileSync(`${cwd}/${folders.at(-1)}/src/0.ts`, "// Edited.\n", { append: true });
      }
    },
    hasWorked({ cwd }) {
      const built = stat(`${cwd}/.built/log`)?.size ?? 0;
      return built === { nothing: 0, restore: 0, leaf: 1, cold: count }[work] &&
        folders.every((folder) => isBuilt(`${cwd}/${folder}`));
    },
  };
}

/** Whether the output is the member's sources as they are now, joined. Their order depends on the builder. */
function isBuilt(folder: string): boolean {
  const sources = Array.from({ length: FILES_EACH }, (_, n) => Deno.readTextFileSync(`${folder}/src/${n}.ts`));
  const output = attempt(() => Deno.readTextFileSync(`${folder}/dist/index.js`));
  return output?.length === sources.join("").length && sources.every((text) => output.includes(text));
}

async function install(place: Place, tool: Tool): Promise<void> {
  const options = { ...place, clearEnv: true };
  await outputOf("npm", ["install", "--offline", "--no-audit", "--no-fund"], options);
  if (tool === "nx") Deno.symlinkSync(`${NODE_MODULES}/nx`, `${place.cwd}/node_modules/nx`);
  const identity = ["-c", "user.name=bench", "-c", "user.email=bench@example.com", "-c", "gc.auto=0"];
  for (const args of [["init", "-qb", "main"], ["add", "-A"], ["commit", "-qm", "Generate"]]) {
    await outputOf("git", [...identity, ...args], options);
  }
}
