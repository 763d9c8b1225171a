import type { Success } from "../store/record.ts";
import { findStored, restoreOutputs } from "./restore_outputs.ts";
import type { StoredResult } from "../store/stored_result.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import { decodeValue } from "../store/value.ts";
import { reasonOf } from "../core/error.ts";
import type { PendingRun } from "../plan/run_record.ts";
import type { InvocationCache } from "./invocation_cache.ts";

export interface FoundResult {
  /** What the report says. */
  readonly how: string;
  readonly success: Success;
}

/** Whether an earlier run gives the caller all that it needs. */
export function suffices({ needsValue, record: { task: { duty } } }: PendingRun, success: Success): boolean {
  return !needsValue || !!duty.commands || !duty.body || decodeValue(success.value) !== undefined;
}

/** The search for an earlier result of a duty that is not up to date: here, and then in the shared cache. */
export class ResultSearch {
  /** What `--why` says of a search that has failed. Each follows the duty's name. */
  readonly notes: string[] = [];
  /** Set if a stored result is good, and only a file is in its way. */
  isBlocked = false;

  constructor(
    private readonly invocation: InvocationCache,
    private readonly run: PendingRun,
    private readonly check: UpToDateCheck,
  ) {}

  async find(): Promise<FoundResult | undefined> {
    const { description, record, fingerprint } = this.check;
    if (!description.restore) return this.#notShared("it has restore: false");
    // That run is later than any result that is stored here, and counts for more than one from elsewhere.
    if (record.last?.attempted === fingerprint.digest) return this.#notShared("its last run here had the same inputs");
    const local = description.outputs.isEmpty ? undefined : await this.invocation.attempt(() => findStored(this.check));
    if (local && suffices(this.run, local.success) && await this.#restore(local)) {
      return { how: "restored", success: local.success };
    }
    return this.isBlocked ? undefined : await this.#fromSharedCache();
  }

  async #fromSharedCache(): Promise<FoundResult | undefined> {
    const { invocation, run, check } = this;
    const lookup = await (await invocation.sharing())?.lookUp(run, check, (success) => this.#objection(success));
    if (!lookup) return undefined;
    if ("miss" in lookup) return this.#notShared(lookup.miss);
    const { success, stored } = lookup;
    if (stored) return await this.#restore(stored) ? { how: "restored from the shared cache", success } : undefined;
    await invocation.attempt(() => check.recordSuccess(success, new Map()));
    return { how: "passed in the shared cache", success };
  }

  async #objection(success: Success): Promise<string | undefined> {
    if (!suffices(this.run, success)) return "has no return value for the caller";
    const fact = await this.check.outdatedFact(success);
    return fact && `does not fit ${fact}`;
  }

  /** Says whether it could. Whatever goes wrong in here, the duty can still run. */
  async #restore(stored: StoredResult): Promise<boolean> {
    try {
      const flaw = await restoreOutputs(this.check, stored);
      if (!flaw) return true;
      this.isBlocked = true;
      this.notes.push(`is not restored, because ${this.check.describeWithAdvice(flaw)}`);
    } catch (error) {
      this.notes.push(`is not restored, because ${reasonOf(error)}`);
    }
    return false;
  }

  #notShared(cause: string): undefined {
    if (this.invocation.isSharing) this.notes.push(`is not taken from the shared cache, because ${cause}`);
  }
}
