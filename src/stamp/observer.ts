import { attempt } from "../core/error.ts";
import { isWithin, resolve, shorten } from "../core/path.ts";
import { type GitAnswer, gitListeners } from "../workspace/git/git.ts";
import {
  fillRow,
  infoOrNothing,
  isSettled,
  type Observations,
  type Probe,
  PROBES,
  ROW_LENGTH,
} from "./observations.ts";

/** Deno's functions, by the probe that tells when their answer may be another. Each also has a form with `Sync`. */
const READERS = { stat: ["readFile", "readTextFile", "readDir", "open"], lstat: ["readLink"] } as const;

/**
 * Notes all that is asked of the file system while it is on. It stands in front of Deno's own functions, so a rule of
 * staleness that is added elsewhere cannot be forgotten here. None of the user's code runs meanwhile.
 */
export class Observer implements Disposable {
  /** False once something was seen that could change without a sign. */
  isComplete = true;
  readonly gitAnswers: GitAnswer[] = [];
  readonly #seen = new Map<string, Float64Array>();
  readonly #realPaths: Record<string, string> = {};
  readonly #restore = new DisposableStack();
  readonly #cwd = Deno.cwd();
  #processes = 0;

  /** Of the folder `state`, only the duties' records bear on a skip. */
  constructor(private readonly state: string) {
    const { statSync, lstatSync, realPathSync, Command } = Deno;
    const look = (probe: Probe, path: string | URL) =>
      this.#note(probe, path, () => probe === "lstat" ? lstatSync(path) : statSync(path));
    this.#replace("statSync", (path: string) => look("stat", path) ?? statSync(path));
    this.#replace("lstatSync", (path: string) => look("lstat", path) ?? lstatSync(path));
    for (const probe of ["stat", "lstat"] as const) {
      for (const name of [probe, ...READERS[probe].flatMap((it) => [it, `${it}Sync`] as const)]) {
        const read = Deno[name] as (...args: unknown[]) => unknown;
        this.#replace(name, (path: string, ...more: unknown[]) => (look(probe, path), read(path, ...more)));
      }
    }
    this.#replace("realPathSync", (path: string) => {
      this.#realPaths[path] = attempt(() => realPathSync(path)) ?? "";
      return this.#realPaths[path] || realPathSync(path);
    });
    const construct = (_: unknown, args: unknown[]) => (this.#processes++, Reflect.construct(Command, args));
    this.#replace("Command", new Proxy(Command, { construct }));
    const onGit = (answer: GitAnswer) => void (answer.args[0] === "ls-files" && this.gitAnswers.push(answer));
    gitListeners.add(onGit);
    this.#restore.defer(() => gitListeners.delete(onGit));
  }

  /** Nothing if they would not tell of every change. What changed last comes first, as it is likely to change again. */
  get observations(): Observations | undefined {
    if (!this.isComplete || this.#processes !== this.gitAnswers.length) return undefined;
    const seen = [...this.#seen].sort(([, a], [, b]) => Math.trunc(b[4] / 60_000) - Math.trunc(a[4] / 60_000));
    const rows = new Float64Array(seen.length * ROW_LENGTH);
    seen.forEach(([, row], i) => rows.set(row, i * ROW_LENGTH));
    return { paths: seen.map(([key]) => key), rows, realPaths: this.#realPaths };
  }

  [Symbol.dispose](): void {
    this.#restore.dispose();
  }

  #note(probe: Probe, given: string | URL, look: () => Deno.FileInfo): Deno.FileInfo | undefined {
    if (typeof given !== "string") return void (this.isComplete = false);
    // Where duty's output goes is in the plan's key.
    if (given.startsWith("/dev/std")) return undefined;
    const isState = given.includes(".duty") && isWithin(resolve(this.#cwd, given), this.state);
    if (isState && !/duties[\\/]\w+\.json$/.test(given)) return undefined;
    if (isState) probe = "identity";
    let info: Deno.FileInfo | undefined;
    try {
      info = infoOrNothing(look);
    } catch {
      this.isComplete = false;
    }
    if (info && !isSettled(probe, info)) this.isComplete = false;
    const key = PROBES.indexOf(probe) + shorten(given, this.#cwd);
    // The first look counts: whatever has changed since will show.
    if (!this.#seen.has(key)) {
      const row = new Float64Array(ROW_LENGTH);
      fillRow(row, 0, probe, info);
      this.#seen.set(key, row);
    }
    if (!this.isComplete) this.#restore.dispose();
    return info;
  }

  #replace(name: keyof typeof Deno, value: unknown): void {
    const original = Object.getOwnPropertyDescriptor(Deno, name)!;
    Object.defineProperty(Deno, name, { value, writable: true, configurable: true, enumerable: true });
    this.#restore.defer(() => Object.defineProperty(Deno, name, original));
  }
}
