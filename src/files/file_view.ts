import { dirname, pathKey } from "../core/path.ts";
import type { Listings } from "./walk.ts";

/** Some absolute paths by `pathKey`, and the same with all the folders above them. */
export interface Footprint {
  readonly paths: readonly string[];
  readonly andAbove: readonly string[];
}

export function footprintOf(spelled: readonly string[]): Footprint {
  const paths = spelled.map(pathKey);
  const andAbove = new Set<string>();
  for (const path of paths) {
    for (let above = path; !andAbove.has(above); above = dirname(above)) andAbove.add(above);
  }
  return { paths, andAbove: [...andAbove] };
}

/**
 * Says for how long a look at the files stays good, so that many duties can share it. Any of the user's code may write
 * anywhere, and outdates every look. A restore writes to known paths, and outdates the looks at those.
 */
export class FileView {
  readonly #listings: Listings = new Map();
  /** When each path was last written as a whole, and when something below it was. */
  readonly #written = new Map<string, number>();
  readonly #writtenBelow = new Map<string, number>();
  #clock = 0;
  #lastWrite = 0;
  #lastReset = 0;
  #seenActivity: number;

  /** `activity` gives another number whenever the user's code has started or ended. */
  constructor(private readonly activity: () => number) {
    this.#seenActivity = activity();
  }

  /** Changes whenever anything at all may have been written. */
  get epoch(): number {
    this.#catchUp();
    return this.#lastReset;
  }

  get listings(): Listings {
    this.#catchUp();
    return this.#listings;
  }

  /** The moment of a look, for `isCurrent`. */
  now(): number {
    this.#catchUp();
    return this.#clock;
  }

  /** Whether a look from `moment` still holds for these paths, and all below them. */
  isCurrent(moment: number, footprint: () => Footprint): boolean {
    if (moment < this.epoch) return false;
    if (moment >= this.#lastWrite) return true;
    const { paths, andAbove } = footprint();
    const isLater = (when = 0) => when > moment;
    return !paths.some((path) => isLater(this.#writtenBelow.get(path))) &&
      !andAbove.some((path) => isLater(this.#written.get(path)));
  }

  noteWrites({ paths, andAbove }: Footprint): void {
    this.#listings.clear();
    this.#lastWrite = ++this.#clock;
    for (const path of paths) this.#written.set(path, this.#clock);
    for (const path of andAbove) this.#writtenBelow.set(path, this.#clock);
  }

  /** Outdates every look. */
  reset(): void {
    this.#listings.clear();
    this.#lastReset = ++this.#clock;
  }

  #catchUp(): void {
    if (this.activity() === this.#seenActivity) return;
    this.#seenActivity = this.activity();
    this.reset();
  }
}
