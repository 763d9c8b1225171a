/** The one spelling by which names are listed and compared: `checkDocs` and `check_docs` are `check-docs`. */
export function kebab(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, "$1-$2")
    .replace(/([A-Z])([A-Z][a-z])/g, "$1-$2")
    .replace(/(?<=[^_.])_/g, "-")
    .toLowerCase();
}

/** For `sort`. It is the same in every locale. */
export function byName(a: { readonly name: string }, b: { readonly name: string }): number {
  return a.name < b.name ? -1 : Number(a.name > b.name);
}

export function firstLine(text: string): string {
  return text.trim().split(/\r?\n/, 1)[0];
}

/** Matches a whole name against `pattern`, in which `*` stands for any run of what `part` matches. */
export function wildcard(pattern: string, part = "."): RegExp {
  const [first, ...others] = pattern.split(/\*+/).map(RegExp.escape);
  const last = others.length > 0 ? `${part}*${others.pop()}` : "";
  // The earliest place for a piece is as good as any, and a lookahead keeps the search from coming back for another.
  const middle = others.map((piece, i) => `(?=(${part}*?${piece}))\\${i + 1}`).join("");
  return new RegExp(`^${first}${middle}${last}$`, "s");
}
