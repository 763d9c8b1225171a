import { type Dialect, hiddenFromCmd, quote, quoteProgram } from "./quote.ts";

/** A plain `prefix && command` would still run the `b` of `a; b`, so each shell is told to exit. */
const GUARDS: Readonly<Record<Dialect, (prefix: string, rest: string) => string>> = {
  posix: (prefix, rest) => `{ ${prefix}\n} || exit\n${rest}`,
  fish: (prefix, rest) => `begin; ${prefix}\nend; or exit\n${rest}`,
  powershell: (prefix, rest) => `${prefix}\nif (-not $?) { exit 1 }\n${rest}`,
  cmd: guardForCmd,
};

const STARTS: Readonly<Record<Dialect, string>> = { posix: "exec ", fish: "exec ", powershell: "& ", cmd: "" };

/** A script that runs `command` only if each of the `prefixes` succeeds, and in the state that they leave. */
export function afterPrefixes(
  prefixes: readonly string[],
  command: string | readonly string[],
  dialect: Dialect,
): string {
  const script = typeof command === "string"
    ? command
    : STARTS[dialect] + command.map((word, i) => (i === 0 ? quoteProgram : quote)(word, dialect)).join(" ");
  return prefixes.reduceRight((rest, prefix) => GUARDS[dialect](prefix, rest), script);
}

function guardForCmd(prefix: string, rest: string): string {
  // These would take in the rest of the line. Nothing else gets a block, which the `)` of "Program Files (x86)" ends.
  const closed = /(^|[&|(])[\s@]*(if|for)\b/i.test(prefix) ? `(${prefix})` : prefix;
  // A line's variables are expanded before any of it runs, so only a new cmd.exe sees those that the prefix sets.
  const later = rest.includes("%") ? `"%ComSpec%" /d /v:off /s /c ${hiddenFromCmd(`"${rest}"`)}` : rest;
  return `${closed}|| (exit 1) & ${later}`;
}
