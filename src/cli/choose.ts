import { DutyError } from "../core/error.ts";
import type { Registry } from "../define/registry.ts";
import { pick } from "../report/terminal/picker.ts";
import { ask } from "../report/terminal/questions.ts";
import { isInteractive } from "../report/terminal/style.ts";
import { Terminal } from "../report/terminal/terminal.ts";
import { parameterFlags } from "./flags/duty_flags.ts";
import { listedDuties, type Shown } from "./info/listed.ts";

/** Lets the user pick a duty and fill in what it requires. Returns the words of a command line. */
export async function choose(registry: Registry, shown: Shown): Promise<string[]> {
  if (!Deno.stdin.isTerminal() || !isInteractive(Terminal.shared.stderr)) {
    throw new DutyError("--choose needs a terminal. Use --list");
  }
  const listed = registry.namespaces.flatMap((namespace) => listedDuties(namespace, shown));
  const items = listed.map((it) => ({ ...it, name: it.fullName }));
  const { name, duty } = await pick(items);
  const words = [name];
  for (const { long: [flag], value, parameter, negated } of parameterFlags(duty)) {
    if (!parameter.required || negated) continue;
    words.push(`--${flag}=${await ask(`${flag} <${value}>:`, { secret: parameter.secret })}`);
  }
  return words;
}
