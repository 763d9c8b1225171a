import { after } from "../core/wait.ts";
import { duration } from "./duration.ts";
import type { Reporter } from "./reporter.ts";

const FIRST_SECONDS = 10;
const LATER_SECONDS = 30;

/** Says now and then that a command is still running, where no progress line can. Returns the way to stop. */
export function heartbeat(name: string, reporter: Reporter): () => void {
  let stop: () => void;
  const beat = (seconds: number) => {
    reporter.warn(`still running after ${duration(seconds)}: ${name.split("\n")[0]}`);
    stop = after(LATER_SECONDS, () => beat(seconds + LATER_SECONDS));
  };
  stop = after(FIRST_SECONDS, () => beat(FIRST_SECONDS));
  return () => stop();
}
