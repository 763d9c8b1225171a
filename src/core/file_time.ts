/** How long two edits may get the same time. One without a fraction may come from a clock that ticks every 2 s. */
const TICK_MS = { coarse: 2000, fine: 100 };

/** Whether a file with this `time` is sure to get another from any edit that comes after `now`. */
export function isSettledAt(now: number, time: number): boolean {
  return time < now - (time % 1000 === 0 ? TICK_MS.coarse : TICK_MS.fine);
}
