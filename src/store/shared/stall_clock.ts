import { after } from "../../core/wait.ts";

const TICK_SECONDS = 0.1;
/** A pause this short is ordinary latency, and costs nothing. */
const FREE_SECONDS = 0.3;
/** Less than this, in all downloads together, is a trickle and not progress. */
const PROGRESS_BYTES = 16 << 10;

/** One request, for as long as it is under way. */
export class Transfer implements Disposable {
  /** For how long nothing has moved, beyond what is allowed. */
  #silence = -FREE_SECONDS;
  #isWaiting = false;

  /** Its silence costs time only while it `holdsUpRun`. */
  constructor(
    private readonly holdsUpRun: () => boolean,
    readonly received: (bytes: number) => void,
    private readonly onEnd: () => void,
  ) {}

  /** Marks a wait for the server. The time between such waits is this machine's own. */
  async waitFor<T>(answer: Promise<T>): Promise<T> {
    this.#isWaiting = true;
    try {
      return await answer;
    } finally {
      this.#isWaiting = false;
    }
  }

  /** Ends its silence, and allows `seconds` more for work that cannot be seen from here, up to `most` in all. */
  allow(seconds: number, most: number = Infinity): void {
    this.#silence = Math.max(Math.min(this.#silence, -FREE_SECONDS) - seconds, -most);
  }

  /** Lets a tick pass, and says whether the run has lost it. */
  tick(): boolean {
    if (!this.#isWaiting) return false;
    this.#silence += TICK_SECONDS;
    return this.#silence > TICK_SECONDS / 2 && this.holdsUpRun();
  }

  [Symbol.dispose](): void {
    this.onEnd();
  }
}

/**
 * Adds up the time during which the run waits for a silent server. Requests that stall together count once. Time is
 * counted in ticks, so a duty that blocks the process does not make the server look slow.
 */
export class StallClock {
  /** The seconds that the run has lost so far. */
  lost = 0;
  /** Whether more than a trickle has ever come. */
  hasMoved = false;
  readonly #transfers = new Set<Transfer>();
  #unnoticedBytes = 0;
  #stopTicking?: () => void;

  /** `onLoss` is called whenever `lost` has grown. */
  constructor(private readonly onLoss: () => void) {}

  follow(holdsUpRun: () => boolean): Transfer {
    const transfer: Transfer = new Transfer(holdsUpRun, (bytes) => this.#advance(bytes), () => this.#end(transfer));
    this.#transfers.add(transfer);
    this.#stopTicking ??= after(TICK_SECONDS, () => this.#tick());
    return transfer;
  }

  /** A hit has saved the run this much. */
  credit(seconds: number): void {
    this.lost = Math.max(0, this.lost - Math.max(0, seconds));
  }

  /** Transfers share one line, so while that moves, none of them has stalled. */
  #advance(bytes: number): void {
    this.#unnoticedBytes += bytes;
    if (this.#unnoticedBytes < PROGRESS_BYTES) return;
    this.#unnoticedBytes %= PROGRESS_BYTES;
    this.hasMoved = true;
    for (const transfer of this.#transfers) transfer.allow(0);
  }

  #end(transfer: Transfer): void {
    this.#transfers.delete(transfer);
    if (this.#transfers.size > 0) return;
    this.#stopTicking?.();
    this.#stopTicking = undefined;
  }

  #tick(): void {
    this.#stopTicking = after(TICK_SECONDS, () => this.#tick());
    const stalls = [...this.#transfers].map((transfer) => transfer.tick());
    if (!stalls.includes(true)) return;
    this.lost += TICK_SECONDS;
    this.onLoss();
  }
}
