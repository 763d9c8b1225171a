// Sets what a run has done against what its duty declares.
import { dirname, isWithin, join, relative } from "../core/path.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { globsIn } from "../incremental/task_globs.ts";
import type { AuditAdvice, AuditFinding } from "../journal/events/event_types.ts";
import type { Task } from "../plan/task.ts";
import { fold, type Folding } from "./fold.ts";
import type { Footprint } from "./footprint.ts";
import { isSameDuty, type Producer, realGlobsOf, stepFor } from "./producers.ts";

/** All that is known of one run. Paths are real ones. */
export interface Evidence extends Footprint {
  readonly task: Task;
  readonly root: string;
  /** What it has looked for in vain, if it has failed. */
  readonly lacked: readonly string[];
  /** The tasks that it has waited for, and those that have waited for it. */
  readonly before: readonly Task[];
  readonly after: readonly Task[];
  producersOf(path: string): readonly Producer[];
  producersIn(folder: string): readonly Producer[];
  isCovered(path: string): boolean;
  wroteEarlier(path: string): "surely" | "perhaps" | undefined;
  isTracked(path: string): boolean;
}

export interface Judgement {
  readonly findings: AuditFinding[];
  /** What it has used of its earlier work, which may have saved it reads. */
  readonly reused: string[];
  /** Files that its fingerprint lacks, and that may not matter: it has only looked at them, or surveyed them. */
  readonly doubtful: string[];
}

export function judge(evidence: Evidence): Judgement {
  const { task, root, read, looked, written, isCovered } = evidence;
  const files = new FileRoles(evidence);
  const used = [...read.keys(), ...looked].filter((path) => files.isHeeded(path));
  const remembered = used.filter((path) => files.isMemory(path));
  const reused = [...used.filter((path) => files.isOutput(path) && !isCovered(path)), ...remembered];
  const foreign = used.filter((path) => !files.isOutput(path) && !files.isMemory(path));
  // A tool that has left its results as they were goes by the times of the sources, as make does.
  const goesByTimes = reused.length > 0 && written.size === 0;
  const surveyed = surveyedBy(task, read, root);
  const isSource = (path: string) => (read.has(path) || goesByTimes) && !surveyed.has(path);
  const lacked = evidence.lacked.filter((path) => files.isHeeded(path) && !files.isOutput(path));
  const raced = [...foreign.filter(isSource), ...lacked].filter((path) => files.unawaitedProducerOf(path));
  const uncovered = foreign.filter((path) => !isCovered(path) && !files.isFaultOfAnother(path));
  const unlisted = uncovered.filter((path) => isSource(path) && !files.unawaitedProducerOf(path));
  const left = [...written].filter((path) => files.isHeeded(path) && !files.isOutput(path) && !files.isMemory(path));

  const finding = (kind: AuditFinding["kind"], paths: string[], advise: (paths: string[]) => AuditAdvice) => {
    const shown = paths.map((path) => relative(root, read.get(path) ?? path)).sort();
    return paths.length > 0 ? [{ kind, files: shown, add: advise(paths) }] : [];
  };
  const asOutputs = (paths: string[]) => files.asOutputs(paths);
  const findings = [
    ...finding("reads", unlisted, (paths) => files.asInputs(paths)),
    ...mustDeclareWrites(task)
      ? [...finding("writes", left, asOutputs), ...finding("remembers", remembered, asOutputs)]
      : [],
    ...finding("races", raced, (paths) => files.asSteps(paths)),
  ];
  return { findings, reused, doubtful: uncovered.filter((path) => !isSource(path)) };
}

/** With `restore: false`, a duty has said that it leaves more than a restore would bring back. */
function mustDeclareWrites({ duty }: Producer): boolean {
  return duty.options.restore !== false;
}

export function isIgnoredBy(producer: Producer, path: string): boolean {
  const { auditIgnore } = producer.duty.options;
  return !!auditIgnore && globsIn(realGlobsOf(producer, "outputs").folder, auditIgnore, false).contains(path);
}

/** What each file is to one run, and how its duty would declare it. */
class FileRoles {
  readonly #outputs: FolderGlobs;

  constructor(private readonly evidence: Evidence) {
    this.#outputs = realGlobsOf(evidence.task, "outputs");
  }

  isHeeded(path: string): boolean {
    const { task, read } = this.evidence;
    return !isIgnoredBy(task, path) && !isIgnoredBy(task, read.get(path) ?? path);
  }

  isOutput(path: string): boolean {
    return this.#outputs.contains(path);
  }

  /** Whether it carries something from one run to the next. A file in git that the duty edits is a source. */
  isMemory(path: string): boolean {
    const { read, written, isTracked, isCovered, wroteEarlier } = this.evidence;
    if (this.isOutput(path) || isTracked(path)) return false;
    if (written.has(path)) return read.has(path);
    const earlier = isCovered(path) ? undefined : wroteEarlier(path);
    return earlier === "surely" || (earlier === "perhaps" && this.#otherProducersOf(path).length === 0);
  }

  /** One that waits for this duty cannot come before it too. */
  unawaitedProducerOf(path: string): Producer | undefined {
    const { written, before, after } = this.evidence;
    const others = written.has(path) ? [] : this.#otherProducersOf(path);
    return others.some((it) => isAmong(before, it)) ? undefined : others.find((it) => !isAmong(after, it));
  }

  /** Whether a duty before it has a finding for writing the file. Once that is mended, the file is covered. */
  isFaultOfAnother(path: string): boolean {
    return this.#otherProducersOf(path).some((other) =>
      isAmong(this.evidence.before, other) && other.duty.isIncremental && mustDeclareWrites(other) &&
      !isIgnoredBy(other, path) && !realGlobsOf(other, "outputs").contains(path)
    );
  }

  asInputs(paths: readonly string[]): AuditAdvice {
    const { read, written, producersOf } = this.evidence;
    const isMade = (path: string) =>
      this.isOutput(path) || written.has(path) || this.isMemory(path) || producersOf(path).length > 0;
    const other = (path: string) => isMade(path) ? "forbidden" : "needless";
    return { inputs: fold(paths.map((path) => read.get(path) ?? path), this.#folding(other)) };
  }

  asOutputs(paths: readonly string[]): AuditAdvice {
    const { task, root, read, written, isCovered, isTracked } = this.evidence;
    const isSource = (path: string) => isCovered(path) || (isTracked(path) && read.has(path));
    const isOutside = paths.some((path) => !isWithin(path, root));
    if (isOutside || (task.duty.options.clean && paths.some(isSource))) return { restore: false };
    const isOwn = (path: string) => written.has(path) || this.isOutput(path) || this.isMemory(path);
    const other = (path: string) => isOwn(path) ? "harmless" : "forbidden";
    return { outputs: fold(paths, this.#folding(other)) };
  }

  asSteps(paths: readonly string[]): AuditAdvice {
    const producers = new Set(paths.map((path) => this.unawaitedProducerOf(path)!));
    return { pre: [...new Set([...producers].map((producer) => stepFor(producer, this.evidence.task)))] };
  }

  #folding(other: Folding["other"]): Folding {
    const { task, producersIn } = this.evidence;
    const isShared = (folder: string) => producersIn(folder).some((producer) => !isSameDuty(producer, task));
    return { folder: this.#outputs.folder, other, isShared };
  }

  #otherProducersOf(path: string): Producer[] {
    return this.evidence.producersOf(path).filter((producer) => !isSameDuty(producer, this.evidence.task));
  }
}

function isAmong(tasks: readonly Task[], producer: Producer): boolean {
  return tasks.some((task) => isSameDuty(task, producer));
}

/**
 * A package manager or a runtime finds its way about a workspace as duty does, by the manifest and the tsconfig.json
 * of every member. If a member's duty has read all the manifests, this gives those files of the other members.
 */
function surveyedBy({ member }: Task, read: ReadonlyMap<string, unknown>, root: string): Set<string> {
  const others = member?.workspace.members.filter((other) => other !== member) ?? [];
  const manifests = others.map((other) => other.manifests.map((path) => join(root, path))).filter((it) =>
    it.length > 0
  );
  if (!manifests.every((paths) => paths.some((path) => read.has(path)))) return new Set();
  return new Set(manifests.flatMap((paths) => [...paths, join(dirname(paths[0]), "tsconfig.json")]));
}
