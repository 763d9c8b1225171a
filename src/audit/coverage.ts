// Which files a fingerprint covers. It follows incremental/fingerprint.ts, from the same description.
import { memoized } from "../core/memo.ts";
import { join, realPath } from "../core/path.ts";
import { type FileSource, outputsIn } from "../files/file_set.ts";
import type { DutyDescription } from "../incremental/duty_description.ts";
import { MemberFiles } from "../incremental/member_files.ts";
import { globsOf } from "../incremental/task_globs.ts";
import { envFilesOf } from "../incremental/env_facts.ts";
import { calledBy, upstreamOf } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import type { Cache } from "../store/cache.ts";
import { type Groups, leavesOf } from "../store/group_tree.ts";

/** Absolute paths, or a way to find the files. */
type Files = FileSource | readonly string[];

export class Coverage {
  readonly descriptions: Map<Journal, DutyDescription> = new Map();
  readonly #memberFiles: MemberFiles;
  readonly #outputsOf = memoized((run: Journal) => outputsIn(globsOf(run.task, "outputs")));
  readonly #find = memoized(realPathsIn);

  constructor(private readonly cache: Cache) {
    this.#memberFiles = new MemberFiles(cache, () => 0);
  }

  /** Tells whether a change to a file, given by its real path, makes the duty run. A plain duty would, given inputs. */
  async of(run: Journal): Promise<(path: string) => boolean> {
    const lists: ReadonlySet<string>[] = [];
    for (const files of new Set(this.#filesOf(run))) lists.push(await this.#find(files));
    return (path) => lists.some((list) => list.has(path));
  }

  *#filesOf(run: Journal): Generator<Files> {
    // Of these, all counts. Each of the others hands on only what it has taken from groups and from earlier duties.
    const whole = new Set([run]);
    const reached = new Set([run]);
    for (const reader of reached) {
      yield* this.#handedOnBy(reader);
      const called = calledBy(reader).filter((other) => this.descriptions.has(other));
      for (const other of [...upstreamOf(reader), ...called]) {
        yield this.#outputsOf(other);
        if (this.descriptions.has(other)) reached.add(other);
        if (called.includes(other) || this.#isStamp(other, reader)) whole.add(other);
      }
    }
    for (const description of whole.values().flatMap((it) => [this.descriptions.get(it) ?? []].flat())) {
      yield* [description.inputSource, description.filesBehind().facts];
    }
  }

  #handedOnBy(run: Journal): Files[] {
    const sourcesOf = (groups: Record<string, Groups>) =>
      leavesOf(Object.values(groups).flat()).map(({ files }) => files.source);
    const description = this.descriptions.get(run);
    if (description) return [description.filesBehind().passedOn, ...sourcesOf(description.groups)];
    const { member } = run.task;
    if (!member) return [];
    const { root } = this.cache;
    const own = [...member.manifests, ...envFilesOf(member, root)].map((path) => join(root, path));
    return [
      own,
      member.workspace.lockFiles,
      ...sourcesOf(this.#memberFiles.groupsOf(member, upstreamOf(run).map(({ task }) => task))),
    ];
  }

  /** Whether its outputs say too little, so that `reader` depends on all that it does. */
  #isStamp({ task }: Journal, reader: Journal): boolean {
    const { result } = this.descriptions.get(reader)?.upstream.find(({ name }) => name === task.name) ?? {};
    return !task.outputs || !!result?.provenance.isStamp;
  }
}

async function realPathsIn(files: Files): Promise<ReadonlySet<string>> {
  if ("folder" in files) await files.prepare?.();
  const paths = "folder" in files ? [...files.find().byPath.keys()].map((path) => join(files.folder, path)) : files;
  return new Set(paths.flatMap((path) => realPath(path) ?? []));
}
