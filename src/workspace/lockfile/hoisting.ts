// Where pnpm lets a member import what it does not declare.
import { resolve } from "../../core/path.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import type { FoundWorkspace } from "../members.ts";

export interface Hoisting {
  /** The setting under which the lock file does not tell what each member finds. */
  readonly obstacle?: string;
  /** A package with one of these in its name is linked into the root. */
  readonly publicWords: readonly string[];
}

/** A flag of the install leaves its only trace in this file, which is JSON or YAML. */
export const INSTALL_NOTE = "node_modules/.modules.yaml";

/** pnpm's default until version 10. */
const ONCE_PUBLIC = ["eslint", "prettier"];

/** For each setting, the values that leave members apart, with one lock file in the root. */
const HARMLESS: Readonly<Record<string, RegExp>> = {
  nodelinker: /^(isolated)?$/,
  shamefullyhoist: /^(false)?$/,
  hoistpattern: /^(\[\]|\*|\["\*"\])?$/,
  publichoistpattern: /^(\[\])?$/,
  sharedworkspacelockfile: /^(true)?$/,
  gitbranchlockfile: /^(false)?$/,
  lockfile: /^(true)?$/,
  lockfiledir: /^$/,
};

export function hoistingOf({ folder, root, scripts }: FoundWorkspace): Hoisting {
  const isHarmful = ([key, value]: readonly string[]) =>
    HARMLESS[key.toLowerCase().replace(/[^a-z]/g, "")]?.test?.(value) === false;
  const setting = scripts.settings.find(isHarmful)?.[0].replace("[]", "");
  const major = Number(/^pnpm@(\d+)/.exec(`${root.packageJson?.packageManager}`)?.[1]);
  const publicWords = major >= 10 ? [] : ONCE_PUBLIC;
  if (setting) return { publicWords, obstacle: `pnpm has the setting ${setting}` };
  return { publicWords, obstacle: wasHoisted(folder, publicWords) ? "the install has hoisted packages" : undefined };
}

function wasHoisted(folder: string, publicWords: readonly string[]): boolean {
  const text = readOrEmpty(resolve(folder, INSTALL_NOTE));
  const list = /\bpublicHoistPattern"?:\s*(\[[^\]]*\]|(- .*\s*)*)/.exec(text)?.[1] ?? "";
  const patterns = list.match(/[^\s"',[\]]+/g)?.filter((it) => it !== "-") ?? [];
  return /\bnodeLinker"?: "?(hoisted|pnp)/.test(text) ||
    patterns.some((pattern) => !publicWords.some((word) => pattern === `*${word}*`));
}
