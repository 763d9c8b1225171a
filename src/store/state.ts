// The folder `.duty/`. docs/contributing/formats.md describes its format.
import { attempt } from "../core/error.ts";
import { resolve } from "../core/path.ts";
import { inspect } from "../files/file_info.ts";
import type { FileView } from "../files/file_view.ts";
import { tryLockFile } from "./file_lock.ts";

export const FORMAT = 1;
const DEFAULT_LIMIT = 2 ** 30;
const BLOCK_BYTES = 4096;
const DRAFT = /^(drafts-[\da-f-]+)\.\d+$/;

export type Area = "duties" | "groups" | "outputs" | "passes" | "logs" | "locks" | "running" | "tmp";

export class State {
  readonly folder: string;
  /** How much this process has added, in bytes. */
  growth = 0;
  /** The epoch in which each area was last seen to be there. A duty may delete `.duty/` at any time. */
  readonly #prepared = new Map<Area, number>();
  /** The lock whose name this process's drafts bear. Once that is free, they were left by a process that was killed. */
  #drafts?: { readonly name: string; readonly lock?: Disposable; count: number };

  constructor(
    root: string,
    private readonly view: Pick<FileView, "epoch"> = { epoch: 0 },
    readonly limit: number = DEFAULT_LIMIT,
  ) {
    this.folder = resolve(root, ".duty", `v${FORMAT}`);
  }

  path(area: Area, name = ""): string {
    return `${this.folder}/${area}/${name}`;
  }

  /** A path in `area`, whose folders are made if need be. They must be real ones, or writes could leave the project. */
  writable(area: Area, name = ""): string {
    if (this.#prepared.get(area) !== this.view.epoch) this.#prepare(area);
    this.#prepared.set(area, this.view.epoch);
    return this.path(area, name);
  }

  tryLock(name: string): Disposable | undefined {
    try {
      return tryLockFile(this.writable("locks", name));
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
      this.#prepared.clear(); // Someone has deleted `.duty/`.
      return tryLockFile(this.writable("locks", name));
    }
  }

  temporary(): string {
    if (!this.#drafts) {
      this.#dropAbandonedDrafts();
      const name = `drafts-${crypto.randomUUID()}`;
      this.#drafts = { name, lock: this.tryLock(name), count: 0 };
    }
    return this.writable("tmp", `${this.#drafts.name}.${this.#drafts.count++}`);
  }

  /** Call when no draft is in use any more. */
  releaseDrafts(): void {
    this.#drafts?.lock?.[Symbol.dispose]();
    this.#drafts = undefined;
  }

  /** Replaces a file in one step. If that fails, no file is left. */
  write(area: Area, name: string, text: string): void {
    const path = this.writable(area, name);
    const draft = this.temporary();
    try {
      Deno.writeTextFileSync(draft, text);
      replace(path, draft);
    } catch (error) {
      for (const leftover of [draft, path]) discard(leftover);
      throw error;
    }
    this.growth += onDisk(text.length);
  }

  #dropAbandonedDrafts(): void {
    for (const { name } of Deno.readDirSync(this.writable("tmp"))) {
      const owner = DRAFT.exec(name)?.[1];
      using isFree = owner === undefined ? undefined : this.tryLock(owner);
      if (isFree) discard(this.path("tmp", name));
    }
  }

  #prepare(area: Area): void {
    const top = resolve(this.folder, "..");
    for (const folder of [top, this.folder, resolve(this.folder, area)]) {
      const info = inspect(folder, false);
      if (info?.isDirectory) continue;
      if (info && folder === top) throw new Deno.errors.NotADirectory("it is not a folder");
      if (info) Deno.removeSync(folder);
      Deno.mkdirSync(folder, { recursive: true });
    }
    const ignore = resolve(top, ".gitignore");
    const info = inspect(ignore, false);
    if (!info || (info.isFile && info.size === 0)) Deno.writeTextFileSync(ignore, "*\n");
  }
}

/** Renames `draft` to `path`, whatever is there. */
export function replace(path: string, draft: string): void {
  try {
    Deno.renameSync(draft, path);
  } catch {
    discard(path);
    Deno.renameSync(draft, path);
  }
}

export function onDisk(bytes: number): number {
  return Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
}

/** An object in this version's format, or nothing. */
export function parseState(text: string): Record<string, unknown> | undefined {
  const value = text === "" ? undefined : attempt(() => JSON.parse(text));
  return value?.version === FORMAT ? value : undefined;
}

/** It may be gone already, or out of reach. */
export function discard(path: string): void {
  attempt(() => Deno.removeSync(path, { recursive: true }));
}
