import type { Reporter } from "../report/reporter.ts";
import type { Listener } from "./journal.ts";

/** `--why`. */
export function whyReport(reporter: Reporter): Listener {
  return ({ task, settings }, event) => {
    if (event.kind === "outdated") reporter.say(`${task.name} runs because ${event.reason}`, settings.options.fmt);
    if (event.kind === "remark") reporter.say(`${task.name} ${event.words}`, settings.options.fmt);
  };
}
