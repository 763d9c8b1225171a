import { stat } from "../core/path.ts";
import { lastOfEach, variableKey } from "../core/variables.ts";
import { readEnvFile } from "./env_file.ts";

/** Tells a duty that this one starts which variables came from files, by a checksum of each name and value. */
const FROM_FILES = "DUTY_FROM_ENV_FILES";
/** Linux refuses to start a program with a variable of 128 KiB. */
const MOST_CHECKSUMS = 12_000;

/** Loads env files into the process. The real environment wins, then the files of each `load` over those of later ones. */
export class EnvFiles {
  /** The names of all the variables that the files define. */
  readonly defined: Set<string> = new Set();
  /** Every variable in the files, also those that have lost to another value. */
  readonly seen: (readonly [name: string, value: string])[] = [];
  readonly read: string[] = [];
  readonly missing: string[] = [];
  readonly #outer = new Set(Deno.env.get(FROM_FILES)?.split(" "));
  readonly #set = new Set<string>();

  /** Among `paths`, the later file wins. */
  load(paths: readonly string[], { required }: { required: boolean }): void {
    const unseen = paths.filter((path) => !this.read.includes(path) && !this.missing.includes(path));
    for (const [name, value] of this.#variablesIn(unseen, required)) {
      this.defined.add(name);
      if (this.#set.has(variableKey(name)) || this.#isReal(name)) continue;
      Deno.env.set(name, value);
      this.#set.add(variableKey(name));
    }
  }

  /**
   * The variables of files that hold for some duties only. They win over all but the real environment, whose value
   * they then have, so that a fingerprint covers it.
   */
  variablesOf(paths: readonly string[]): Record<string, string> {
    const variables = [...this.#variablesIn(paths, false)];
    return Object.fromEntries(
      variables.map(([name, value]) => [name, this.#isReal(name) ? Deno.env.get(name)! : value]),
    );
  }

  /** Call once the environment is as commands will get it. */
  announce(): void {
    const own = [...this.#set].filter((name) => Deno.env.has(name)).map(checksumOf);
    if (own.length > 0) {
      Deno.env.set(FROM_FILES, [...new Set([...own, ...this.#outer])].slice(0, MOST_CHECKSUMS).join(" "));
    }
  }

  #variablesIn(paths: readonly string[], required: boolean): Map<string, string> {
    const present = paths.filter((path) => required || stat(path));
    this.read.push(...present);
    this.missing.push(...paths.filter((path) => !present.includes(path)));
    const variables = present.flatMap(readEnvFile);
    for (const variable of variables) this.seen.push(variable);
    return new Map(Object.entries(lastOfEach(variables)));
  }

  /** One that an outer duty has loaded is not, unless someone in between has changed it. */
  #isReal(name: string): boolean {
    return Deno.env.has(name) && !this.#set.has(variableKey(name)) && !this.#outer.has(checksumOf(name));
  }
}

/** 32-bit FNV-1a. */
function checksumOf(name: string): string {
  const text = `${variableKey(name)}=${Deno.env.get(name)}`;
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(36);
}
