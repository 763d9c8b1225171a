// The ways to declare one of the runner's flags.
import { RUN_OPTIONS, type RunOptions } from "../../command/options.ts";
import { messageOf } from "../../core/error.ts";
import { checkOptions, show } from "../../core/shape.ts";
import { suggestion } from "../../core/suggest.ts";
import { type Flag, type Options, UsageError } from "./flag_types.ts";

/** `"c capture"` is `-c` and `--capture`. */
export function flag(names: string, help: string, set: Options | Flag["set"], more: Partial<Flag> = {}): Flag {
  const words = names.split(" ");
  const short = words[0].length === 1 ? words.shift() : undefined;
  return { long: words, short, help, set: typeof set === "function" ? set : () => set, ...more };
}

export function runFlag(
  names: string,
  help: string,
  set: RunOptions | ((text: string) => object),
  more?: Partial<Flag>,
): Flag {
  return flag(names, help, (text) => {
    const run = typeof set === "function" ? set(text) : set;
    try {
      checkOptions(run, RUN_OPTIONS);
    } catch (error) {
      throw new UsageError(messageOf(error) + (more?.value === "FORMAT" ? "" : suggestion(text, more?.choices ?? [])));
    }
    return { run };
  }, { local: "both", ...more });
}

export function textFlag(names: string, value: string, help: string, key: keyof Options, more?: Partial<Flag>): Flag {
  return flag(names, help, (text) => {
    if (more?.choices && !more.choices.includes(text) && (text || !more.optional)) {
      const problem = `must be one of ${more.choices.join(", ")}, got ${show(text)}`;
      throw new UsageError(`--${names.split(" ").at(-1)} ${problem}${suggestion(text, more.choices)}`);
    }
    return { [key]: text };
  }, { value, ...more });
}

export function countFlag(names: string, help: string, key: keyof Options): Flag {
  return flag(names, help, (text) => {
    if (/^[1-9]\d*$/.test(text)) return { [key]: Number(text) };
    throw new UsageError(`--${names.split(" ").at(-1)} must be a whole number above 0, got ${show(text)}`);
  }, { value: "N" });
}
