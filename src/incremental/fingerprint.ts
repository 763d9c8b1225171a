import { join } from "../core/path.ts";
import type { Cache } from "../store/cache.ts";
import type { DutyDescription } from "./duty_description.ts";
import { digestOfGroups, type FileGroup, preciseTime } from "../store/file_group.ts";
import { type Groups, leavesOf } from "../store/group_tree.ts";
import { stampOf } from "../files/file_info.ts";
import type { FileSet } from "../files/file_set.ts";
import type { FoundFiles } from "../files/found_files.ts";
import { hashText } from "../files/hash.ts";
import { changes, summarize, withoutUmask } from "../files/items.ts";
import type { Facts, LastRun } from "../store/record.ts";
import type { Snapshot } from "../files/snapshot.ts";

export interface Difference {
  readonly reason: string;
  /** The change that is at the start of it, which may be one that another duty has passed on. */
  readonly cause: string;
}

/** All that a duty depends on, as it was at one moment. */
export class Fingerprint {
  readonly time: number = preciseTime();
  readonly facts: Facts;
  #digest?: string;

  /** `inherited` has the facts that it passes on: with those of the groups, and of the duties before it. */
  private constructor(
    private readonly cache: Cache,
    private readonly description: DutyDescription,
    private readonly inputFiles: FileSet,
    readonly inputs: Snapshot,
    readonly inherited: Facts,
  ) {
    this.facts = { ...description.facts, ...inherited };
  }

  /** With a `moment`, any look at its groups from then on will do. */
  static async take(
    cache: Cache,
    description: DutyDescription,
    inputFiles: FileSet,
    moment?: number,
  ): Promise<Fingerprint> {
    const inputs = await inputFiles.snapshot();
    const inherited: Record<string, string> = { ...await description.passedOn() };
    for (const [name, groups] of Object.entries(description.groups)) {
      inherited[name] = await digestOfGroups(groups, moment);
    }
    for (const { name, result } of description.upstream) {
      inherited[factFor(name)] = (inherited[factFor(name)] ?? "") + await result.digestFor(description.outputs);
    }
    return new Fingerprint(cache, description, inputFiles, inputs, inherited);
  }

  get digest(): string {
    return this.#digest ??= hashText(textOfFacts(this.facts) + this.inputs.digest);
  }

  /** What has changed since an earlier fingerprint, if anything. */
  differenceFrom(earlier: Pick<LastRun, "inputs" | "facts" | "time">): Difference | undefined {
    const show = (path: string) => this.cache.show(this.description.inputs.folder, path);
    const bump = this.description.packageChange(earlier.facts, this.facts);
    if (bump) return direct(bump);
    if (earlier.inputs.digest !== this.inputs.digest) {
      const input = summarize(changes(earlier.inputs.items, this.inputs.items, withoutUmask), show);
      return direct(input ? `input ${input}` : "its inputs changed");
    }
    const differs = (name: string) => this.facts[name] !== earlier.facts[name];
    const fact = Object.keys(this.facts).find(differs) ?? Object.keys(earlier.facts).find(differs);
    if (fact === undefined) return undefined;
    const changeIn = (group: FileGroup) => this.#changeIn(group, earlier.time);
    const inGroup = leavesOf(this.description.groups[fact] ?? []).values().map(changeIn).find(Boolean);
    if (inGroup) return direct(inGroup);
    const cause = this.description.upstream.find(({ name }) => factFor(name) === fact)?.result.provenance.cause;
    if (cause === undefined || !this.description.tracesCauses) return direct(`${fact} changed`);
    return { reason: `${fact} changed, after ${cause}`, cause };
  }

  /**
   * Starts to watch the files. The function that it returns says what has changed since the fingerprint was taken, or
   * has been written since this call: a file that was edited and put back was still different for a while.
   */
  watch(): () => Promise<string | undefined> {
    const { cache, description } = this;
    const groups = Object.values(description.groups).flat();
    const sets = [this.inputFiles, ...description.upstream.map(({ result }) => result.outputs)];
    const seen = sets.map((files) => files.find());
    const start = preciseTime();
    return async () => {
      const ended = cache.view.now();
      await cache.jointLook.join(groups);
      const now = await Fingerprint.take(cache, description, this.inputFiles, ended);
      const written = sets.values().map((files, i) => this.#firstWritten(files, seen[i])).find(Boolean) ??
        this.#firstWrittenIn(groups, start);
      return written ? `${written} was written` : now.differenceFrom(this)?.reason;
    };
  }

  #firstWrittenIn(groups: Groups, time: number): string | undefined {
    if (!this.cache.hasWritesAfter(time)) return undefined;
    for (const group of leavesOf(groups)) {
      const { folder } = group.files.source;
      const path = group.writtenAfter(time).find((path) => !this.description.outputs.contains(join(folder, path)));
      if (path) return this.cache.show(folder, path);
    }
  }

  /** A duty may write its own outputs, as long as those that it also reads end up as they were. */
  #firstWritten(files: FileSet, before: FoundFiles): string | undefined {
    const { folder } = files.source;
    for (const [path, info] of files.find().byPath) {
      const isWritten = !info.isDirectory && stampOf(info) !== stampOf(before.byPath.get(path) ?? info);
      if (isWritten && !this.description.outputs.contains(join(folder, path))) return this.cache.show(folder, path);
    }
  }

  #changeIn(group: FileGroup, time = Infinity): string | undefined {
    const file = summarize(group.changesAfter(time), (path) => this.cache.show(group.files.source.folder, path));
    return file && `${group.name} changed: ${file}`;
  }
}

/** The same text in whatever order the facts were found. */
export function textOfFacts(facts: Facts): string {
  return JSON.stringify(Object.keys(facts).sort().map((name) => [name, facts[name]]));
}

function factFor(duty: string): string {
  return `the result of ${duty}`;
}

function direct(reason: string): Difference {
  return { reason, cause: reason };
}
