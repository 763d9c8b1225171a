import type { ResolvedCommand } from "./command.ts";
import type { RunOptions } from "./options.ts";

/** A comment, or a line such as `set -eu`, which says nothing of what a script is for. */
const PREAMBLE = /^(#|set\s+[-+][^;&|]*$)/;
/** The end of a line that the next one completes. */
const GOES_ON = /(\\|&&|\||\s['"])$/;

/** Gives a command of several lines a title of one, unless its options say what to show. */
export function withTitle<Options extends RunOptions>({ text }: ResolvedCommand, options: Options): Options {
  if (options.title || options.command !== undefined || !/[\r\n]/.test(text)) return options;
  return { ...options, title: summaryOf(text) };
}

function summaryOf(script: string): string {
  const lines = script.split(/[\r\n]/).map((line) => line.trim()).filter(Boolean);
  const telling = lines.some((line) => !PREAMBLE.test(line)) ? lines.filter((line) => !PREAMBLE.test(line)) : lines;
  let title = telling.shift() ?? "";
  while (GOES_ON.test(title) && telling.length > 0 && title.length < 60) {
    title = `${title.replace(/\s*\\$/, "")} ${telling.shift()}`;
  }
  return telling.length > 0 ? `${title.replace(/\s*\\$/, "")} …` : title;
}
