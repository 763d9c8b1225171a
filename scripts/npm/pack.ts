// The npm package: package.json, the launcher in this folder, and the release as dist/npm.
import { fromFileUrl, join } from "@std/path";
import { readdirSync } from "node:fs";
import config from "../../deno.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { PLACEHOLDER_NAME } from "../../src/core/meta.ts";

const HERE: string = fromFileUrl(new URL(".", import.meta.url));
/** The date that npm gives all files, so that two tarballs of one commit are the same. */
const MTIME = new Date("1985-10-26T08:15:00Z");
/** Whatever `lib` and `types` a project has, these names exist. Where it has them already, they merge. */
const GLOBALS = `/// <reference lib="es2022" />
/// <reference lib="esnext.disposable" />
declare global {
  interface AbortSignal {}
  interface ReadableStream<R = any> {}
  interface URL {}
  interface WritableStream<W = any> {}
}
`;

type Files = Map<string, string>;

/** Writes the part of the package that is built, from the release in the folder `release`. */
export function writeBuiltPart(release: string, folder: string): void {
  Deno.mkdirSync(join(folder, "lib"), { recursive: true });
  for (const [name, text] of builtPart(release)) Deno.writeTextFileSync(join(folder, name), text);
}

/** Writes the tarball into `folder`, and resolves to its path. */
export async function writeTarball(release: string, folder: string): Promise<string> {
  const { name, version } = config;
  const { private: _, scripts: __, ...published } = { ...manifest, name, version };
  const launcher = [...filesIn(HERE)].filter(([path]) => path.endsWith(".js") && path !== "prepare.js");
  const files = [
    ["package.json", `${JSON.stringify(published, null, 2)}\n`],
    ...["README.md", "LICENSE"].map((page) => [page, Deno.readTextFileSync(join(release, page))]),
    ...launcher.map(([path, text]) => [`scripts/npm/${path}`, text]),
    ...[...builtPart(release)].map(([path, text]) => [`dist/npm/${path}`, text]),
  ];
  const entries = files.map(([path, text]) => {
    const body = new TextEncoder().encode(text);
    const mode = path === manifest.bin.duty ? 0o755 : 0o644;
    return { header: { name: `package/${path}`, size: body.length, mode, mtime: MTIME }, body };
  });
  const tar = await (await import("modern-tar")).packTar(entries);
  const path = join(folder, `${name.replace("@", "").replace("/", "-")}-${version}.tgz`);
  await Deno.mkdir(folder, { recursive: true });
  await Deno.writeFile(path, new Response(tar as BodyInit).body!.pipeThrough(new CompressionStream("gzip")));
  return path;
}

function builtPart(release: string): Files {
  const files = filesIn(release);
  const { imports } = JSON.parse(files.get("deno.json")!);
  if (!imports[PLACEHOLDER_NAME]) throw new Error(`${release} holds no release of duty`);
  for (const name of ["deno.json", "cli.ts", "README.md", "LICENSE"]) files.delete(name);
  // Only here, since JSR refuses both.
  for (const [name, text] of files) if (name.endsWith(".d.ts")) files.set(name, GLOBALS + text);
  return files.set("import_map.json", `${JSON.stringify({ imports }, null, 2)}\n`);
}

function filesIn(folder: string): Files {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => path.replaceAll("\\", "/"));
  const files = paths.filter((path) => Deno.statSync(join(folder, path)).isFile).sort();
  return new Map(files.map((path) => [path, Deno.readTextFileSync(join(folder, path))]));
}
