import { fromFileUrl, resolve } from "../core/path.ts";
import type { Cache } from "../store/cache.ts";
import type { Success } from "../store/record.ts";
import { type Lookup, type Pass, SharedCache, type Wanted } from "../store/shared/shared_cache.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import type { Config } from "../context/context.ts";
import { ignore, settlesWithin, sleep } from "../core/wait.ts";
import type { PendingRun } from "./verdict.ts";
import type { IncrementalSetup } from "./setup.ts";

/** How long the result of a duty with code is held back, in case some of that code is still running, and fails. */
const QUARANTINE_SECONDS = 1;
/** A wait that is shorter than this gets no progress line. */
const SHORT_WAIT_SECONDS = 0.1;

/** The shared cache, as the duties of an invocation use it. */
export class Sharing {
  readonly #shared: SharedCache;
  readonly #mayWrite: boolean;
  readonly #ending = new AbortController();
  readonly #quarantined: Promise<void>[] = [];

  constructor(cache: Cache, settings: Config["tasks"], private readonly setup: IncrementalSetup) {
    const { cacheUrl: url = "", cacheTeam: team, cacheToken: token, cacheSecret: secret } = settings;
    const { reporter, interrupts } = setup.supervisor;
    const warn = (message: string) => reporter.warn(`warning: ${message}`);
    const hint = (message: string) => reporter.warn(`hint: ${message}`);
    const folder = folderOf(url, cache.root);
    this.#mayWrite = settings.cacheWrite ?? folder !== undefined;
    this.#shared = new SharedCache(cache, { url, folder, team, token, secret, warn, hint, signal: interrupts.first });
  }

  /** `objection` may turn an entry down, with words that complete "its entry …". */
  lookUp(
    run: PendingRun,
    check: UpToDateCheck,
    objection: (success: Success) => Promise<string | undefined>,
  ): Promise<Lookup> {
    return this.#shared.lookUp(wantedOf(run, check), objection, run.context.commands.signal);
  }

  /** Returns at once. `onRefusal` hears what keeps the result from being uploaded. */
  upload(run: PendingRun, check: UpToDateCheck, pass: Pass, onRefusal: (cause: string) => void): void {
    if (!this.#mayWrite) return;
    const wanted = wantedOf(run, check);
    const start = () => this.#shared.upload(wanted, pass, onRefusal);
    if (run.journal.task.body.kind === "commands") return start();
    const quarantine = sleep(QUARANTINE_SECONDS, this.#ending.signal).catch(ignore);
    this.#quarantined.push(quarantine.then(() => this.setup.hasStrayFailure() ? undefined : start()));
  }

  async withdraw(run: PendingRun, check: UpToDateCheck): Promise<void> {
    if (this.#mayWrite) await this.#shared.withdraw(wantedOf(run, check));
  }

  /** Waits for the uploads. */
  async finish(): Promise<void> {
    this.#ending.abort();
    await Promise.all(this.#quarantined);
    const finished = this.#shared.finish();
    // Compressing keeps this thread busy, which Ctrl-C must not take for a duty that is stuck.
    if (this.#shared.pendingUploads > 0) finished.finally(this.setup.supervisor.interrupts.hold());
    if (await settlesWithin(finished, SHORT_WAIT_SECONDS)) return;
    using _ = await this.setup.supervisor.reporter.status(() => {
      const { pendingUploads, sentBytes } = this.#shared;
      return `Uploading to the shared cache: ${pendingUploads} left, ${(sentBytes / 1e6).toFixed(1)} MB sent`;
    });
    await finished;
  }
}

/** Nothing for the URL of a server. */
function folderOf(url: string, project: string): string | undefined {
  if (/^\s*https?:/i.test(url)) return undefined;
  if (url.startsWith("file:")) return resolve(project, fromFileUrl(url));
  const home = Deno.env.get("HOME") ?? Deno.env.get("USERPROFILE") ?? "~";
  return resolve(project, url.replace(/^~(?=$|[\\/])/, () => home));
}

function wantedOf({ journal }: PendingRun, { fingerprint, description }: UpToDateCheck): Wanted {
  return {
    fingerprint: fingerprint.digest,
    outputs: description.outputs,
    isPortable: !!journal.task.duty.options.portable,
  };
}
