import { messageOf, reasonOf } from "../../core/error.ts";
import { abortable, ignore, settlesWithin } from "../../core/wait.ts";
import type { Cache } from "../cache.ts";
import { hashText } from "../../files/hash.ts";
import { kindOf } from "../../files/items.ts";
import { StoredResult } from "../stored_result.ts";
import { BlobFolder } from "./blob_folder.ts";
import type { BlobStore } from "./blob_store.ts";
import { BadBlob, isPortableLink } from "./manifest.ts";
import { type Download, type Expectation, readBlob } from "./read_blob.ts";
import { Semaphore } from "../../core/semaphore.ts";
import { Payload } from "./payload.ts";
import { ServerFailure } from "./refusal.ts";
import { Server, type ServerSettings } from "./server.ts";
import { StallClock } from "./stall_clock.ts";
import { writeBlob } from "./write_blob.ts";

const LOOKUPS_AT_ONCE = 32;
const UPLOADS_AT_ONCE = 8;
/** How many seconds of a run a silent server may waste: until the lookups end, and in all. */
const MOST_LOST_ON_LOOKUPS = 2.5;
const MOST_LOST = 3.5;
/** The slowest rates at which bytes that are out of sight are taken to be sent, and to be stored by the server. */
const SENDING_BYTES_PER_SECOND = 512 << 10;
const STORING_BYTES_PER_SECOND = 32 << 20;
/** How much of a streamed upload the system's buffers may hold. */
const MOST_UNSEEN_BYTES = 6 << 20;

export interface SharedOptions extends ServerSettings {
  /** Takes the place of `url`. */
  readonly folder?: string;
  /** Ends the uploads. */
  readonly signal: AbortSignal;
  /** Is called once at most. */
  warn(message: string): void;
  /** So is this. */
  hint(message: string): void;
}

/** A duty's result, as both caches know it. */
export interface Wanted extends Pick<Expectation, "fingerprint" | "outputs"> {
  readonly isPortable: boolean;
}

/** A run that has passed. */
export type Pass = Pick<Download, "success" | "log">;

export type Lookup = Download | { readonly miss: string };

/** The cache that a team shares. Any failure is a miss, and the first one gets a warning. */
export class SharedCache {
  /** How many bytes have been handed to the network. */
  sentBytes = 0;
  readonly #store?: BlobStore;
  readonly #stalls = new StallClock(() => this.#checkLoss());
  readonly #lookups = { places: new Semaphore(LOOKUPS_AT_ONCE), end: new AbortController() };
  readonly #uploads = { places: new Semaphore(UPLOADS_AT_ONCE), end: new AbortController() };
  readonly #pending = new Set<Promise<void>>();
  #hasAnswered = false;
  #hasWarned = false;
  #hasHinted = false;
  #isFinishing = false;

  constructor(private readonly cache: Cache, private readonly options: SharedOptions) {
    try {
      this.#store = options.folder === undefined ? new Server(options) : new BlobFolder(options.folder);
    } catch (error) {
      this.#giveUp(error as ServerFailure);
    }
  }

  get pendingUploads(): number {
    return this.#pending.size;
  }

  /** On a hit the outputs are in the local store. It throws only if `stop` aborts. */
  async lookUp(wanted: Wanted, objection: Expectation["objection"], stop: AbortSignal): Promise<Lookup> {
    const done = new AbortController();
    const signal = AbortSignal.any([stop, this.#lookups.end.signal, done.signal]);
    try {
      return await this.#lookups.places.use(() => this.#download(wanted, objection, signal));
    } catch (error) {
      stop.throwIfAborted();
      return { miss: this.#missFor(signal.aborted ? signal.reason : error) };
    } finally {
      done.abort(null);
    }
  }

  /** Starts to upload a run that has just been recorded. `onRefusal` hears what keeps it from the server. */
  upload(wanted: Wanted, pass: Pass, onRefusal: (cause: string) => void): void {
    const { root, state } = this.cache;
    const { folder, isEmpty } = wanted.outputs;
    const stored = isEmpty ? undefined : StoredResult.read(state, wanted.fingerprint);
    if (!isEmpty && !stored) return onRefusal("its stored outputs are gone");
    const stray = stored?.items.find((item) => kindOf(item[1]) === "link" && !isPortableLink(root, folder, item));
    if (stray) {
      return onRefusal(`the link ${this.cache.show(folder, stray[0])} is absolute, or leads out of the project`);
    }
    const signal = AbortSignal.any([this.options.signal, this.#uploads.end.signal]);
    const upload = this.#uploads.places.use(() => this.#send(wanted, pass, stored, signal))
      .catch((error) => {
        if (this.options.signal.aborted) return;
        if (!signal.aborted) this.#uploadFailed(error);
        onRefusal(`the shared cache failed: ${reasonOf(signal.aborted ? signal.reason : error)}`);
      })
      .finally(() => this.#pending.delete(upload));
    this.#pending.add(upload);
  }

  /** Takes back the entry of a duty that has failed with the same inputs, where the store can. */
  async withdraw(wanted: Wanted): Promise<void> {
    await this.#briefly(this.#store?.withdraw?.(keyOf(wanted)));
  }

  /** Waits for the uploads. */
  async finish(): Promise<void> {
    this.#isFinishing = true;
    await Promise.all(this.#pending);
    if (!this.#uploads.end.signal.aborted) await this.#briefly(this.#store?.trim?.(this.cache.state.limit));
  }

  async #briefly(chore: Promise<void> | undefined): Promise<void> {
    if (chore) await settlesWithin(abortable(chore, this.options.signal).catch(ignore), MOST_LOST);
  }

  async #download(wanted: Wanted, objection: Expectation["objection"], signal: AbortSignal): Promise<Lookup> {
    signal.throwIfAborted();
    using transfer = this.#stalls.follow(() => true);
    const key = keyOf(wanted);
    const blob = await this.#store!.get(key, signal, transfer);
    this.#hasAnswered ||= !blob;
    if (!blob) return { miss: "it has no entry for these inputs" };
    const expected = { ...wanted, key, secret: this.options.secret, objection };
    const download = await readBlob(this.cache, blob, expected);
    this.#hasAnswered = true;
    this.#stalls.credit(download.success.seconds);
    return download;
  }

  async #send(wanted: Wanted, pass: Pass, stored: StoredResult | undefined, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    const key = keyOf(wanted);
    const contents = {
      key,
      secret: this.options.secret,
      ...pass,
      stored,
      root: this.cache.root,
      folder: wanted.outputs.folder,
      onAbsolutePath: this.#hasHinted ? undefined : (path: string) => this.#hintAtAbsolutePath(path),
    };
    using payload = await Payload.of(await writeBlob(contents), this.cache.state, signal);
    using transfer = this.#stalls.follow(() => this.#isFinishing);
    let sent = 0;
    const onSent = (bytes: number) => {
      sent += bytes;
      this.sentBytes += bytes;
      transfer.allow(bytes / SENDING_BYTES_PER_SECOND, Math.max(bytes, MOST_UNSEEN_BYTES) / SENDING_BYTES_PER_SECOND);
      if (sent % payload.size === 0) transfer.allow(payload.size / STORING_BYTES_PER_SECOND);
    };
    await this.#store!.put(key, { payload, seconds: pass.success.seconds, onSent }, transfer, signal);
  }

  #hintAtAbsolutePath(path: string): void {
    if (this.#hasHinted) return;
    this.#hasHinted = true;
    this.options.hint(
      `${path} holds this project's absolute path, which a restore from the shared cache brings to other folders. ` +
        "If that matters, give its duty restore: false",
    );
  }

  #missFor(error: unknown): string {
    if (error instanceof ServerFailure) {
      if (!this.#lookups.end.signal.aborted) this.#giveUp(error);
      return error.message;
    }
    const problem = error instanceof BadBlob ? error : damageOf(error);
    if (!problem.isExpected) this.#warn(`an entry ${problem.message}, and is not used`);
    return `its entry ${problem.message}`;
  }

  /** A server that refuses uploads may still be read, and one that turns one blob down may take the next. */
  #uploadFailed(error: unknown): void {
    const isFinal = error instanceof ServerFailure && error.status !== 413 && error.status !== 409;
    if (isFinal) this.#uploads.end.abort(error);
    this.#warn(`${reasonOf(error)}. ${isFinal ? "Nothing more is uploaded" : "A result is not uploaded"}`);
  }

  #checkLoss(): void {
    const { lost, hasMoved } = this.#stalls;
    if (lost < MOST_LOST_ON_LOOKUPS) return;
    if (!this.#hasAnswered && !hasMoved) return this.#giveUp(new ServerFailure("it does not answer in time"));
    const failure = new ServerFailure("it is too slow");
    if (lost >= MOST_LOST) return this.#giveUp(failure);
    // Uploads hold nothing up before the run's end, so they go on.
    if (!this.#isFinishing) this.#warn(`${failure.message}. Nothing more is looked up`);
    this.#lookups.end.abort(failure);
  }

  #giveUp(failure: ServerFailure): void {
    this.#warn(`${failure.message}. The run goes on without it`);
    this.#lookups.end.abort(failure);
    this.#uploads.end.abort(failure);
  }

  #warn(message: string): void {
    if (!this.#hasWarned) {
      this.options.warn(`the shared cache${this.#store ? ` at ${this.#store.origin}` : ""}: ${message}`);
    }
    this.#hasWarned = true;
  }
}

/** The same in any folder, for any user and umask. */
function keyOf({ fingerprint, isPortable }: Wanted): string {
  return hashText(`${fingerprint} ${isPortable ? "any" : `${Deno.build.os} ${Deno.build.arch}`}`);
}

/** What the system refused is no fault of the blob's. */
function damageOf(error: unknown): BadBlob {
  const isLocal = error instanceof Deno.errors.NotADirectory || messageOf(error).includes("(os error ");
  return new BadBlob(isLocal ? `cannot be written to .duty (${reasonOf(error)})` : "is damaged or cut short");
}
