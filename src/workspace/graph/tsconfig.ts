// The paths that a member's TypeScript configs lead to.
import { attempt } from "../../core/error.ts";
import { memoized } from "../../core/memo.ts";
import { dirname, realPath, resolve, stat, upward } from "../../core/path.ts";
import { reached } from "../../core/reached.ts";
import { readText } from "../../core/text_file.ts";
import { type Manifest, type PackageFolder, parseManifest, tableIn } from "../manifests.ts";

const CONFIG = /^[jt]sconfig(\..+)?\.json$/;

export class TsConfigs {
  /** One that is broken is for the compiler to report. */
  readonly #read = memoized((file: string): Manifest => attempt(() => parseManifest(readText(file))) ?? {});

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
    const referred = (file: string) => this.#referencesOf(file).map((path) => asFile(resolve(dirname(file), path)));
    return [...reached(configs.map(asFile), referred)].flatMap((config) =>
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
}

function strings(value: unknown): string[] {
  return [value].flat().filter((it) => typeof it === "string");
}
