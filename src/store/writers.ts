// Which duties are writing outputs at this moment, in any process. A file that appears while two of them could have
// written it is neither's own.
//
// Each writer keeps a notice in `running/`, whose first line describes it. A newcomer puts up its own, reads the
// others, and adds its line to those of its neighbours. So of two writers that overlap in time, both hear of the other.
import { realPath, relative, resolve, upward } from "../core/path.ts";
import { STRINGS } from "../core/shape.ts";
import type { Cache } from "./cache.ts";
import { FolderGlobs } from "../files/folder_globs.ts";
import { Globs } from "../files/globs.ts";
import { tryLock } from "./lock.ts";
import { discard, FORMAT, parseState, readOrEmpty, type State } from "./state.ts";

export interface Writer {
  readonly outputs: FolderGlobs;
  /** Whether it may delete or replace files that it has not written. */
  readonly isDestructive: boolean;
  /** The name of a service, whose `outputs` are the whole folder of its member. */
  readonly service?: string;
}

/** A duty's announcement that it is writing. It must hold the duty's lock. */
export class WriterNotice implements Disposable {
  readonly #path: string;
  readonly #earlier: Writer[];

  constructor(private readonly cache: Cache, name: string, private readonly writer: Writer) {
    this.#path = cache.state.writable("running", name);
    putUp(this.#path, lineOf(cache, writer));
    this.#earlier = tellNeighbours(cache, writer, name);
  }

  /** The writers near these outputs that have been at work at any time since the notice went up. */
  get rivals(): Writer[] {
    const later = readOrEmpty(this.#path).split("\n").slice(1).flatMap((line) => writerIn(this.cache, line) ?? []);
    const isRival = ({ service, outputs }: Writer) =>
      service === undefined || outputs.folder === this.writer.outputs.folder;
    return [...this.#earlier, ...later].filter(isRival);
  }

  [Symbol.dispose](): void {
    discard(this.#path);
  }
}

/** Tells the writers near `writer` of it, and returns them. */
export function tellNeighbours(cache: Cache, writer: Writer, ownName?: string): Writer[] {
  const { state } = cache;
  const neighbours: Writer[] = [];
  for (const { name, isFile } of Deno.readDirSync(state.writable("running"))) {
    const other = isFile && name !== ownName && writerIn(cache, firstLine(state, name));
    if (!other || !other.outputs.isNear(writer.outputs) || takeDownIfStale(state, name)) continue;
    neighbours.push(other);
    try {
      Deno.writeTextFileSync(state.path("running", name), lineOf(cache, writer), { append: true, create: false });
    } catch { /* It has just ended. */ }
  }
  return neighbours;
}

/** `outputs`, and the places to which links on their way lead. Another duty may know them by those. */
export function withRealPaths(outputs: FolderGlobs): FolderGlobs {
  const { folder, globs, bases } = outputs;
  const elsewhere = bases.flatMap((base) => {
    const existing = upward(base).find(realPath)!;
    const real = resolve(realPath(existing)!, relative(existing, base));
    return real === base ? [] : relative(folder, real);
  });
  return elsewhere.length > 0
    ? new FolderGlobs(folder, new Globs([...globs.texts, ...elsewhere], globs.options))
    : outputs;
}

/** The id of the process in which a duty is writing. */
export function processOf(state: State, name: string): number | undefined {
  return Number(parseState(firstLine(state, name))?.pid) || undefined;
}

/** A notice whose lock is free was left by a process that was killed. */
function takeDownIfStale(state: State, name: string): boolean {
  using lock = tryLock(state, name);
  if (lock) discard(state.path("running", name));
  return lock !== undefined;
}

function putUp(path: string, line: string): void {
  try {
    Deno.writeTextFileSync(path, line, { createNew: true, append: true });
  } catch {
    discard(path);
    Deno.writeTextFileSync(path, line, { createNew: true, append: true });
  }
}

function firstLine(state: State, name: string): string {
  return readOrEmpty(state.path("running", name)).split("\n", 1)[0];
}

function lineOf({ root }: Cache, { outputs, ...traits }: Writer): string {
  const folder = relative(root, outputs.folder);
  return `${JSON.stringify({ version: FORMAT, pid: Deno.pid, folder, outputs: outputs.globs.texts, ...traits })}\n`;
}

function writerIn({ root }: Cache, line: string): Writer | undefined {
  const { folder, outputs, isDestructive, service } = parseState(line) ?? {};
  if (typeof folder !== "string" || !STRINGS.test(outputs)) return undefined;
  const declared = new FolderGlobs(resolve(root, folder), new Globs(outputs as string[]));
  return { outputs: declared, isDestructive: isDestructive === true, service: service?.toString() };
}
