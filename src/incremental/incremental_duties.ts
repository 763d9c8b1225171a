import { RecordedRun } from "./recorded_run.ts";
import { ignore, sleep } from "../core/wait.ts";
import type { PendingRun, Verdict } from "../plan/run_record.ts";
import { InvocationCache } from "./invocation_cache.ts";
import { lookAhead } from "./look_ahead.ts";
import type { IncrementalSetup } from "./setup.ts";
import { SkipDecision } from "./skip_decision.ts";

/** How long code that a duty has left behind gets to fail, at the end of a run that has recorded that duty. */
const GRACE_SECONDS = 0.005;

/** Decides which incremental duties can be skipped, and records the others. */
export class IncrementalDuties {
  readonly #invocation: InvocationCache;
  readonly #ended = new AbortController();
  #isAllDry = true;

  constructor(setup: IncrementalSetup) {
    this.#invocation = new InvocationCache(setup);
    lookAhead(this.#invocation.cache, setup.planned, this.#ended.signal);
  }

  check(run: PendingRun): Promise<Verdict> {
    if (!run.record.conditions.options.dry) this.#isAllDry = false;
    return new SkipDecision(this.#invocation, run).reach();
  }

  /** Comes when the last duty has ended, while Ctrl-C still works. */
  async finishTransfers(): Promise<void> {
    this.#ended.abort(null);
    const { revocable, cache } = this.#invocation;
    if (revocable.length > 0) {
      await sleep(GRACE_SECONDS);
      // On a busy machine, this still queues behind the file operations that such code waits for.
      await Deno.stat(cache.root).catch(ignore);
    }
    await this.#invocation.finishTransfers();
  }

  /** Nothing tells whose code it was that failed astray, so no duty with code keeps what it has recorded. */
  async close({ hasStrayFailure }: { hasStrayFailure: boolean }): Promise<void> {
    const invocation = this.#invocation;
    for (const check of hasStrayFailure ? invocation.revocable : []) {
      await invocation.attempt(() => RecordedRun.revoke(check));
    }
    if (!this.#isAllDry) await invocation.attempt(() => invocation.cache.close());
  }
}
