// Answers `--complete`. A shell's script passes its line as text, so nothing that the user typed is ever evaluated.
import { type Candidate, candidatesFor, type Load } from "./candidates.ts";
import type { Flag, Shell } from "../flags/flag_types.ts";

/** For `--complete -- WORDS`, as Invoke answers it: all that fits the context, for the caller to filter. */
export async function completeWords(
  argv: readonly string[],
  program: string,
  flags: readonly Flag[],
  load: Load,
): Promise<string[]> {
  const words = argv.slice(argv[0] === "--" ? 1 : 0);
  if (words[0] === program) words.shift();
  const last = words.at(-1) ?? "";
  const inPlace = await candidatesFor(words.slice(0, -1), last, flags, load);
  const isWhole = inPlace.some(([word]) => word === last) && !last.endsWith("=");
  return (isWhole ? await candidatesFor(words, "", flags, load) : inPlace).map(([word]) => word);
}

/** For the scripts: the lines that `shell` needs to complete `line`, which ends at the cursor. */
export async function completeLine(shell: Shell, line: string, flags: readonly Flag[], load: Load): Promise<string[]> {
  const { words: [, ...words], quote } = splitLine(line, shell === "powershell" ? "`" : "\\");
  const current = words.pop() ?? "";
  const matches = (await candidatesFor(words, current, flags, load))
    .filter(([word]) => word.startsWith(current) && !/\p{Cc}/u.test(word));
  if (shell === "bash") return matches.map(([word]) => forBash(word, current, quote));
  return matches.map(([word, description = ""]: Candidate) => `${word}\t${description.replace(/\p{Cc}/gu, " ")}`);
}

/** bash inserts a reply as it is, in place of what follows the last `=`, `:` or open quote. */
function forBash(word: string, current: string, quote: string): string {
  const replaced = splitLine(quote + (Deno.env.get("DUTY_COMPLETE_WORD") ?? current), "\\").words.at(-1)!;
  const text = word.slice(Math.max(0, current.length - replaced.length));
  if (quote === "'") return text.replaceAll("'", `'\\''`);
  if (quote === '"') return text.replace(/["$`\\]/g, "\\$&").replaceAll("!", '"\\!"');
  return text.replace(/[^\p{L}\p{N}_.,:=/+%-]/gu, "\\$&") + (word.endsWith("=") ? "" : " ");
}

/** The words of a line, of which the last may be empty, and the quote that is still open. */
export function splitLine(line: string, escape: string): { words: string[]; quote: string } {
  const words = [""];
  let quote = "";
  let started = false;
  for (let i = 0; i < line.length; i++) {
    const character = line[i];
    if (!quote && /\s/.test(character)) {
      if (started) words.push("");
      started = false;
      continue;
    }
    started = true;
    const escapes = character === escape && (!quote || (quote === '"' && '"$`\\'.includes(line[i + 1])));
    if (escapes) words[words.length - 1] += line[++i] ?? "";
    else if (character === quote) quote = "";
    else if (!quote && "'\"".includes(character)) quote = character;
    else words[words.length - 1] += character;
  }
  return { words, quote };
}
