import { attempt, DutyError } from "../../core/error.ts";
import { show } from "../../core/shape.ts";
import { SECRETS } from "../secrets.ts";
import { Channel } from "./channel.ts";
import { harmless } from "./controls.ts";
import { Keyboard } from "./keyboard.ts";
import { GAVE_WAY, readLine } from "./line_editor.ts";
import { Terminal } from "./terminal.ts";
import { takeTurn } from "./turns.ts";

export interface PromptOptions {
  readonly default?: string;
  readonly choices?: readonly string[];
  /** Shows nothing of what is typed. */
  readonly secret?: boolean;
}

export async function confirm(question: string, signal: AbortSignal): Promise<boolean> {
  return /^y(es)?$/i.test(await readAnswer(`${question} [y/N] `, false, signal) ?? "");
}

/** `signal` is the run's. Before a run there is none, and Ctrl-C throws an `Interrupted`. */
export async function ask(question: string, options: PromptOptions, signal?: AbortSignal): Promise<string> {
  const { default: fallback = "", choices, secret = false } = options;
  const hints = secret ? [] : [choices && `(${choices.join("/")})`, fallback && `[${fallback}]`];
  const prompt = `${[question, ...hints].filter(Boolean).join(" ")} `;
  let advice = "";
  while (true) {
    const typed = await readAnswer(advice + prompt, secret, signal);
    if (typed === undefined) throw new DutyError(`no answer to ${show(question)}`);
    const answer = chosen(typed || fallback, choices);
    if (answer !== undefined) return answer;
    advice = secret ? "That is not one of the choices.\n" : `Choose one of ${choices!.map(show).join(", ")}.\n`;
  }
}

/** The choice that `answer` means, whatever its case. */
function chosen(answer: string, choices: readonly string[] | undefined): string | undefined {
  if (!choices || choices.includes(answer)) return answer;
  const matches = choices.filter((choice) => choice.toLowerCase() === answer.toLowerCase());
  return matches.length === 1 ? matches[0] : undefined;
}

/** `undefined` is the end of the input. If a command begins to ask meanwhile, it goes first. */
async function readAnswer(prompt: string, secret: boolean, signal?: AbortSignal): Promise<string | undefined> {
  const terminal = Terminal.shared;
  const mustGiveWay = () => !secret && terminal.showsQuestion;
  while (true) {
    using _ = await takeTurn(terminal, prompt.trim(), { secret, signal });
    using device = terminal.stderr.isTerminal ? undefined : openDevice();
    using keyboard = await Keyboard.open(signal);
    const screen = device ? new Channel(device) : terminal.stderr;
    const line = await readLine(harmless(SECRETS.mask(prompt)), { keyboard, screen, secret, mustGiveWay });
    if (line !== GAVE_WAY) return secret ? line : line?.trim();
  }
}

/** A question must be seen, also when stderr goes to a file. */
function openDevice(): Deno.FsFile | undefined {
  return attempt(() =>
    Deno.openSync(Deno.build.os === "windows" ? "CONOUT$" : "/dev/tty", { read: true, write: true })
  );
}
