import { attempt } from "../../core/error.ts";
import { isSettledAt } from "../../core/file_time.ts";
import { kept } from "../../core/memo.ts";
import { entriesOf, resolve, stat } from "../../core/path.ts";
import type { Member, Workspace } from "../../define/member.ts";
import { inspect, stampOf } from "../../files/file_info.ts";
import { hashText } from "../../files/hash.ts";
import type { Cache } from "../../store/cache.ts";
import { discard } from "../../store/state.ts";
import { StateFile } from "../../store/state_file.ts";
import type { FoundWorkspace } from "../members.ts";
import { INSTALL_NOTE } from "./hoisting.ts";
import type { LockGraph } from "./lock_graph.ts";
import { LockedPackages } from "./locked_packages.ts";
import { lockSourceOf, type LockSummary, parseLock } from "./parse_lock.ts";

/** How many versions of the lock file `--why` can compare with. */
const MOST_VERSIONS = 20;
const EXTENSION = ".packages";

/** A workspace's lock file as it is now, and its earlier versions. Each is parsed once, and kept in the state. */
export class KeptLocks {
  readonly #workspace: FoundWorkspace;
  readonly #versions = new Map<string, LockedPackages | undefined>();
  #look?: { readonly stamp: string; readonly epoch?: number; readonly packages: Promise<LockedPackages> };

  constructor(workspace: Workspace, private readonly cache: Cache) {
    this.#workspace = workspace as FoundWorkspace;
  }

  /** A duty may install, so the files are looked at each time. */
  now(): Promise<LockedPackages> {
    const { lockFiles, folder } = this.#workspace;
    const infos = [...lockFiles, resolve(folder, INSTALL_NOTE)].map((file) => inspect(file, true));
    const stamp = infos.map((info) => info && stampOf(info)).join();
    const { epoch } = this.cache.view;
    if (this.#look?.stamp !== stamp || (this.#look.epoch ?? epoch) !== epoch) {
      const isSettled = infos.every((info) => !info || isSettledAt(Date.now(), info.ctime));
      this.#look = { stamp, epoch: isSettled ? undefined : epoch, packages: this.#read() };
    }
    return this.#look.packages;
  }

  /** What lies between two digests of a member's packages, if both versions are still known. */
  changeBetween(member: Member, earlier: string, now: string): string | undefined {
    const names = [...this.#versions.keys(), ...this.#namesInState()];
    const find = (start: string) =>
      names.values().map((name) => this.#kept(name)).find((it) => it?.digestOf(member).startsWith(start));
    // Once a manifest has changed, no version gives the earlier digest in full.
    const [installed] = earlier.split(" ");
    const before = find(earlier) ?? (now.startsWith(installed) ? undefined : find(installed));
    return before && attempt(() => find(now)?.changeSince(before, member));
  }

  async #read(): Promise<LockedPackages> {
    const source = await lockSourceOf(this.#workspace);
    const name = source.digest + EXTENSION;
    const known = this.#kept(name);
    if (known) return known;
    const { summary, graph } = await parseLock(source);
    const { state } = this.cache;
    attempt(() => {
      for (const old of this.#namesInState().slice(MOST_VERSIONS - 1)) discard(state.path("groups", old));
      state.write("groups", name, StateFile.format({ summary, check: checkOf(name, summary) }, { graph }));
    });
    const packages = new LockedPackages(this.#workspace, summary, () => graph);
    this.#versions.set(name, packages);
    return packages;
  }

  #kept(name: string): LockedPackages | undefined {
    return kept(this.#versions, name, () => {
      const file = new StateFile(this.cache.state.path("groups", name));
      const { summary, check } = file.head() ?? {};
      if (check !== checkOf(name, summary)) return undefined;
      return new LockedPackages(this.#workspace, summary as LockSummary, () => file.list("graph") as LockGraph);
    });
  }

  /** The newest first. */
  #namesInState(): string[] {
    const { state } = this.cache;
    return entriesOf(state.path("groups"), ({ name }) => name.endsWith(EXTENSION))
      .map(({ name }) => ({ name, time: Number(stat(state.path("groups", name))?.mtime) }))
      .sort((a, b) => b.time - a.time).map(({ name }) => name);
  }
}

/** Tells a damaged file, which could hide a change. */
function checkOf(name: string, summary: unknown): string {
  return hashText(JSON.stringify([name, summary]));
}
