// tsc remembers in its build info what it has written, and does not write that again, even if it is gone.
import { attempt } from "../../core/error.ts";
import { dirname, isWithin, resolve } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { readJson } from "../../core/text_file.ts";
import type { FolderGlobs } from "../../files/folder_globs.ts";
import { Globs } from "../../files/globs.ts";
import { walk } from "../../files/walk.ts";
import { commandsText, type Task } from "../../plan/task.ts";

const CONFIG = /(^|[\\/])tsconfig[^\\/]*\.json$/;
const NEARBY = new Globs([
  "{,*/,*/*/}{tsconfig*.json,*tsbuildinfo*}",
  "node_modules/{.cache,.tmp}/{,*/}*tsbuildinfo*",
], { skipsNodeModules: true });

interface BuildInfo {
  readonly options?: Readonly<Record<string, unknown>>;
  readonly fileNames: readonly unknown[];
}

/** The build info of the compilations that write to `outputs`. The paths of `inputs` are relative to the task's folder. */
export async function buildInfoFor(task: Task, outputs: FolderGlobs, inputs: readonly string[]): Promise<string[]> {
  const found = [...attempt(() => walk(task.folder, NEARBY, false).keys()) ?? []];
  const placed = (paths: string[]) => paths.map((path) => resolve(task.folder, path));
  const files = placed([...found.filter((path) => !CONFIG.test(path)), ...valuesOf(/^--tsBuildInfoFile$/i, task)]);
  const configs = placed([
    ...[...found, ...inputs].filter((path) => CONFIG.test(path)),
    ...valuesOf(/^(-p|--project|-b|--build)$/, task),
  ]);
  if (configs.length > 0) {
    const { TsConfigs } = await import("../../workspace/graph/tsconfig.ts");
    files.push(...new TsConfigs(() => undefined).buildInfoFilesOf(configs));
  }
  return [...new Set(files)].filter((file) => writesTo(file, outputs));
}

/** The words that follow a flag in the task's commands. */
function valuesOf(flag: RegExp, task: Task): string[] {
  const words = commandsText(task).split(/[\s"'=,;&\\]+/);
  return words.filter((_, i) => i > 0 && flag.test(words[i - 1]));
}

function writesTo(file: string, outputs: FolderGlobs): boolean {
  const { options = {}, fileNames = [] } = read(file) ?? {};
  const placeOf = (path: unknown) => typeof path === "string" ? [resolve(dirname(file), path)] : [];
  const isNear = (place: string) => outputs.bases.some((base) => isWithin(base, place) || isWithin(place, base));
  if ([options.outDir, options.declarationDir, options.outFile].flatMap(placeOf).some(isNear)) return true;
  // Without a folder for them, the results lie beside their sources.
  const sources = options.outDir ? [] : fileNames.flatMap(placeOf).filter((path) => !path.includes("node_modules"));
  const resultsOf = (path: string) => [".$1js", ".d.$1ts"].map((ending) => path.replace(/\.([cm]?)tsx?$/, ending));
  return sources.filter((path) => /(?<!\.d)\.[cm]?tsx?$/.test(path)).flatMap(resultsOf).some((it) =>
    outputs.contains(it)
  );
}

/** Nothing for a file of any other kind. Before TypeScript 5.6, all of it lay in `program`. */
function read(file: string): BuildInfo | undefined {
  const whole = readJson(file);
  const info = typeof whole.version === "string" && (whole.program ?? whole);
  return isPlainObject(info) && Array.isArray(info.fileNames) ? info as unknown as BuildInfo : undefined;
}
