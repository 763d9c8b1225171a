import type { Channel } from "./channel.ts";

const NAMES = [
  "bold",
  "dim",
  "italic",
  "underline",
  "inverse",
  "black",
  "red",
  "green",
  "yellow",
  "blue",
  "magenta",
  "cyan",
  "white",
] as const;

export type Style = Readonly<Record<typeof NAMES[number], (text: string) => string>>;

export const PLAIN = Object.fromEntries(NAMES.map((name) => [name, (text: string) => text])) as Style;

/** Whether the cursor can be moved on `channel`. */
export function isInteractive(channel: Channel): boolean {
  return channel.isTerminal && Deno.env.get("TERM") !== "dumb";
}

/** Colours for `channel`, or none. `FORCE_COLOR` wins over `NO_COLOR`, as it does in Deno itself. */
export async function styleFor(channel: Channel): Promise<Style> {
  const force = Deno.env.get("FORCE_COLOR");
  const coloured = force ? force !== "0" && force !== "false" : isInteractive(channel) && !Deno.env.get("NO_COLOR");
  if (!coloured) return PLAIN;
  const { loadPackage } = await import("../../runtime/load_package.ts");
  return await loadPackage("@std/fmt/colors").catch(() => PLAIN) as Style; // Colour is not worth failing for.
}

export function withoutColour(text: string): string {
  // deno-lint-ignore no-control-regex
  return text.replace(/\x1b\[[\d;]*m/g, "");
}
