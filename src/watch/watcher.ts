import { attempt, DutyError } from "../core/error.ts";
import { setEventsFile } from "../core/own_output.ts";
import { dirname, fromFileUrl, stat } from "../core/path.ts";
import { abortable, ignore, settlesWithin } from "../core/wait.ts";
import { scanImports, type ScannedModules } from "../runtime/imports.ts";
import { possibleConfigFiles } from "../load/config_search.ts";
import { Relay } from "../signals/relay.ts";
import type { Reporter } from "../report/reporter.ts";
import { type Change, ChangeFinder } from "./change_finder.ts";
import { combine, coverageOf, type Interest, NO_INTEREST } from "./interest.ts";
import type { ProjectLocation, RunScope } from "./link.ts";
import { OwnWrites, type RunPhase } from "./own_writes.ts";
import { RunProcess } from "./run_process.ts";

/** While a run is loading, the files are compared this often. */
const LOAD_SECONDS = 3;
const WAITING = "watching for changes";

/** Runs `args` again and again. Each run is a process of its own, since a module that was imported cannot be reloaded. */
export class Watcher {
  readonly #relay = new Relay({ watching: true });
  readonly #warn = (message: string) => this.reporter.warn(message);
  readonly #ownWrites = new OwnWrites(this.#warn);
  #finder: ChangeFinder;
  /** That of the last run which had one. */
  #scope: RunScope;
  /** What the duties that code has run declare. It is kept, since a later run may skip that code. */
  #fromCode = NO_INTEREST;
  /** The current run, and then the earlier ones that still have services up. */
  #runs: RunProcess[] = [];
  /** When the current run began, in milliseconds since the epoch. */
  #began = 0;
  /** How long the last run that ended by itself took, in seconds. */
  #usualSeconds = 0;

  constructor(
    private readonly command: { program: string; args: readonly string[]; cwd: string },
    location: ProjectLocation,
    private readonly reporter: Reporter,
  ) {
    this.#scope = { ...location, interest: NO_INTEREST };
    this.#finder = new ChangeFinder(location.root, this.#warn);
  }

  /** Ends only by throwing, which after a signal is an `Interrupted`. */
  async watch(): Promise<never> {
    try {
      for (let up: string[] = [];;) up = await this.#stopReachedBy(await this.#round(up));
    } catch (error) {
      if (!this.#relay.interrupted.aborted) this.#checkFolders();
      throw error;
    } finally {
      this.#finder[Symbol.dispose]();
      for (const run of this.#runs) await run.stop().catch(ignore);
    }
  }

  /** One run, without the services that are `up`, up to the changes that call for the next. */
  async #round(up: readonly string[]): Promise<Change[]> {
    // What the run loads must have been seen before it does.
    await this.#finder.follow(this.#interest());
    this.#relay.interrupted.throwIfAborted();
    const run = new RunProcess(this.#relay, this.command.args, this.command.cwd);
    this.#runs.unshift(run);
    const changes = await this.#changeDuringLoad(run) ?? await this.#carryOut(run, up);
    const more = new Set(changes.map(({ path }) => path)).size - 1;
    this.reporter.warn(`${changes[0].path} changed${more > 0 ? ` (and ${more} more)` : ""}, running again`);
    return changes;
  }

  /** Resolves to the services that stay up. */
  async #stopReachedBy(changes: readonly Change[]): Promise<string[]> {
    const files = changes.map(({ absolute }) => absolute);
    const reachesAll = files.some(coverageOf(this.#beyondPlan()));
    const up: string[] = [];
    for (const run of this.#runs) {
      if (reachesAll) await run.stop();
      else up.push(...await run.stopReachedBy(files));
    }
    for (const run of this.#runs) if (run.hasExited) await run.stop();
    this.#runs = this.#runs.filter(({ hasExited }) => !hasExited);
    return up;
  }

  /** A dutyfile may hang as it loads, and the edit that mends it must still start a run. */
  async #changeDuringLoad(run: RunProcess): Promise<Change[] | undefined> {
    const began = Date.now();
    while (!await abortable(settlesWithin(run.scope, LOAD_SECONDS), this.#relay.interrupted)) {
      this.#began = began;
      const found = await this.#changes("running");
      if (found.length > 0) return found;
    }
  }

  async #carryOut(run: RunProcess, up: readonly string[]): Promise<Change[]> {
    const scope = await run.scope;
    if (scope && scope.root !== this.#scope.root) {
      this.#finder[Symbol.dispose]();
      this.#finder = new ChangeFinder(scope.root, this.#warn);
    }
    if (scope) this.#scope = scope;
    if (scope?.events) setEventsFile(scope.events);
    // Without a plan the dutyfile is broken, and any file may be what mends it.
    await this.#finder.follow(this.#interest(scope ? [] : [this.#scope.root]));
    this.#began = Date.now();
    const finished = run.go(up, ({ kind, interest }) => {
      if (kind === "called") this.#fromCode = combine(this.#fromCode, interest);
      this.#finder.followToo(interest);
    });
    return await this.#slowDown(await this.#nextChange(finished), finished);
  }

  #interest(wholeFolders: string[] = []): Interest {
    return combine(this.#scope.interest, this.#beyondPlan(), { wholeFolders });
  }

  #beyondPlan(): Interest {
    return combine(this.#fromCode, { files: filesToLoad(this.command.program, this.#scope.source) });
  }

  async #nextChange(finished: Promise<unknown>): Promise<Change[]> {
    const { interrupted } = this.#relay;
    // One that looks like finishing soon is left to. Only one that goes on, such as a server, is cut short.
    const patience = this.#usualSeconds * 1.5 + 1;
    this.#usualSeconds = 0;
    let hasFinished = await abortable(settlesWithin(finished, patience), interrupted);
    for (let state: RunPhase["state"] = "starting"; !hasFinished; state = "running") {
      const found = await this.#changes(state);
      if (found.length > 0) return await this.#restOfBurst(found, state);
      hasFinished = await Promise.race([
        finished.then(() => true),
        this.#finder.events.next(interrupted).then(() => false),
      ]);
    }
    this.#usualSeconds = (Date.now() - this.#began) / 1000;
    let found = await this.#changes("finished");
    if (found.length > 0) return await this.#restOfBurst(found, "finished");

    this.reporter.warn(WAITING);
    while (found.length === 0) {
      await this.#finder.events.next(interrupted);
      found = await this.#changes(this.#stateAfterRun());
    }
    return found;
  }

  /** A look can fall in the middle of a burst of saves, and the rest of them must not cause a second one. */
  async #restOfBurst(found: Change[], state: RunPhase["state"]): Promise<Change[]> {
    await this.#finder.events.quiet(this.#relay.interrupted);
    return [...found, ...await this.#changes(state)];
  }

  /** Waits a while if the run may have made the changes itself. One that is surely not its own ends the wait. */
  async #slowDown(found: Change[], finished: Promise<unknown>): Promise<Change[]> {
    const { seconds, isLoop } = this.#ownWrites.pauseFor(found);
    if (seconds === 0) return found;
    const hasFinished = await settlesWithin(finished, 0);
    if (isLoop && hasFinished) this.reporter.warn(WAITING);
    const pause = AbortSignal.any([this.#relay.interrupted, AbortSignal.timeout(seconds * 1000)]);
    while (!pause.aborted) {
      await this.#finder.events.next(pause).catch(ignore);
      const state = hasFinished ? this.#stateAfterRun() : "running";
      const more = await this.#changes(state);
      if (state === "idle" && more.length > 0) return more;
      found = [...found, ...more];
      if (this.#ownWrites.pauseFor(found).seconds === 0) break;
    }
    return found;
  }

  #stateAfterRun(): RunPhase["state"] {
    return this.#runs.every(({ hasExited }) => hasExited) ? "idle" : "serving";
  }

  async #changes(state: RunPhase["state"]): Promise<Change[]> {
    this.#relay.interrupted.throwIfAborted();
    const changes = await this.#finder.take();
    this.#checkFolders();
    return this.#ownWrites.withoutOwn(changes, { began: this.#began, state });
  }

  #checkFolders(): void {
    const gone = [this.#scope.root, this.command.cwd].find((folder) => !stat(folder)?.isDirectory);
    if (gone) throw new DutyError(`the watch ends, as the folder ${gone} has been deleted or moved`);
  }
}

/** What can be known without a run, and so is watched even if the run fails to load. */
function filesToLoad(program: string, source: string): string[] {
  if (!source.startsWith("file:")) return [];
  const file = fromFileUrl(source);
  const files = [file, ...possibleConfigFiles(program, dirname(file))];
  const scanned: ScannedModules = new Map();
  attempt(() => scanImports(source, undefined, scanned)); // The run will say what is wrong.
  return [...files, ...[...scanned].flatMap(([url, module]) => module?.path ?? attempt(() => fromFileUrl(url)) ?? [])];
}
