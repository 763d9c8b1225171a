// The files that duty itself is writing to, whose changes are none of the project's.
import { stat } from "./path.ts";

const paths = ["/dev/stdout", "/dev/stderr"];
let outputs: Deno.FileInfo[] | undefined;

export function addOwnOutput(path: string): void {
  paths.push(path);
  outputs = undefined;
}

export function ownOutputs(): readonly Deno.FileInfo[] {
  return outputs ??= paths.flatMap((path) => stat(path) ?? []).filter((it) => it.isFile && it.ino);
}

/** Whether duty's stdout, stderr or events go to `file`. */
export function takesOwnOutput(file: string): boolean {
  const info = ownOutputs().length > 0 ? stat(file) : undefined;
  // Under /dev, macOS gives the file's inode but not its device.
  return ownOutputs().some(({ ino, dev }) => ino === info?.ino && (dev === info.dev || Deno.build.os === "darwin"));
}
