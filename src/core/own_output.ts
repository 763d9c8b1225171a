// The files that duty itself is writing to, whose changes are none of the project's.
import { stat } from "./path.ts";

const paths = ["/dev/stdout", "/dev/stderr"];
let outputs: Deno.FileInfo[] | undefined;

export function addOwnOutput(path: string): void {
  paths.push(path);
  outputs = undefined;
}

/** Whether duty's stdout, stderr or events go to `file`. */
export function takesOwnOutput(file: string): boolean {
  outputs ??= paths.flatMap((path) => stat(path) ?? []).filter((it) => it.isFile && it.ino);
  const info = outputs.length > 0 ? stat(file) : undefined;
  // Under /dev, macOS gives the file's inode but not its device.
  return outputs.some(({ ino, dev }) => ino === info?.ino && (dev === info.dev || Deno.build.os === "darwin"));
}
