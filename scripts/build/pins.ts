// Users run the bundled packages as part of duty, where no lock file and no audit sees them. So their files are pinned.
import { join } from "@std/path";
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import PINS from "./pins.json" with { type: "json" };
import type { Folders } from "./third_party.ts";

/** Throws unless each package that has one of `modules` holds exactly the files that pins.json vouches for. */
export function checkPins(folders: Folders, modules: readonly string[], pins: Record<string, string> = PINS): void {
  const bundled = [...folders].filter(([, folder]) => modules.some((path) => path.startsWith(join(folder, "/"))));
  const found = bundled.map(([name, folder]) => [name, hashOf(folder)]);
  const wrong = found.filter(([name, hash]) => pins[name] !== hash).map(([name, hash]) => `  "${name}": "${hash}"`);
  if (wrong.length === 0) return;
  const advice = "If you have added or upgraded them, review their code, and put these lines there";
  throw new Error(`Some packages do not match scripts/build/pins.json. ${advice}:\n${wrong.join("\n")}`);
}

/** The SHA-256 of what `sha256sum` prints for all files, sorted by their paths in `folder`. */
function hashOf(folder: string): string {
  const sha256 = (data: string | Uint8Array) => createHash("sha256").update(data).digest("hex");
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((path) => path.replaceAll("\\", "/"));
  const files = paths.filter((path) => Deno.statSync(join(folder, path)).isFile).sort();
  return sha256(files.map((path) => `${sha256(Deno.readFileSync(join(folder, path)))}  ${path}\n`).join(""));
}
