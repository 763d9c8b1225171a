// The flags with which Deno loads a project's modules as they are installed, and writes nothing there.
import { copyFileSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** Workspace packages are written for Node or a bundler: some are CommonJS, and some import without file endings. */
const AS_INSTALLED = ["--node-modules-dir=manual", "--unstable-detect-cjs", "--unstable-sloppy-imports"];

/** For a run in `folder`, of the release at the URL `release`. */
export function settingFor(folder, release) {
  const library = new URL("mod.js", release).href;
  const config = nearest(folder, "deno.json", "deno.jsonc");
  const lockFlag = lockFlagFor(config);
  // An import map would take the place of the config's. Without a config, Deno has no business with package.json.
  const flags = config
    ? nearest(folder, "package.json") ? AS_INSTALLED : []
    : ["--no-config", `--import-map=${fileURLToPath(new URL("import_map.json", release))}`, ...AS_INSTALLED];
  return { library, config, lockFlag, flags: [lockFlag, ...flags] };
}

/** Deno adds to the lock file that it reads, so it gets a copy. */
function lockFlagFor(config) {
  const lock = config && nearest(dirname(config), "deno.lock");
  if (!lock) return "--no-lock";
  const folder = mkdtempSync(join(tmpdir(), "duty-lock-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  copyFileSync(lock, join(folder, "deno.lock"));
  return `--lock=${join(folder, "deno.lock")}`;
}

function nearest(folder, ...names) {
  const found = names.map((name) => join(folder, name)).find(existsSync);
  return found ?? (dirname(folder) === folder ? undefined : nearest(dirname(folder), ...names));
}
