// Whether two lists of globs claim the same file, before any such file exists. It makes up likely paths from each list,
// and from the start of one and the end of the other, and tries them on both.
import { resolve, stat } from "../core/path.ts";
import type { FolderGlobs } from "./folder_globs.ts";
import { expandBraces } from "./glob_pattern.ts";

/** An absolute path that both lists would match, if one can be found. */
export function commonPath(a: FolderGlobs, b: FolderGlobs): string | undefined {
  if (!a.isNear(b)) return undefined;
  return [...candidates(a, b), ...candidates(b, a)].find((path) => a.contains(path) && b.contains(path));
}

function* candidates(first: FolderGlobs, second: FolderGlobs): Generator<string> {
  const endings = examples(second).flatMap((names) => names.map((_, start) => names.slice(start)));
  for (const names of examples(first)) {
    const whole = resolve(first.folder, names.join("/"));
    yield whole;
    const folders = names.map((_, end) => resolve(first.folder, names.slice(0, end).join("/")));
    if (couldBeFolder(whole)) folders.push(whole);
    for (const folder of folders) yield* endings.map((ending) => resolve(folder, ending.join("/")));
  }
}

/** The names of one path for each glob, and for each choice in its braces. */
function examples({ globs }: FolderGlobs): string[][] {
  return globs.patterns.filter(({ excludes }) => !excludes)
    .flatMap(({ steps }) => expandBraces(steps.filter(({ repeats }) => !repeats).map(({ text }) => text).join("/")))
    .flatMap((glob) => [glob, glob.replace(/\[([^!^])[^\]]*\]/g, "$1")])
    .map((glob) => glob.replace(/[*?]/g, "x").split("/"));
}

function couldBeFolder(path: string): boolean {
  return stat(path)?.isDirectory ?? !/[^\\/]\.\w+$/.test(path);
}
