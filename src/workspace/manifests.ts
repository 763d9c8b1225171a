import { blaming } from "../core/error.ts";
import { parseJsonc } from "../core/jsonc.ts";
import { MANIFEST_NAMES } from "../core/meta.ts";
import { entriesOf, relative } from "../core/path.ts";
import { isPlainObject } from "../core/shape.ts";
import { readOrEmpty, readText } from "../core/text_file.ts";
import { pathIn } from "./paths.ts";

export type Manifest = Readonly<Record<string, unknown>>;

/** A folder that is, or may be, a member. */
export interface PackageFolder {
  /** Absolute. */
  readonly folder: string;
  /** Relative to the project's folder, as messages have it. */
  readonly path: string;
  /** The names of all that is directly in it. */
  readonly entries: ReadonlySet<string>;
  readonly packageJson?: Manifest;
  readonly denoJson?: Manifest;
  /** The names of the files that these two came from. */
  readonly manifestNames: readonly string[];
}

export function readPackageFolder(folder: string, project: string): PackageFolder {
  const path = relative(project, folder);
  const entries = new Set(entriesOf(folder).map(({ name }) => name));
  const [packageName, denoName] = [MANIFEST_NAMES.slice(0, 1), MANIFEST_NAMES.slice(1)]
    .map((names) => names.find((name) => entries.has(name)));
  const read = (name?: string) =>
    name === undefined ? undefined : blaming(pathIn(path, name), () => readManifest(`${folder}/${name}`));
  const manifestNames = [packageName ?? [], denoName ?? []].flat();
  return { folder, path, entries, packageJson: read(packageName), denoJson: read(denoName), manifestNames };
}

export function packageNameOf(
  { packageJson, denoJson }: Pick<PackageFolder, "packageJson" | "denoJson">,
): string | undefined {
  return [packageJson?.name, denoJson?.name].find((name): name is string => typeof name === "string" && name !== "");
}

/** The table under `key`, such as `scripts`. It is empty if the manifest has none. */
export function tableIn(manifest: Manifest | undefined, key: string): Manifest {
  const table = manifest?.[key];
  return isPlainObject(table) ? table : {};
}

export function parseManifest(text: string): Manifest {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = parseJsonc(text) ?? {}; // Slower, but it allows comments and names the line of an error.
  }
  if (!isPlainObject(value)) throw new Error("line 1: a manifest must hold keys and their values");
  return value;
}

function readManifest(file: string): Manifest {
  const text = plainText(file) ?? readText(file);
  // Deno takes an empty config for one without settings, and npm refuses it.
  if (file.endsWith("package.json") && text.trim() === "") throw new Error("line 1: the file is empty");
  return parseManifest(text);
}

/** The text, if it is plainly UTF-8, as nearly all are. That is much quicker to read than text in any encoding. */
function plainText(file: string): string | undefined {
  const text = readOrEmpty(file);
  return text.startsWith("{") && !/[\0\r\ufffd]/.test(text) ? text : undefined;
}
