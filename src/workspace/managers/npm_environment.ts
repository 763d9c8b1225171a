// What npm tells a script, found out without starting npm.
import { about } from "../../core/error.ts";
import { DEFAULT_PATH, dirname, isWindows, realPath, resolve, stat, upward } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { readJson, readOrEmpty } from "../../core/text_file.ts";
import { checkExpansion } from "../../load/config_limits.ts";
import type { Manifest, PackageFolder } from "../manifests.ts";
import { pathIn } from "../paths.ts";

const DELIMITER = isWindows ? ";" : ":";

type Variables = Record<string, string | undefined>;

/** The files of this name that a command in `folder` could start, the one that it would start first. */
export function programsNamed(name: string, folder: string): IteratorObject<string> {
  const names = isWindows ? [`${name}.exe`, `${name}.cmd`] : [name];
  return searchPath(folder).values().flatMap((it) => names.map((name) => resolve(folder, it, name)))
    .filter((file) => stat(file)?.isFile);
}

/** The Node and the npm on PATH. Either may be missing. */
export class NpmInstallation {
  readonly #node?: string;
  /** The folder of the package `npm`. */
  readonly #npm?: string;
  readonly prefix?: string;

  constructor(root: string) {
    this.#node = programsNamed("node", root).map(realPath).find(Boolean);
    this.prefix = this.#node && (isWindows ? dirname(this.#node) : dirname(dirname(this.#node)));
    const near = (file: string) => ["../..", "../node_modules/npm"].map((way) => resolve(realPath(file) ?? file, way));
    this.#npm = programsNamed("npm", root).flatMap(near).find((it) => stat(resolve(it, "bin/npm-cli.js")));
  }

  /** PATH for a script in `folder`, if npm has something to add to that of any command. */
  pathFor(folder: string): string | undefined {
    const gyp = this.#npm && resolve(this.#npm, "node_modules/@npmcli/run-script/lib/node-gyp-bin");
    return gyp && searchPath(folder, gyp).join(DELIMITER);
  }

  variables(): Variables {
    const [node, npm] = [this.#node, this.#npm];
    if (!node || !npm) return {};
    const { version } = readJson<{ version: string }>(resolve(npm, "package.json"));
    const header = readOrEmpty(resolve(this.prefix!, "include/node/node_version.h"));
    const numbers = [...header.matchAll(/^#define NODE_(?:MAJOR|MINOR|PATCH)_VERSION (\d+)/gm)].map(([, it]) => it);
    const platform = `${isWindows ? "win32" : Deno.build.os} ${Deno.build.arch === "x86_64" ? "x64" : "arm64"}`;
    return {
      NODE: node,
      npm_node_execpath: node,
      npm_execpath: resolve(npm, "bin/npm-cli.js"),
      npm_config_node_gyp: resolve(npm, "node_modules/node-gyp/bin/node-gyp.js"),
      npm_config_npm_version: version,
      npm_config_user_agent: `npm/${version} node/v${numbers.join(".") || "?"} ${platform} workspaces/true`,
      ...parseInt(`${version}`) >= 11 && { npm_command: "run" },
    };
  }
}

/** What npm tells a script about its package. An outer `npm run` may have set the same for another one. */
export function packageVariables({ folder, path, packageJson = {} }: PackageFolder, root: string): Variables {
  const { name, version, config, engines } = packageJson;
  const told = { name, version, config, engines, bin: binsOf(packageJson) };
  about(pathIn(path, "package.json"), () => checkExpansion(told));
  return {
    npm_command: "run-script",
    npm_config_local_prefix: root,
    npm_package_json: resolve(folder, "package.json"),
    ...Object.fromEntries(flattened(told, "npm_package")),
  };
}

function binsOf({ name, bin }: Manifest): Manifest {
  const table = typeof bin === "string" && typeof name === "string" ? { [name]: bin } : isPlainObject(bin) ? bin : {};
  return Object.fromEntries(
    Object.entries(table).flatMap(([command, file]) =>
      typeof file === "string" ? [[command.split("/").at(-1), file.replace(/^\.\//, "")]] : []
    ),
  );
}

function flattened(table: Manifest, prefix: string): [string, string | undefined][] {
  return Object.entries(table).flatMap(([key, value]): [string, string | undefined][] => {
    const name = `${prefix}_${key}`;
    if (value === null || value === false) return [[name, ""]];
    return typeof value === "object" ? flattened(value as Manifest, name) : [[name, value?.toString()]];
  });
}

function searchPath(folder: string, ...more: string[]): string[] {
  const local = [...upward(folder)].map((above) => resolve(above, "node_modules", ".bin"));
  const inherited = (Deno.env.get("PATH") ?? DEFAULT_PATH).split(DELIMITER);
  return [...new Set([...[...local, ...more].filter((path) => !path.includes(DELIMITER)), ...inherited])];
}
