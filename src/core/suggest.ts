/** What users of other runners type, by its kind, and what it is here. */
const HABITS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  flag: {
    "--continue": "--keep-going",
    "--concurrency": "--jobs",
    "--dry-run": "--dry, or --graph",
    "--no-cache": "--force",
    "--summarize": "--events FILE",
    "--output-logs": "--log DUTY",
  },
  option: {
    dependsOn: 'pre, as in pre: ["^build"]',
    persistent: "service",
    deps: "pre",
    sources: "inputs",
    generates: "outputs",
  },
};

/** Words the error for a name that does not exist: `unknown duty "biuld". Did you mean "build"?` */
export function unknown(kind: string, name: string, known: Iterable<string>): string {
  const here = Object.hasOwn(HABITS[kind] ?? {}, name) && HABITS[kind][name];
  return `unknown ${kind} ${JSON.stringify(name)}${here ? `. Here that is ${here}` : suggestion(name, known)}`;
}

/** `. Did you mean "…"?` with the nearest known name, or nothing if none is near. */
export function suggestion(name: string, known: Iterable<string>): string {
  const typed = name.toLowerCase();
  let best: string | undefined;
  let limit = Math.max(1, Math.floor(typed.replace(/^-+/, "").length / 3)) + 1;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const isPart = typed.length > 2 && (lower.startsWith(typed) || lower.endsWith(`.${typed}`));
    const score = isPart ? 1.5 : distance(typed, lower);
    if (score < limit) [best, limit] = [candidate, score];
  }
  return best === undefined ? "" : `. Did you mean ${JSON.stringify(best)}?`;
}

/** Edit distance in which two swapped letters, the commonest typo, count as one edit. */
function distance(a: string, b: string): number {
  let twoBack: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], twoBack[j - 2] + 1);
      }
    }
    [twoBack, previous] = [previous, row];
  }
  return previous[b.length];
}
