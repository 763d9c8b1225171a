// The files that duty itself is writing to, whose changes are none of the project's.
import { realPath, stat } from "./path.ts";

let events: { readonly path: string; readonly name: string; readonly ino?: number | null } | undefined;
let outputs: Deno.FileInfo[] | undefined;

export function setEventsFile(path: string): void {
  events = { path, name: (realPath(path) ?? path).replace(/.*[\\/]/, ""), ino: stat(path)?.ino };
  outputs = undefined;
}

/** No search finds that file. Unlike one that stdout is added to, it holds nothing of the user's. */
export function isEventsFile(path: string, ino: number): boolean {
  return ino === events?.ino && ino !== 0 && path.endsWith(events.name);
}

export function ownOutputs(): readonly Deno.FileInfo[] {
  return outputs ??= ["/dev/stdout", "/dev/stderr", ...events ? [events.path] : []]
    .flatMap((path) => stat(path) ?? [])
    .filter((it) => it.isFile && it.ino);
}

/** Whether duty's stdout, stderr or events go to `file`. */
export function takesOwnOutput(file: string): boolean {
  const info = ownOutputs().length > 0 ? stat(file) : undefined;
  // Under /dev, macOS gives the file's inode but not its device.
  return ownOutputs().some(({ ino, dev }) => ino === info?.ino && (dev === info.dev || Deno.build.os === "darwin"));
}
