import { digest } from "../../core/digest.ts";
import { messageOf } from "../../core/error.ts";
import { foldGraph } from "../../core/fold_graph.ts";
import { VERSION } from "../../core/meta.ts";
import { firstLine } from "../../core/names.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import { hashText } from "../../files/hash.ts";
import { loadPackage } from "../../runtime/load_package.ts";
import type { FoundWorkspace } from "../members.ts";
import { type Hoisting, hoistingOf } from "./hoisting.ts";
import { LINK, type LockGraph, lockGraphOf, tableOf } from "./lock_graph.ts";

/** All that decides what each member finds installed. */
export interface LockSource extends Hoisting {
  /** The texts of pnpm-lock.yaml and pnpm-workspace.yaml. */
  readonly lock: string;
  readonly config: string;
  /** Of all the rest. */
  readonly digest: string;
}

/** `former` has texts to take in place of what is in the files now. */
export async function lockSourceOf(
  workspace: FoundWorkspace,
  former?: ReadonlyMap<string, string>,
): Promise<LockSource> {
  const [lock, config] = workspace.lockFiles.map((file) => former?.get(file) ?? readOrEmpty(file));
  const hoisting = hoistingOf(workspace);
  return {
    ...hoisting,
    lock,
    config,
    digest: await digest([VERSION, JSON.stringify(hoisting), config, lock].join("\0")),
  };
}

/** What fingerprints need of it, as plain data. */
export interface LockSummary {
  /** A digest of the source. */
  readonly whole: string;
  /** Why that must stand for each member's packages, if it must. */
  readonly obstacle?: string;
  /** For the key of each folder, a digest of all that it reaches. */
  readonly importers: Readonly<Record<string, string>>;
  /** The ranges in each catalog. */
  readonly catalogs: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
}

export async function parseLock(source: LockSource): Promise<{ summary: LockSummary; graph: LockGraph }> {
  const whole = source.digest;
  const { parse } = await loadPackage("@std/yaml");
  const read = (text: string) => parse(text, { schema: "failsafe" });
  try {
    if (source.obstacle) throw new Error(source.obstacle);
    if (/^(<{7}|={7}|>{7})/m.test(source.lock)) throw new Error("it has a merge conflict");
    const documents = source.lock.split(/^---\r?$/m).filter((text) => text.trim()).map(read);
    const config = tableOf(parse(source.config));
    const graph = lockGraphOf(documents, config, (name) => source.publicWords.some((word) => name.includes(word)));
    const named = Object.entries({ ...config.catalog ? { default: config.catalog } : {}, ...tableOf(config.catalogs) });
    const catalogs = Object.fromEntries(named.map(([name, ranges]) => [name, tableOf(ranges)]));
    return { summary: { whole, importers: importersOf(graph), catalogs }, graph };
  } catch (error) {
    const obstacle = firstLine(messageOf(error)).replace(/:$/, "");
    return { summary: { whole, obstacle, importers: {}, catalogs: {} }, graph: {} };
  }
}

function importersOf(graph: LockGraph): Record<string, string> {
  const next = (key: string) => Object.values(graph[key]?.[1] ?? {});
  const digestOf = foldGraph<string, string>(next, (keys, outside) => {
    return hashText(JSON.stringify(keys.toSorted().map((key) => [key, graph[key], next(key).map(outside)])));
  });
  return Object.fromEntries(
    Object.keys(graph).filter((key) => key.startsWith(LINK)).map((key) => [key, digestOf(key)]),
  );
}
