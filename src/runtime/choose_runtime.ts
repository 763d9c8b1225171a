// A program sees only the import map and packages of the config that it was started with. Where that is not the
// dutyfile's project, the run goes to a `deno` that is started there. This is decided from the text of the modules,
// before they run, so that their top levels run once.
import { Exit } from "../core/error.ts";
import { toFileUrl } from "../core/path.ts";
import type { Imports } from "./can_load.ts";
import type { RunningProgram, WarningSink } from "./hand_over.ts";
import { scanImports } from "./imports.ts";
import { leadsToThisLibrary } from "./library.ts";
import { handedOver } from "./own_command.ts";

/**
 * Returns if this process is to load the dutyfiles. Otherwise a `deno` does the whole run, and this throws its `Exit`.
 * A workspace's `members` are known only once the root's dutyfile has run, which a hand-over for their sake repeats.
 */
export async function handOverIfNeeded(
  [dutyfile, ...members]: readonly string[],
  program: RunningProgram,
  reporter: WarningSink,
): Promise<void> {
  const earlier = handedOver();
  if (earlier && (earlier.knowsMembers || members.length === 0)) return;
  const imports = scanAll(members.length > 0 ? members : [dutyfile]);
  if (isSelfContained(imports)) return;
  const { handOver } = await import("./hand_over.ts");
  const code = await handOver([dutyfile, ...members], imports, program, reporter);
  if (code !== undefined) throw new Exit(code);
}

function scanAll(files: readonly string[]): Imports {
  const graphs = files.map((file) => scanImports(toFileUrl(file).href));
  const packages = new Set(graphs.flatMap((graph) => [...graph.packages]));
  return { entry: graphs[0].entry, packages, computed: graphs.find(({ computed }) => computed)?.computed };
}

/** Whether the modules import nothing that depends on a project's config, so that any duty program can load them. */
function isSelfContained({ entry, packages, computed }: Imports): boolean {
  const isAtHand = (specifier: string) => specifier.startsWith("node:") || leadsToThisLibrary(specifier, entry);
  return !computed && packages.values().every(isAtHand);
}
