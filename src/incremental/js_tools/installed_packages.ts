// A fingerprint has the lock file, and takes it that this is what is installed. After a pull it is not, until the next
// install. So a run in between also depends on what its package manager has noted of the installed packages.
import { isWithin, join, stat, upward } from "../../core/path.ts";
import { hashText } from "../../files/hash.ts";
import { readOrEmpty } from "../../store/state.ts";

/** Each lock file, and the files that an install from it leaves. Bun leaves none, so there a folder's time must do. */
const INSTALLS: Readonly<Record<string, readonly string[]>> = {
  "pnpm-lock.yaml": ["node_modules/.pnpm/lock.yaml"],
  "package-lock.json": ["node_modules/.package-lock.json"],
  "npm-shrinkwrap.json": ["node_modules/.package-lock.json"],
  "yarn.lock": ["node_modules/.yarn-state.yml", "node_modules/.yarn-integrity", ".pnp.cjs"],
  "bun.lock": ["node_modules"],
  "bun.lockb": ["node_modules"],
};

/** The note of an install for `folder` that no lock file stands for, since that is newer or there is none. */
export function noteOfUnlockedInstall(folder: string, project: string): string | undefined {
  const folders = [...upward(folder)].filter((above) => isWithin(above, project));
  if (!folders.some((above) => Object.keys(INSTALLS).some((name) => stat(join(above, name))))) {
    const notes = Object.values(INSTALLS).flat();
    return folders.flatMap((above) => notes.map((note) => join(above, note))).find((note) => stat(note)?.isFile);
  }
  for (const above of folders) {
    for (const [name, notes] of Object.entries(INSTALLS)) {
      const lock = stat(join(above, name));
      const isOlder = (note: string) => Number(stat(note)?.mtime) < Number(lock!.ctime ?? lock!.mtime);
      // pnpm's note is a copy of the lock file.
      const isCopy = (note: string) =>
        stat(note)!.size === lock!.size && readOrEmpty(note) === readOrEmpty(join(above, name));
      const old = lock && notes.map((note) => join(above, note)).find((note) => isOlder(note) && !isCopy(note));
      if (old) return old;
    }
  }
}

export function digestOfInstall(note: string): string {
  const info = stat(note);
  return hashText(info?.isDirectory ? `${info.mtime?.getTime()}` : readOrEmpty(note));
}
