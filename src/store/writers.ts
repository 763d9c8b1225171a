// Which duties are writing outputs at this moment, in any process. A file that appears while two of them could have
// written it is neither's own.
//
// Each writer keeps a notice in `running/`, whose first line describes it. A newcomer puts up its own, reads the
// others, and adds its line to those of its neighbours. So of two writers that overlap in time, both hear of the other.
import { attempt } from "../core/error.ts";
import { VARIABLES } from "../core/meta.ts";
import { entriesOf, realPath, relative, resolve, upward } from "../core/path.ts";
import { STRINGS } from "../core/shape.ts";
import { readOrEmpty } from "../core/text_file.ts";
import type { RunTag } from "../process/marks.ts";
import type { Cache } from "./cache.ts";
import { FolderGlobs } from "../files/folder_globs.ts";
import { Globs } from "../files/globs.ts";
import { discard, FORMAT, parseState, type State } from "./state.ts";

const CALLS = "calls\n";

export interface Writer {
  readonly outputs: FolderGlobs;
  /** Whether it may delete or replace files that it has not written. */
  readonly isDestructive: boolean;
  /** The name of a service, whose `outputs` are the whole folder of its member. */
  readonly service?: string;
  /** What the marks of its commands start with, after the id of its process. */
  readonly tag?: RunTag;
}

/** A duty's announcement that it is writing. It must hold the duty's lock. */
export class WriterNotice implements Disposable {
  readonly #path: string;
  readonly #earlier: Writer[];
  readonly #firstLine: string;

  constructor(private readonly cache: Cache, name: string, private readonly writer: Writer) {
    this.#path = cache.state.writable("running", name);
    this.#firstLine = lineOf(cache, writer);
    putUp(this.#path, this.#firstLine);
    this.#earlier = tellNeighbours(cache, writer, name);
  }

  /** The writers near these outputs that have been at work at any time since the notice went up. */
  get rivals(): Writer[] {
    const later = readOrEmpty(this.#path).split("\n").slice(1).flatMap((line) => writerIn(this.cache, line) ?? []);
    const isRival = ({ service, outputs }: Writer) =>
      service === undefined || outputs.folder === this.writer.outputs.folder;
    return [...this.#earlier, ...later].filter(isRival);
  }

  /** Whether someone has deleted it, with `.duty/`, and a run has come since that could know nothing of this one. */
  get wasMissed(): boolean {
    const { state } = this.cache;
    return !this.#isUp && (["duties", "running"] as const).some((area) => entriesOf(state.path(area)).length > 0);
  }

  /** Says that the run waits for another duty, and so perhaps for any command of its process. */
  noteCall(): void {
    append(this.#path, CALLS);
  }

  [Symbol.dispose](): void {
    if (this.#isUp) discard(this.#path);
  }

  get #isUp(): boolean {
    return readOrEmpty(this.#path).startsWith(this.#firstLine);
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
    append(state.path("running", name), lineOf(cache, writer));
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

/** Whether the run that is writing under `name` may be waiting for this process, which one of its commands has started. */
export function mayWaitForThisProcess(state: State, name: string): boolean {
  const text = readOrEmpty(state.path("running", name));
  const { pid, tag } = parseState(text.split("\n", 1)[0]) ?? {};
  const descendsFrom = (start: unknown) => !!Deno.env.get(VARIABLES.tree)?.includes(`<${pid}.${start}`);
  const { invocation, run } = Object(tag);
  const isBeside = descendsFrom(invocation) && !descendsFrom(`${invocation}${run}`) && !text.includes(`\n${CALLS}`);
  return descendsFrom("") && !isBeside;
}

/** A notice whose lock is free was left by a process that was killed. */
function takeDownIfStale(state: State, name: string): boolean {
  using lock = state.tryLock(name);
  if (lock) discard(state.path("running", name));
  return lock !== undefined;
}

/** Its writer may just have ended. */
function append(path: string, line: string): void {
  attempt(() => Deno.writeTextFileSync(path, line, { append: true, create: false }));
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
  const declared = new FolderGlobs(resolve(root, folder), new Globs(outputs as string[], { areOutputs: true }));
  return { outputs: declared, isDestructive: isDestructive === true, service: service?.toString() };
}
