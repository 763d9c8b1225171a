/** The clock that dates files runs up to this far behind the one that a program reads. */
export const LAG_MS = 20;
/** A time without a fraction may come from a clock that ticks so seldom. */
const COARSE_TICK_MS = 2000;

/** Whether a file with this `time` is sure to get another from any edit that comes after `now`. */
export function isSettledAt(now: number, time: number, marginMs: number = 5 * LAG_MS): boolean {
  return time < now - (time % 1000 === 0 ? COARSE_TICK_MS : marginMs);
}
