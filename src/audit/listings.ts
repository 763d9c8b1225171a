// A command that lists a folder may depend on the names in it. But many tools do so only to find a file that they know.
import { isWithin, relative, stat, upward } from "../core/path.ts";
import { commandsText } from "../plan/task.ts";
import { type Evidence, isIgnoredBy } from "./findings.ts";
import { filesIn } from "./footprint.ts";
import { realGlobsOf } from "./producers.ts";

/** These search all of the duty's folder for tests. */
const TEST_RUNNER = /\b(vitest|jest|pytest)\b/;

/** The topmost of the `listed` folders that the duty's fingerprint knows nothing of. */
export function unwatchedAmong(listed: readonly string[], evidence: Evidence): string[] {
  const { task, read, written, isCovered } = evidence;
  const declared = [realGlobsOf(task, "inputs"), realGlobsOf(task, "outputs")];
  const own = declared[0].folder;
  const searchesForTests = TEST_RUNNER.test(commandsText(task));
  // What it has read or written is judged by itself.
  const onItsWay = new Set([own, ...read.keys(), ...written].flatMap((path) => [...upward(path)]));
  const isKnown = (folder: string) =>
    onItsWay.has(folder) || (searchesForTests && isWithin(folder, own)) || isIgnoredBy(task, folder) ||
    declared.some((it) => it.contains(folder) || it.globs.enters(relative(own, folder))) ||
    filesIn(folder).some(isCovered);
  const unwatched = new Set(listed.filter((folder) => stat(folder) && !isKnown(folder)));
  return [...unwatched].filter((folder) => !upward(folder).some((it) => it !== folder && unwatched.has(it))).sort();
}
