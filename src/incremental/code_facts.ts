// The code of a duty: the dutyfile, and the local modules and packages that it imports.
import { kept } from "../core/memo.ts";
import { hashText } from "../files/hash.ts";
import type { Facts } from "../store/record.ts";
import { fromFileUrl, isWithin, relative, stat } from "../core/path.ts";
import { ModuleResolver, type ResolvedModules } from "../runtime/module_resolver.ts";

export interface Code {
  readonly facts: Facts;
  /** Why they may not be complete, if so. */
  readonly doubt?: string;
  /** The absolute paths of its modules. */
  readonly paths: ReadonlySet<string>;
}

/** Scans and digests each dutyfile, and each module, once. */
export class CodeFacts {
  readonly #resolver = new ModuleResolver();
  readonly #byEntry = new Map<string, Code>();
  readonly #digests = new Map<string, string>();

  constructor(private readonly project: string) {}

  /** `entry` is the URL of a dutyfile. */
  of(entry: string): Code {
    return kept(this.#byEntry, entry, () => this.#describe(this.#resolver.modulesOf(entry)));
  }

  #describe(modules: ResolvedModules): Code {
    const { entry, local, resolutions } = modules;
    const paths = new Set(local.keys());
    if (local.size === 0) return { facts: {}, paths, doubt: "its code is not in a local file" };
    const facts = Object.fromEntries(
      [...local].map(([path, text]) => [`module ${this.#show(path)}`, this.#digest(path, text)]),
    );
    const portable = (targets: string[]) => [...new Set(targets.flatMap((it) => this.#portable(it, paths)))];
    const packages = [...resolutions].map(([name, targets]) => [name, portable(targets)]);
    facts[`the packages that ${this.#show(fromFileUrl(entry))} imports`] = hashText(JSON.stringify(packages));
    return { facts, paths, doubt: this.#doubtAbout(modules) };
  }

  #doubtAbout({ local, unreadable, unlexed, computed }: ResolvedModules): string | undefined {
    // The code that runs was read earlier than this, and may not be what is there now.
    const isNewer = (time: number) => time >= performance.timeOrigin && time <= Date.now() + 1;
    const edited = local.keys().find((path) => isNewer(Number(stat(path)?.mtime)));
    if (edited) return `${this.#show(edited)} was edited while duty ran`;
    if (unreadable) return `the import map of ${this.#show(unreadable)} cannot be read`;
    if (unlexed) return `the imports of ${this.#show(unlexed)} cannot be read`;
    return computed && `${this.#show(computed)} has an import() whose target cannot be known`;
  }

  /** Text cannot hold all the bytes of a module such as one in WebAssembly. */
  #digest(path: string, text: string): string {
    const exact = () => text.includes("\ufffd") ? Deno.readFileSync(path).toBase64() : text;
    return kept(this.#digests, path, () => hashText(exact()));
  }

  /** Where an import leads, in words that are the same on any machine. A package's path has its version in it. */
  #portable(target: string, modules: ReadonlySet<string>): string[] {
    if (!target.startsWith("file:")) return target ? [target] : [];
    const path = fromFileUrl(target);
    if (modules.has(path)) return [this.#show(path)];
    return isWithin(path, this.project) ? [] : /.*\/(\d+\.\d+\.[^/]+)\//.exec(target)?.slice(1) ?? [];
  }

  #show(path: string): string {
    return relative(this.project, path);
  }
}
