// The packages that go into the release, and the notices that their licences ask for.
import { join } from "@std/path";
import { packageImports } from "../../src/runtime/packages.ts";
import { outputOf } from "../output_of.ts";

/** nunjucks comes as one file for browsers, which has the last two inside. deno-std has no licence file. */
const WITH_LICENCE_FILES = [
  "@noble/hashes",
  "js-tokens",
  "modern-tar",
  "smol-toml",
  "nunjucks",
  "a-sync-waterfall",
  "asap",
];
const REPACK = `The npm package deno-std is a third party's repack of the Deno standard library, from
https://github.com/oscarotero/std. It is not published by Deno's authors.`;
const COPYRIGHT = /(?<=^\/\/ )Copyright .*/gm;

/** The folder of each npm package, by name. */
export type Folders = ReadonlyMap<string, string>;

/** Has Deno download the packages, and says where it keeps them. */
export async function packageFolders(root: string): Promise<Folders> {
  const info = await outputOf(Deno.execPath(), ["info", "--json", "src/runtime/packages.ts"], { cwd: root });
  const packages: { name: string; localPath: string }[] = Object.values(JSON.parse(info).npmPackages);
  return new Map(packages.map(({ name, localPath }) => [name, localPath]));
}

/** The path for each name that the source imports. */
export function pathsOf(folders: Folders): Record<string, string> {
  return Object.fromEntries(
    Object.entries(packageImports()).map(([specifier, target]) => {
      const [, name, inside] = /^npm:(.[^@]*)@[^/]+(.*)/.exec(target)!;
      return [specifier, join(folders.get(name)!, inside)];
    }),
  );
}

/** The licence files, and the copyright lines of `modules`, which are all under the `mit` licence. */
export function noticesOf(folders: Folders, modules: readonly string[], mit: string): string {
  const files = WITH_LICENCE_FILES.map((name) => {
    const file = [...Deno.readDirSync(folders.get(name)!)].find((entry) => entry.name.startsWith("LICENSE"))!;
    return `# ${name}\n\n${Deno.readTextFileSync(join(folders.get(name)!, file.name)).trim()}`;
  });
  const foreign = modules.filter((path) => folders.values().some((folder) => path.startsWith(folder)));
  const lines = new Set(foreign.flatMap((path) => Deno.readTextFileSync(path).match(COPYRIGHT) ?? []));
  const others = `# deno-std, and code that it and nunjucks have taken in\n\n${REPACK}\n\n${
    [...lines].sort().join("\n")
  }`;
  return [...files, others, mit.slice(mit.indexOf("Permission"))].join("\n\n");
}
