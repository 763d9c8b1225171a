// The folder `.duty/`. docs/incremental.md describes its format.
import { resolve } from "../core/path.ts";
import { isPlainObject } from "../core/shape.ts";
import { digest } from "../core/digest.ts";
import { isItems, type Item } from "./snapshot.ts";
import { inspect } from "./walk.ts";

export const FORMAT = 1;
const DEFAULT_LIMIT = 2 ** 30;
const BLOCK_BYTES = 4096;
/** Something in `tmp` this old was left by a process that was killed. */
const ABANDONED_MS = 60 * 60 * 1000;

/** What is known about a duty's last run. */
export interface LastRun {
  /** Absent unless that run ended in real success. */
  readonly fingerprint?: string;
  /** A digest for each thing but the input files that the duty depends on, by the words that name it. */
  readonly facts: Readonly<Record<string, string>>;
  readonly inputs: readonly Item[];
  readonly outputs: readonly Item[];
}

export class State {
  constructor(private readonly root: string, readonly limit: number = DEFAULT_LIMIT) {}

  path(area: "duties" | "outputs" | "locks" | "tmp", name = ""): string {
    return resolve(this.root, ".duty", `v${FORMAT}`, area, name);
  }

  /** A path in `area`, whose folders are made if need be. They must be real ones, or writes could leave the project. */
  writable(area: Parameters<State["path"]>[0], name: string): string {
    const top = resolve(this.root, ".duty");
    for (const folder of [top, resolve(top, `v${FORMAT}`), this.path(area)]) {
      if (inspect(folder, false)?.isDirectory) continue;
      if (inspect(folder, false)) Deno.removeSync(folder);
      Deno.mkdirSync(folder, { recursive: true });
    }
    const ignore = resolve(top, ".gitignore");
    const info = inspect(ignore, false);
    if (!info || (info.isFile && info.size === 0)) Deno.writeTextFileSync(ignore, "*\n");
    return this.path(area, name);
  }

  temporary(): string {
    return this.writable("tmp", crypto.randomUUID());
  }

  /** Nothing if there is no record or it is damaged. */
  async read(id: string): Promise<LastRun | undefined> {
    const run = readJson(this.path("duties", await recordName(id)));
    const isWhole = run?.duty === id && isPlainObject(run.facts) && isItems(run.inputs) && isItems(run.outputs);
    return isWhole ? run as unknown as LastRun : undefined;
  }

  /** Replaces the record in one step. If that fails, no record is left. */
  async write(id: string, run: LastRun): Promise<void> {
    const path = this.writable("duties", await recordName(id));
    let draft = "";
    try {
      Deno.writeTextFileSync(draft = this.temporary(), JSON.stringify({ version: FORMAT, duty: id, ...run }));
      if (inspect(path, false)?.isDirectory) discard(path);
      Deno.renameSync(draft, path);
    } catch (error) {
      for (const leftover of [draft, path]) discard(leftover);
      throw error;
    }
  }

  /** Marks a record as used. Throws if it is read-only, since later runs may then have failed to invalidate it. */
  async touch(id: string): Promise<void> {
    const probe = this.writable("duties", `${Deno.pid}.probe`);
    Deno.writeTextFileSync(probe, "");
    Deno.removeSync(probe);
    Deno.utimeSync(this.path("duties", await recordName(id)), new Date(), new Date());
  }

  /** Deletes what was used longest ago until the rest fits the limit. */
  trim(): void {
    const list = (area: "duties" | "outputs" | "tmp") =>
      [...Deno.readDirSync(this.writable(area, ""))].flatMap(({ name }) => {
        const path = this.path(area, name);
        const info = inspect(path, false);
        const bytes = info?.isDirectory ? Number(readJson(`${path}/manifest.json`)?.bytes ?? Infinity) : info?.size;
        return info ? { path, used: Number(info.mtime), bytes: onDisk(bytes ?? 0) } : [];
      });
    for (const { path, used } of list("tmp")) if (used < Date.now() - ABANDONED_MS) discard(path);
    let room = this.limit;
    for (const { path, bytes } of [...list("duties"), ...list("outputs")].sort((a, b) => b.used - a.used)) {
      if (bytes <= room) room -= bytes;
      else discard(path);
    }
  }
}

async function recordName(id: string): Promise<string> {
  return `${await digest(id)}.json`;
}

export function onDisk(bytes: number): number {
  return Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;
}

/** An object in this version's format, or nothing. */
export function readJson(path: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(Deno.readTextFileSync(path));
    return value.version === FORMAT ? value : undefined;
  } catch {
    return undefined;
  }
}

export function discard(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch { /* It is gone already, or out of reach. */ }
}
