import { realPath, resolve, stat, upward } from "../core/path.ts";
import { detached, type Places } from "./places.ts";
import type { Access } from "./trace/accesses.ts";

const MOST_MISSED = 20_000;
/** The C library asks these for names of users and hosts. */
const OF_THE_SYSTEM = /^(\/var)?\/run\/(nscd|systemd)\/|^\/dev\/log$|^localhost:(0|53)$/;

/** What commands have done with one of the project's files. */
export interface Use {
  /** How they used what was there before them, if they did. An `updated` file may have been new, or left as it was. */
  before?: "looked" | "updated" | "read";
  isWritten?: boolean;
  /** The path in the project that led to it through a link. */
  alias?: string;
}

/** Sums accesses up, so that its size follows the number of the project's files, and not that of the accesses. */
export class FileUse {
  /** By real path. Some are folders, and some are gone. */
  readonly files: Map<string, Use> = new Map();
  /** What was moved into place, and may be a folder. That stands for all that is in it. */
  readonly movedIn: Set<string> = new Set();
  readonly missed: Set<string> = new Set();
  /** The folders whose entries they have asked for. */
  readonly listed: Set<string> = new Set();
  /** The caches in which they have read what was there before. */
  readonly warmCaches: Set<string> = new Set();
  readonly #writtenInCaches = new Set<string>();
  readonly #sockets = { bound: new Set<string>(), connected: new Set<string>() };

  constructor(private readonly places: Places) {}

  /** The local servers that they have asked, and not started. One on a port that the system chose may be any. */
  get servers(): string[] {
    const { bound, connected } = this.#sockets;
    const mayBeOwn = (address: string) => bound.has("localhost:0") && address.startsWith("localhost:");
    return [...connected.difference(bound)].filter((address) => !OF_THE_SYSTEM.test(address) && !mayBeOwn(address));
  }

  add(access: Access): void {
    if ("address" in access) return void this.#sockets[access.kind].add(detached(access.address));
    const { places } = this;
    if (access.kind === "moved") return this.#move(places.entryOf(access.path), places.entryOf(access.to));
    const { kind, path } = access;
    const real = access.real ?? (kind === "read" ? realPath(path) : undefined) ?? places.entryOf(path);
    const isOwn = places.isOwn(real);
    if (kind === "missed") return void (isOwn && this.missed.size < MOST_MISSED && this.missed.add(detached(real)));
    if (kind === "listed") return void (isOwn && this.listed.add(detached(real)));
    const alias = kind === "read" && path !== real ? this.#aliasOf(path, real) : undefined;
    if (!isOwn && !alias) return this.#useCache(kind, real);
    const use = this.#useOf(real);
    if (alias) use.alias ??= detached(alias);
    if (kind === "wrote" || kind === "removed") use.isWritten = true;
    else if (use.before === "read" || (kind === "looked" && use.before) || this.#isWritten(real)) return;
    else use.before = kind;
  }

  #isWritten(path: string): boolean {
    const { files, movedIn } = this;
    return !!files.get(path)?.isWritten || (movedIn.size > 0 && upward(path).some((it) => movedIn.has(it)));
  }

  #useOf(path: string): Use {
    if (!this.files.has(path)) this.files.set(detached(path), {});
    return this.files.get(path)!;
  }

  /** A link may lead out of the project, and then its target counts. But not if that is a package or a program. */
  #aliasOf(path: string, real: string): string | undefined {
    const asked = resolve("/", path);
    const isAlias = asked !== real && this.places.isOwn(asked) && !/\/(node_modules|\.git)\//.test(real);
    return isAlias && realPath(asked) === real ? asked : undefined;
  }

  #useCache(kind: Access["kind"], path: string): void {
    const cache = kind === "looked" ? undefined : this.places.cacheOf(path);
    if (!cache || this.#writtenInCaches.has(path)) return;
    if (kind !== "read") this.#writtenInCaches.add(detached(path));
    else if (!this.warmCaches.has(cache) && !stat(path)?.isDirectory) this.warmCaches.add(detached(cache));
  }

  #move(from: string, to: string): void {
    if (!this.files.get(from)?.isWritten) {
      this.places.forget();
      this.movedIn.add(detached(to));
    }
    if (this.places.isOwn(from)) this.add({ kind: "read", path: from, real: from });
    for (const path of [from, to]) this.add({ kind: "wrote", path, real: path });
  }
}
