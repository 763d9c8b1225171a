// A fingerprint has the lock file, and takes it that this is what is installed. After a pull it is not, until the next
// full install. So a run in between also depends on what its package manager has noted of the installed packages.
import { isWithin, join, stat, upward } from "../../core/path.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import { hashText } from "../../files/hash.ts";
import { gapsByManifest, gapsOfNpm, gapsOfPnpm, type Install } from "./partial_install.ts";

/** Each lock file, and the files that an install from it leaves. Bun leaves none, so there a folder's time must do. */
const INSTALLS: Readonly<Record<string, readonly string[]>> = {
  "pnpm-lock.yaml": ["node_modules/.pnpm/lock.yaml"],
  "package-lock.json": ["node_modules/.package-lock.json"],
  "npm-shrinkwrap.json": ["node_modules/.package-lock.json"],
  "yarn.lock": ["node_modules/.yarn-state.yml", "node_modules/.yarn-integrity", ".pnp.cjs"],
  "bun.lock": ["node_modules"],
  "bun.lockb": ["node_modules"],
};

/** The files that tell what is installed for `folder`, if no lock file does: there is none, or it is not installed. */
export function notesOfUnlockedInstall(folder: string, project: string): string[] {
  const folders = [...upward(folder)].filter((above) => isWithin(above, project));
  if (!folders.some((above) => Object.keys(INSTALLS).some((name) => stat(join(above, name))))) {
    const notes = Object.values(INSTALLS).flat();
    const all = folders.flatMap((above) => notes.map((note) => join(above, note)));
    return all.filter((note) => stat(note)?.isFile).slice(0, 1);
  }
  return folders.flatMap((above) =>
    Object.entries(INSTALLS).filter(([name]) => stat(join(above, name))).flatMap(([name, notes]) =>
      notes.map((note) => join(above, note)).filter((note) => stat(note))
        .flatMap((note) => gapsOf({ lock: join(above, name), note }, folder))
    )
  );
}

function gapsOf(install: Install, folder: string): string[] {
  const { lock, note } = install;
  if (lock.endsWith(".yaml")) return gapsOfPnpm(install, folder);
  if (Number(stat(note)?.mtime) < Number(stat(lock)?.ctime ?? stat(lock)?.mtime)) return [note];
  return lock.endsWith(".json") ? gapsOfNpm(install) : gapsByManifest(install, folder);
}

export function digestOfInstall(note: string): string {
  const info = stat(note);
  return hashText(info?.isDirectory ? `${info.mtime?.getTime()}` : readOrEmpty(note));
}
