// The paths that a member's TypeScript configs lead to.
import { attempt } from "../../core/error.ts";
import { dirname, realPath, resolve, stat, upward } from "../../core/path.ts";
import { readText } from "../../core/text_file.ts";
import { type Manifest, type PackageFolder, parseManifest, tableIn } from "../manifests.ts";

const CONFIG = /^[jt]sconfig(\..+)?\.json$/;

export class TsConfigs {
  readonly #parsed = new Map<string, Manifest>();

  /** `folderOf` gives the folder of the member with a package's name. */
  constructor(private readonly folderOf: (packageName: string) => string | undefined) {}

  /** They are absolute. A pattern is cut off before its first wildcard. */
  pathsOf({ folder, entries }: PackageFolder): string[] {
    const chains = [...entries].filter((name) => CONFIG.test(name)).map((name) => this.#chainOf(resolve(folder, name)));
    return [...new Set(chains.flatMap((chain) => [...chain.slice(1), ...this.#namedIn(chain, folder)]))];
  }

  /** The files that `tsBuildInfoFile` names in these configs, and in those that they refer to. */
  buildInfoFilesOf(configs: readonly string[]): string[] {
    const asFile = (path: string) => stat(path)?.isDirectory ? resolve(path, "tsconfig.json") : path;
    const all = new Set(configs.map(asFile));
    for (const file of all) for (const path of this.#referencesOf(file)) all.add(asFile(resolve(dirname(file), path)));
    return [...all].flatMap((config) =>
      this.#chainOf(config).flatMap((file) =>
        strings(tableIn(this.#read(file), "compilerOptions").tsBuildInfoFile)
          .map((path) => resolve(dirname(file), path.replace("${configDir}", () => dirname(config))))
      )
    );
  }

  #referencesOf(file: string): string[] {
    return strings([this.#read(file).references].flat().map((it) => (it as Manifest | undefined)?.path));
  }

  /** The config and all that it extends, the strongest first. */
  #chainOf(file: string, seen = new Set<string>()): string[] {
    if (seen.has(file)) return [];
    seen.add(file);
    const bases = strings(this.#read(file).extends).reverse().flatMap((it) => this.#locate(it, dirname(file)) ?? []);
    return [file, ...bases.flatMap((base) => this.#chainOf(base, seen))];
  }

  #namedIn(chain: readonly string[], folder: string): string[] {
    const inForce = (key: string, table?: string) => {
      const valueIn = (file: string) => (table ? tableIn(this.#read(file), table) : this.#read(file))[key];
      const file = chain.find((it) => valueIn(it) !== undefined);
      return { value: file && valueIn(file), base: dirname(file ?? chain[0]) };
    };
    const placed = ({ value, base }: { value: unknown; base: string }) =>
      strings(value).map((path) =>
        resolve(base, path.replace("${configDir}", () => folder).replace(/[^/]*[*?].*/, ""))
      );
    const paths = inForce("paths", "compilerOptions");
    const [baseUrl = paths.base] = placed(inForce("baseUrl", "compilerOptions"));
    return [
      { value: Object.values(paths.value ?? {}).flat(), base: baseUrl },
      { value: this.#referencesOf(chain[0]), base: folder },
      ...["include", "files"].map((key) => inForce(key)),
      ...["typeRoots", "rootDirs"].map((key) => inForce(key, "compilerOptions")),
    ].flatMap(placed);
  }

  #locate(specifier: string, from: string): string | undefined {
    const asFile = (path: string) => [path, `${path}.json`, `${path}/tsconfig.json`].find((it) => stat(it)?.isFile);
    if (/^(\.|\/|\w:)/.test(specifier)) return asFile(resolve(from, specifier)) ?? resolve(from, specifier);
    const [, name, rest = ""] = /^((?:@[^/]+\/)?[^/]*)(?:\/(.*))?/.exec(specifier)!;
    const member = this.folderOf(name);
    // Where an `exports` map has the file elsewhere, the manifest stands for the member.
    if (member) return asFile(resolve(member, rest)) ?? resolve(member, "package.json");
    const installed = upward(from).map((it) => asFile(resolve(it, "node_modules", specifier))).find(Boolean);
    return installed && realPath(installed);
  }

  /** One that is broken is for the compiler to report. */
  #read(file: string): Manifest {
    if (!this.#parsed.has(file)) this.#parsed.set(file, attempt(() => parseManifest(readText(file))) ?? {});
    return this.#parsed.get(file)!;
  }
}

function strings(value: unknown): string[] {
  return [value].flat().filter((it) => typeof it === "string");
}
