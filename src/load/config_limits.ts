// Far above real use. They are there so that a runaway file is refused at once, and does not hang every run.
import { DutyError } from "../core/error.ts";

export const LIMITS = {
  mebibytes: 4,
  depth: 100,
  values: 100_000,
  variables: 10_000,
  /** Aliases times the file's size. The parser itself copies what `<<` merges, so this is checked before it starts. */
  yamlAliasMebibytes: 32,
};

export const TOO_DEEP = `values are nested more than ${LIMITS.depth} levels deep`;

/** Walks the values as their users will, so what an alias names counts each time that it is used. */
export function checkExpansion(root: unknown): void {
  let values = 0;
  let characters = 0;
  const visit = (key: string, value: unknown, depth: number): void => {
    values++;
    characters += key.length + (typeof value === "string" ? value.length : 0);
    if (depth > LIMITS.depth) throw new DutyError(TOO_DEEP);
    if (values > LIMITS.values) throw new DutyError(`the file expands to more than ${LIMITS.values} values`);
    if (characters > LIMITS.mebibytes * 2 ** 20) {
      throw new DutyError(`the file expands to more than ${LIMITS.mebibytes} MiB`);
    }
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return;
    for (const [name, inner] of Object.entries(value)) visit(name, inner, depth + 1);
  };
  visit("", root, 0);
}

export function checkYamlAliases(text: string): void {
  const namesAfter = (sign: RegExp) => text.match(sign)?.map((word) => word.slice(1)) ?? [];
  const anchors = new Set(namesAfter(/&[^\s,[\]{}]+/g));
  const aliases = namesAfter(/\*[^\s,[\]{}]+/g).filter((name) => anchors.has(name)).length;
  const most = Math.floor(LIMITS.yamlAliasMebibytes * 2 ** 20 / text.length);
  if (aliases > most) throw new DutyError(`a file of this size may use ${most} aliases, and this one has ${aliases}`);
}
