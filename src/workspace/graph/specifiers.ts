// Where the version of a dependency may lead, in the spelling of any package manager.
import { attempt } from "../../core/error.ts";
import { fromFileUrl, resolve, stat } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import type { Manager } from "../managers/manager.ts";
import { type Manifest, type PackageFolder, tableIn } from "../manifests.ts";

export interface Target {
  /** A package's name, or an absolute path. */
  readonly target: string;
  readonly isPath: boolean;
}

const NAME = String.raw`(?:@[^/@]+\/)?[^/@]+`;
const ALIAS = new RegExp(`^(?:workspace|npm|jsr):(?![\\d^~<>=*]+(?:[.x ]|$))(${NAME})(?:@|$)`);
const PATCHED = new RegExp(`^patch:(${NAME})@([^#]*)`);
/** The last name in `a>b@1`, `a/@x/b` and the like. */
const OVERRIDDEN = new RegExp(`(?:^|[/>])((?:@[^/@>]+\\/)?[^/@>]+)(?:@[^/]*)?$`);
const PATH = /^(?:(?:file|link|portal):|(?:workspace:)?(?=\.\.?(?:[\\/]|$)|\/|~\/|\w:[\\/]))(.+)/;

export class Specifiers {
  /** By a package's name, what the root puts in its place anywhere. */
  readonly overrides: Map<string, Target[]> = new Map();
  /** The tables that may have `catalog` and `catalogs`. */
  readonly #catalogs: readonly Manifest[];

  constructor(private readonly root: PackageFolder, { config }: Manager) {
    const manifest = root.packageJson ?? {};
    this.#catalogs = [config, manifest, tableIn(manifest, "workspaces")];
    const tables = [config, manifest, tableIn(manifest, "pnpm")].map((it) => tableIn(it, "overrides"));
    const entries = [...tables, tableIn(manifest, "resolutions")].flatMap(Object.entries);
    for (const [key, value] of entries) {
      const name = OVERRIDDEN.exec(key.replace(/(?<=[^ |@])>(?=[@a-z])/g, "/"))?.[1] ?? key;
      if (isPlainObject(value)) {
        for (const [inner, version] of Object.entries(value)) entries.push([inner === "." ? key : inner, version]);
      } else if (typeof value === "string" && !value.startsWith("$")) {
        this.overrides.set(name, [...this.overrides.get(name) ?? [], ...this.#of(name, value, root.folder)]);
      } else if (typeof value === "string") {
        const version =
          { ...tableIn(manifest, "devDependencies"), ...tableIn(manifest, "dependencies") }[value.slice(1)];
        if (typeof version === "string" && !version.startsWith("$")) entries.push([key, version]);
      }
    }
  }

  /** All that the dependency may turn out to be. `folder` is that of the manifest which has it. */
  targetsOf(name: string, version: string, folder: string): Target[] {
    return [...this.#of(name, version, folder), ...this.overrides.get(name) ?? []];
  }

  #of(name: string, version: string, folder: string): Target[] {
    if (!version.startsWith("catalog:")) return this.#spelled(name, version, folder);
    const catalog = version.slice("catalog:".length).trim() || "default";
    const listed = this.#catalogs.flatMap((it) => [
      catalog === "default" ? tableIn(it, "catalog")[name] : undefined,
      tableIn(tableIn(it, "catalogs"), catalog)[name],
    ]).find((it) => typeof it === "string");
    return this.#spelled(name, listed ?? "*", this.root.folder);
  }

  #spelled(name: string, version: string, folder: string): Target[] {
    const [, patched, original] = PATCHED.exec(version) ?? [];
    if (patched) return this.#spelled(patched, attempt(() => decodeURIComponent(original)) ?? original, folder);
    const at = (base: string, path: string) => ({ target: resolve(base, path), isPath: true });
    const path = version.startsWith("file:///") ? attempt(() => fromFileUrl(version)) : PATH.exec(version)?.[1];
    if (path) return [path.startsWith("~/") ? at(Deno.env.get("HOME") ?? folder, path.slice(2)) : at(folder, path)];
    const alias = ALIAS.exec(version)?.[1];
    const byName = [...new Set([alias ?? name, ...version.includes("@") ? [] : [name]])];
    // What is no range is a folder: for Yarn from the root, and for Bun from the manifest.
    const way = /^workspace:([^@^~<>=*]+)$/.exec(version)?.[1];
    const folders = way ? [at(this.root.folder, way), at(folder, way)] : [];
    const isPackage = ({ target }: Target) => stat(`${target}/package.json`);
    return [...byName.map((target) => ({ target, isPath: false })), ...folders.filter(isPackage)];
  }
}
