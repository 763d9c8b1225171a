import { spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { delimiter, dirname, isAbsolute, join } from "node:path";
import process from "node:process";

const { platform, arch, env } = process;
const PROGRAM = platform === "win32" ? "deno.exe" : "deno";
const PACKAGE = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
const require = createRequire(import.meta.url);

export const NO_DENO = `it runs on Deno, and found neither a working ${PACKAGE} nor Deno 2 on PATH.
If optional dependencies were left out, install again with them (npm install --include=optional).
Otherwise put Deno 2.7 or later on PATH. On Alpine: apk add deno`;

/** The paths to try, best first. */
export function* denoPrograms() {
  const packaged = packagedDeno();
  if (packaged) yield packaged;
  for (const folder of (env.PATH ?? "").split(delimiter).filter(isAbsolute)) {
    const path = join(folder, PROGRAM);
    // Deno 1 would stumble over the flags. For later ones, duty itself says which it needs.
    if (isExecutable(path) && /^deno (?![01]\.)/.test(spawnSync(path, ["-V"]).stdout)) yield path;
  }
}

function packagedDeno() {
  // Not every package manager minds that the package is for glibc.
  if (fs.existsSync("/etc/alpine-release")) return undefined;
  let manifest;
  try {
    manifest = require.resolve(`${PACKAGE}/package.json`);
  } catch {
    return undefined;
  }
  const path = join(dirname(manifest), PROGRAM);
  if (isExecutable(path)) return path;
  if (!fs.existsSync(path)) return undefined;
  try {
    fs.chmodSync(path, 0o755); // It is published without that permission.
    return path;
  } catch {
    return executableCopy(path, require(manifest).version);
  }
}

/** For a package that is read-only, or another user's. */
function executableCopy(path, version) {
  const copy = join(env.XDG_CACHE_HOME || join(homedir(), ".cache"), "duty-deno", `${arch}-${version}`, PROGRAM);
  if (isExecutable(copy)) return copy;
  const partial = `${copy}.${process.pid}`;
  fs.mkdirSync(dirname(copy), { recursive: true });
  fs.copyFileSync(path, partial);
  fs.chmodSync(partial, 0o755);
  fs.renameSync(partial, copy);
  return copy;
}

function isExecutable(path) {
  try {
    fs.accessSync(path, fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
