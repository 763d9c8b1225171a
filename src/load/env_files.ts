import { stat } from "../core/path.ts";
import { lastOfEach, variableKey } from "../core/variables.ts";
import { Expansion, looksUnexpanded, type Template } from "./env_expansion.ts";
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
  /** What each variable was set to, by its key. */
  readonly #set = new Map<string, string>();
  /** The values for the whole process as they were written, the winners first. */
  readonly #templates: Template[] = [];
  readonly #unexpanded = new Set<string>();
  #expands = false;

  /** The names of the variables that seem to need `expand`. */
  get unexpanded(): string[] {
    return this.#expands ? [] : [...this.#unexpanded];
  }

  /** Among `paths`, the later file wins. */
  load(paths: readonly string[], { required }: { required: boolean }): void {
    const unseen = paths.filter((path) => !this.read.includes(path) && !this.missing.includes(path));
    const { values, templates } = this.#variablesIn(unseen, required);
    this.#templates.push(...templates);
    for (const [name, value] of values) {
      this.defined.add(name);
      if (!this.#set.has(variableKey(name)) && !this.#isReal(name)) this.#assign(name, value);
    }
  }

  /** Expands the values that are loaded, but for those that code has changed since, and has `variablesOf` do so too. */
  expand(): void {
    this.#expands = true;
    const isAsSet = (name: string) =>
      this.#set.has(variableKey(name)) && this.#set.get(variableKey(name)) === Deno.env.get(name);
    const outer = (name: string) => isAsSet(name) ? undefined : Deno.env.get(name);
    const expansion = new Expansion(this.#templates, outer);
    for (const name of [...this.defined].filter(isAsSet)) this.#assign(name, expansion.valueOf(name)!);
  }

  /**
   * The variables of files that hold for some duties only. They win over all but the real environment, whose value
   * they then have, so that a fingerprint covers it.
   */
  variablesOf(paths: readonly string[]): Record<string, string> {
    const { values, templates } = this.#variablesIn(paths, false);
    const real = (name: string) => this.#isReal(name) ? Deno.env.get(name) : undefined;
    const expansion = this.#expands && new Expansion(templates, real, (name) => Deno.env.get(name));
    return Object.fromEntries(
      values.map(([name, value]) => [name, expansion ? expansion.valueOf(name)! : real(name) ?? value]),
    );
  }

  /** Call once the environment is as commands will get it. */
  announce(): void {
    const own = [...this.#set.keys()].filter((name) => Deno.env.has(name)).map(checksumOf);
    if (own.length > 0) {
      Deno.env.set(FROM_FILES, [...new Set([...own, ...this.#outer])].slice(0, MOST_CHECKSUMS).join(" "));
    }
  }

  #assign(name: string, value: string): void {
    Deno.env.set(name, value);
    this.#set.set(variableKey(name), value);
  }

  #variablesIn(paths: readonly string[], required: boolean): { values: [string, string][]; templates: Template[] } {
    const present = paths.filter((path) => required || stat(path));
    this.read.push(...present);
    this.missing.push(...paths.filter((path) => !present.includes(path)));
    const variables = present.flatMap(readEnvFile);
    const pairs = variables.map(({ name, value }) => [name, value] as const);
    for (const pair of pairs) this.seen.push(pair);
    const names = new Set(pairs.map(([name]) => name));
    const isKnown = (name: string) => names.has(name) || Deno.env.has(name);
    for (const it of variables) {
      if (looksUnexpanded(it, isKnown) && !this.#isReal(it.name)) this.#unexpanded.add(it.name);
    }
    return { values: Object.entries(lastOfEach(pairs)), templates: variables.reverse() };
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
