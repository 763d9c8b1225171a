// `--clear-cache`, and the size that `--debug-info` gives.
import { entriesOf, stat } from "../core/path.ts";
import { readOrEmpty } from "../core/text_file.ts";
import { parseState, State } from "./state.ts";

interface Stored {
  readonly path: string;
  readonly bytes: number;
}

/** The results that the project in `root` has stored. The marks of failures are none. */
export function storedResultsIn(root: string): Stored[] {
  const state = new State(root);
  return (["outputs", "passes"] as const).filter((area) => stat(state.path(area))).flatMap((area) =>
    // Through a link, files outside the project would be deleted.
    entriesOf(state.writable(area), ({ isDirectory }) => isDirectory).map(({ name }) => {
      const path = state.path(area, name);
      return { path, bytes: Number(parseState(readOrEmpty(`${path}/manifest.json`))?.bytes) || 0 };
    })
  );
}

export function describeStored(results: readonly Stored[]): string {
  const megabytes = results.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6;
  return `${results.length} stored result${results.length === 1 ? "" : "s"}, ${megabytes.toFixed(1)} MB`;
}

/** The manifest goes first, so that no other process takes the rest for a result. */
export function dropResults(results: readonly Stored[]): void {
  for (const path of results.flatMap(({ path }) => [`${path}/manifest.json`, path])) {
    try {
      Deno.removeSync(path, { recursive: true });
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
}
