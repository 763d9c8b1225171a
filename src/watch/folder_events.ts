import { reasonOf } from "../core/error.ts";
import { dirname, shorten, stat } from "../core/path.ts";
import { abortable, sleep } from "../core/wait.ts";

/** A burst of saves is over after this much quiet. One that never ends is cut. */
const QUIET_MS = 100;
const LONGEST_BURST_MS = 1000;
const POLL_SECONDS = 1;

/** Linux pays for each folder of a tree. Elsewhere a tree is one watch, and on Windows a watch hinders renaming. */
const WATCHES_TREES = Deno.build.os !== "linux";

/** Says when something has happened in some folders. */
export class FolderEvents implements Disposable {
  readonly #watchers: { watcher: Deno.FsWatcher; ended: Promise<void> }[] = [];
  /** What tells each watched folder from a later one of the same name. */
  #watched = new Map<string, string>();
  #isStale = false;
  #isPolling = false;
  #next = Promise.withResolvers<void>();
  #lastEvent = -Infinity;
  /** Linux announces no deletion of a folder in which a process stands. */
  readonly #rootCheck = setInterval(() => stat(this.root) || this.notify(), POLL_SECONDS * 1000);

  /** `root` is a real path. */
  constructor(private readonly root: string, private readonly warn: (message: string) => void) {}

  /** Turns to `folders`, by real path. If it returns true, what has just happened in them may have gone unnoticed. */
  async watch(folders: ReadonlyMap<string, Deno.FileInfo>): Promise<boolean> {
    const wanted = new Map(folders.entries().map(([path, info]) => [path, `${info.ino} ${info.birthtime?.getTime()}`]));
    const isSame = wanted.size === this.#watched.size && wanted.entries().every(([k, v]) => this.#watched.get(k) === v);
    if (this.#isPolling || (isSame && !this.#isStale)) return false;
    // Until the old watcher has ended, Deno takes its paths for watched, even those of folders that are gone.
    await this.#close();
    this.#watched = wanted;
    this.#isStale = false;
    try {
      this.#open([...wanted.keys()].filter((folder) => folder !== this.root));
    } catch (error) {
      this.#isStale = true;
      this.#isPolling = !(error instanceof Deno.errors.NotFound);
      if (this.#isPolling) this.warn(`cannot watch the files (${reasonOf(error)}), so they are compared every second`);
    }
    return true;
  }

  /** Forgets what has happened so far. */
  clear(): void {
    this.#next = Promise.withResolvers();
  }

  notify(): void {
    this.#lastEvent = performance.now();
    this.#next.resolve();
  }

  /** Resolves when something may have happened since `clear`, and the burst is over. */
  async next(signal: AbortSignal): Promise<void> {
    await (this.#isPolling ? sleep(POLL_SECONDS, signal) : abortable(this.#next.promise, signal));
    await this.quiet(signal);
  }

  /** Resolves when no file has been written for a moment. */
  async quiet(signal: AbortSignal): Promise<void> {
    const start = performance.now();
    const end = () => Math.min(Math.max(start, this.#lastEvent) + QUIET_MS, start + LONGEST_BURST_MS);
    for (let left = QUIET_MS; left > 0; left = end() - performance.now()) await sleep(left / 1000, signal);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#rootCheck);
    this.#close();
  }

  async #close(): Promise<void> {
    const watchers = this.#watchers.splice(0);
    for (const { watcher } of watchers) watcher.close();
    await Promise.all(watchers.map(({ ended }) => ended));
  }

  #open(others: string[]): void {
    // Deno tries each event against each path of each watcher until one holds it. So: one watcher, the root first.
    if (!WATCHES_TREES) return this.#listen(Deno.watchFs([this.root, ...others], { recursive: false }));
    this.#listen(Deno.watchFs(this.root));
    const outside = others.filter((folder) => shorten(folder, this.root) === folder);
    if (outside.length > 0) this.#listen(Deno.watchFs(outside, { recursive: false }));
  }

  #listen(watcher: Deno.FsWatcher): void {
    const receive = async () => {
      for await (const event of watcher) this.#receive(event);
    };
    // The watcher ends at an event that it cannot pass on, such as one for a name that is not UTF-8.
    const ended = receive().catch(() => {
      this.#isStale = true;
      this.notify();
    });
    this.#watchers.push({ watcher, ended });
  }

  #receive({ kind, paths }: Deno.FsEvent): void {
    if (kind === "access") return;
    const isAboutFolder = paths.some((path) => this.#watched.has(path));
    // A folder that is deleted and made again loses its watch, and may get its old number back.
    if (isAboutFolder && kind !== "modify") this.#isStale = true;
    if (isAboutFolder || paths.length === 0 || paths.some((path) => this.#watched.has(dirname(path)))) this.notify();
  }
}
