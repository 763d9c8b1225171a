/** What the npm package's launcher, in scripts/npm, tells the `deno` that it starts. */
export interface Launched {
  /** How this process was started. */
  readonly command: readonly string[];
  /** The deno.json that it was started with. Without one, every name of the library leads to this copy. */
  readonly config?: string;
  /** The flag that keeps Deno from writing that config's lock file. */
  readonly lockFlag: string;
  /** Resolves a specifier as a module in the first working folder would. */
  resolve(specifier: string): string;
}

export function launched(): Launched | undefined {
  return Reflect.get(globalThis, Symbol.for("duty.launched"));
}
