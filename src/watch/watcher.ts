import { attempt } from "../core/error.ts";
import { VARIABLES } from "../core/meta.ts";
import { dirname, fromFileUrl } from "../core/path.ts";
import { abortable, ignore, settlesWithin } from "../core/wait.ts";
import { scanImports, type ScannedModules } from "../runtime/imports.ts";
import { ownCommand } from "../runtime/own_command.ts";
import { possibleConfigFiles } from "../load/config_search.ts";
import { Relay } from "../signals/relay.ts";
import type { Reporter } from "../report/reporter.ts";
import { type Change, Changes } from "./changes.ts";
import { combine, type DeclaredFiles, type Interest, NO_INTEREST } from "./interest.ts";
import { type Place, type Plan, WatcherEnd } from "./link.ts";
import { OwnWrites, type Phase } from "./own_writes.ts";

/** How long a run may take to stop before it is assumed to be busy, and gets a signal. */
const STOP_SECONDS = 5;
/** While a run is loading, the files are compared this often. */
const LOAD_SECONDS = 3;

/** Runs `args` again and again. Each run is a process of its own, since a module that was imported cannot be reloaded. */
export class Watcher {
  readonly #relay = new Relay({ watching: true });
  readonly #warn = (message: string) => this.reporter.warn(message);
  readonly #ownWrites = new OwnWrites(this.#warn);
  #changes: Changes;
  /** That of the last run which had one. */
  #plan: Plan;
  /** What the duties that code has run declare. It is kept, since a later run may skip that code. */
  #fromCode = NO_INTEREST;
  /** How long the last run that ended by itself took, in seconds. */
  #usualSeconds = 0;

  constructor(
    private readonly run: { program: string; args: readonly string[]; cwd: string },
    place: Place,
    private readonly reporter: Reporter,
  ) {
    this.#plan = { ...place, interest: NO_INTEREST };
    this.#changes = new Changes(place.root, this.#warn);
  }

  /** Ends only by throwing, which after a signal is an `Interrupted`. */
  async watch(): Promise<never> {
    try {
      while (true) await this.#round();
    } finally {
      this.#changes[Symbol.dispose]();
    }
  }

  /** One run, up to the change that calls for the next. */
  async #round(): Promise<void> {
    // What the run loads must have been seen before it does.
    await this.#changes.follow(this.#interest());
    this.#relay.interrupted.throwIfAborted();

    using link = new WatcherEnd();
    const command = [...ownCommand(), ...this.run.args];
    const exited = this.#relay.run(command, { [VARIABLES.watchLink]: link.address }, this.run.cwd);
    try {
      const loaded = Promise.race([link.plan(), exited.then(ignore)]);
      const [{ path }, ...more] = await this.#changeDuringLoad(loaded) ??
        await this.#carryOut(await loaded, link, exited);
      this.reporter.warn(`${path} changed${more.length > 0 ? ` (and ${more.length} more)` : ""}, running again`);
    } finally {
      // After a signal the run is stopping already, in its own time.
      if (!this.#relay.interrupted.aborted) {
        link[Symbol.dispose]();
        if (!await settlesWithin(exited, STOP_SECONDS)) this.#relay.signal("SIGTERM");
      }
      await exited;
    }
  }

  /** A dutyfile may hang as it loads, and the edit that mends it must still start a run. */
  async #changeDuringLoad(loaded: Promise<unknown>): Promise<Change[] | undefined> {
    const began = Date.now();
    while (!await abortable(settlesWithin(loaded, LOAD_SECONDS), this.#relay.interrupted)) {
      const found = this.#ownWrites.foreign(await this.#changes.take(), { began, state: "running" });
      if (found.length === 0) continue;
      // It has no line yet that could tell it to stop.
      this.#relay.signal("SIGTERM");
      return found;
    }
  }

  async #carryOut(plan: Plan | void, link: WatcherEnd, exited: Promise<number>): Promise<Change[]> {
    if (plan) this.#adopt(plan);
    // Without a plan the dutyfile is broken, and any file may be what mends it.
    await this.#changes.follow(this.#interest(plan ? [] : [this.#plan.root]));
    return await this.#nextChange(link, exited);
  }

  #adopt(plan: Plan): void {
    if (plan.root !== this.#plan.root) {
      this.#changes[Symbol.dispose]();
      this.#changes = new Changes(plan.root, this.#warn);
    }
    this.#plan = plan;
  }

  #interest(wholeFolders: string[] = []): Interest {
    const { source, interest } = this.#plan;
    const files = filesToLoad(this.run.program, source);
    return combine(interest, this.#fromCode, { files, wholeFolders });
  }

  async #nextChange(link: WatcherEnd, exited: Promise<number>): Promise<Change[]> {
    const { interrupted } = this.#relay;
    const began = Date.now();
    const changes = async (state: Phase["state"]) => {
      interrupted.throwIfAborted();
      return this.#ownWrites.foreign(await this.#changes.take(), { began, state });
    };
    // A run has finished when it has exited, or has only jobs left.
    const finished = link.go((declared) => this.#learn(declared)).then((onlyJobsLeft) =>
      onlyJobsLeft ? undefined : exited
    );

    // One that looks like finishing soon is left to. Only one that goes on, such as a server, is cut short.
    const patience = this.#usualSeconds * 1.5 + 1;
    this.#usualSeconds = 0;
    let hasFinished = await abortable(settlesWithin(finished, patience), interrupted);
    for (let state: Phase["state"] = "starting"; !hasFinished; state = "running") {
      const found = await changes(state);
      if (found.length > 0) return await this.#restOfBurst(found);
      hasFinished = await Promise.race([
        finished.then(() => true),
        this.#changes.events.next(interrupted).then(() => false),
      ]);
    }
    this.#usualSeconds = (Date.now() - began) / 1000;
    let found = await changes("finished");
    if (found.length > 0) return await this.#restOfBurst(found);

    this.reporter.warn("watching for changes");
    while (found.length === 0) {
      await this.#changes.events.next(interrupted);
      found = await changes(await settlesWithin(exited, 0) ? "idle" : "running");
    }
    return found;
  }

  /** A look can fall in the middle of a burst of saves, and the rest of them must not cause a second one. */
  async #restOfBurst(found: Change[]): Promise<Change[]> {
    await this.#changes.events.quiet(this.#relay.interrupted);
    await this.#changes.take();
    return found;
  }

  #learn(declared: readonly DeclaredFiles[]): void {
    this.#fromCode = combine(this.#fromCode, { declared });
    this.#changes.followToo(this.#fromCode);
  }
}

/** What can be known without a run, and so is watched even if the run fails to load. */
function filesToLoad(program: string, source: string): string[] {
  if (!source.startsWith("file:")) return [];
  const file = fromFileUrl(source);
  const files = [file, ...possibleConfigFiles(program, dirname(file))];
  try {
    const scanned: ScannedModules = new Map();
    const { local } = scanImports(source, undefined, scanned);
    const missing = [...scanned].filter(([, module]) => !module).flatMap(([url]) =>
      attempt(() => fromFileUrl(url)) ?? []
    );
    return [...files, ...local.keys(), ...missing];
  } catch {
    return files; // The run will say what is wrong.
  }
}
