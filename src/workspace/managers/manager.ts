// Which package manager a project uses.
import { resolve } from "../../core/path.ts";
import { type Manifest, type PackageFolder, tableIn } from "../manifests.ts";

export const PNPM_WORKSPACE = "pnpm-workspace.yaml";
export const PNPM_LOCK = "pnpm-lock.yaml";
export const YARN_CONFIG = ".yarnrc.yml";

/** `berry` is Yarn 2 and later. */
export type ManagerKind = "npm" | "pnpm" | "yarn" | "berry" | "bun";

export interface Manager {
  readonly kind: ManagerKind;
  /** What the project's pnpm-workspace.yaml or .yarnrc.yml holds. */
  readonly config: Manifest;
}

/** Where the manifest names no manager, the first of these files that is there decides. */
const SIGNS: readonly (readonly [file: string, kind: ManagerKind])[] = [
  [PNPM_WORKSPACE, "pnpm"],
  [YARN_CONFIG, "berry"],
  [PNPM_LOCK, "pnpm"],
  ["bun.lock", "bun"],
  ["bun.lockb", "bun"],
  ["package-lock.json", "npm"],
  ["npm-shrinkwrap.json", "npm"],
  ["yarn.lock", "yarn"],
  ["bunfig.toml", "bun"],
];

export async function managerOf(root: PackageFolder): Promise<Manager> {
  const kind = managerKindOf(root);
  const file = kind === "pnpm" ? PNPM_WORKSPACE : kind === "berry" && YARN_CONFIG;
  if (!file || !root.entries.has(file)) return { kind, config: {} };
  const { readConfigFile } = await import("../../load/config_file.ts");
  return { kind, config: (await readConfigFile(resolve(root.folder, file))).values };
}

export function managerKindOf(root: PackageFolder): ManagerKind {
  return evidentManagerOf(root) ?? "npm";
}

/** The one that the folder's manifest or files show, if any. */
export function evidentManagerOf({ packageJson, entries, folder }: PackageFolder): ManagerKind | undefined {
  const [engine] = [tableIn(packageJson, "devEngines").packageManager].flat() as (Manifest | undefined)[];
  const declared = packageJson?.packageManager;
  const [name, version] = typeof declared === "string" ? declared.split("@") : [engine?.name, engine?.version];
  if (name === "npm" || name === "pnpm" || name === "bun") return name;
  const major = typeof version === "string" ? /^\D{0,2}(\d+)/.exec(version)?.[1] : undefined;
  if (name === "yarn" && major) return Number(major) < 2 ? "yarn" : "berry";
  const kind = SIGNS.find(([file]) => entries.has(file))?.[1];
  if (kind === "berry" || (kind !== "yarn" && name !== "yarn")) return kind;
  return entries.has("yarn.lock") && isBerrysLock(resolve(folder, "yarn.lock")) ? "berry" : "yarn";
}

/** The file may be large, and its head tells. */
function isBerrysLock(path: string): boolean {
  using file = Deno.openSync(path);
  const head = new Uint8Array(512);
  file.readSync(head);
  return new TextDecoder().decode(head).includes("\n__metadata:");
}
