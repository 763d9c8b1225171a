import { digestFile } from "../core/digest.ts";
import { reasonOf } from "../core/error.ts";
import { isSettledAt } from "../core/file_time.ts";
import { takesOwnOutput } from "../core/own_output.ts";
import { realPath, shorten, withSlashes } from "../core/path.ts";
import { stampOf } from "../files/file_info.ts";
import { FolderEvents } from "./folder_events.ts";
import { combine, type Interest, NO_INTEREST } from "./interest.ts";
import { type Role, survey, type WatchedFile } from "./survey.ts";

export interface Change {
  /** As the user is told it. */
  readonly path: string;
  readonly absolute: string;
  readonly isNew: boolean;
  readonly isGone: boolean;
  readonly isDeclared: boolean;
  readonly isOutput: boolean;
  /** When it was written, in milliseconds since the epoch. */
  readonly time: number;
}

interface SeenFile {
  readonly role: Role;
  readonly content: string;
  /** The metadata under which it need not be read again. */
  readonly stamp?: string;
  readonly time: number;
}

/**
 * Finds the files whose contents have changed. The system's events only say when to look, so it does not matter how an
 * editor saves, or which events get lost.
 */
export class ChangeFinder implements Disposable {
  readonly events: FolderEvents;
  readonly #warnedOf = new Set<string>();
  #interest = NO_INTEREST;
  #further?: Interest;
  #seen = new Map<string, SeenFile>();

  constructor(private readonly root: string, private readonly warn: (message: string) => void) {
    this.events = new FolderEvents(realPath(root) ?? root, warn);
  }

  /** Turns to other files. Those that were followed already keep the contents that were last seen. */
  async follow(interest: Interest): Promise<void> {
    this.#further = undefined;
    if (JSON.stringify(interest) === JSON.stringify(this.#interest)) return;
    this.#interest = interest;
    const now = await this.#look();
    this.#seen = new Map(now.entries().map(([path, file]) => [path, this.#seen.get(path) ?? file]));
  }

  /** Adds to the files, from the next look on. */
  followToo(interest: Partial<Interest>): void {
    this.#further = combine(this.#further ?? {}, interest);
    this.events.notify();
  }

  /** What has changed since the last call. */
  async take(): Promise<Change[]> {
    const changes = await this.#compare();
    if (this.#further) {
      await this.follow(combine(this.#interest, this.#further));
      this.events.notify();
    }
    return changes;
  }

  [Symbol.dispose](): void {
    this.events[Symbol.dispose]();
  }

  async #compare(): Promise<Change[]> {
    const before = this.#seen;
    this.#seen = await this.#look();
    const edited = [...this.#seen].filter(([path, { content }]) => before.get(path)?.content !== content)
      .filter(([path]) => !takesOwnOutput(path));
    const deleted = [...before].filter(([path]) => !this.#seen.has(path));
    return [...edited.sort(([a], [b]) => a < b ? -1 : 1), ...deleted].map(([path, { role, time }]) => ({
      path: this.#nameOf(path),
      absolute: path,
      isNew: !before.has(path),
      isGone: !this.#seen.has(path),
      isDeclared: role !== "other",
      isOutput: role === "output",
      time: this.#seen.has(path) ? time : Date.now(),
    }));
  }

  async #look(): Promise<Map<string, SeenFile>> {
    this.events.clear();
    const { files, folders, unreadable } = await survey(this.root, this.#interest);
    // A file that came between the survey and the watch has had no event.
    if (await this.events.watch(folders)) this.events.notify();
    for (const [path, reason] of unreadable) this.#warnOnce(path, reason);
    const seen = new Map<string, SeenFile>();
    for (const [path, file] of files) seen.set(path, await this.#read(path, file));
    return seen;
  }

  async #read(path: string, { info, role }: WatchedFile): Promise<SeenFile> {
    const stamp = stampOf(info);
    const earlier = this.#seen.get(path);
    if (earlier?.stamp === stamp) return { ...earlier, role };
    const isSettled = isSettledAt(Date.now(), info.ctime);
    const content = await digestFile(path, info.size).catch(reasonOf);
    const isExecutable = (info.mode & 0o100) !== 0;
    return { role, content: `${isExecutable} ${content}`, stamp: isSettled ? stamp : undefined, time: info.mtime };
  }

  #warnOnce(path: string, reason: string): void {
    if (!this.#warnedOf.has(path)) this.warn(`cannot watch ${this.#nameOf(path)}: ${reason}`);
    this.#warnedOf.add(path);
  }

  #nameOf(path: string): string {
    return withSlashes(shorten(path, this.root));
  }
}
