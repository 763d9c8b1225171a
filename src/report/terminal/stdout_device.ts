import { stat } from "../../core/path.ts";
import type { StreamName } from "../../process/runner.ts";

const STDOUT = "/dev/stdout";

/** The same pipe or terminal without Deno's buffer, if the system allows. A file would get a position of its own. */
export function reopenStdout(): Deno.FsFile | undefined {
  try {
    const device = infoOf("stdout");
    if (!device?.isFifo && !device?.isCharDevice) return undefined;
    // Linux would wait for a named pipe to have a reader, so for that moment it gets one.
    using _reader = device.isFifo && Deno.build.os === "linux"
      ? Deno.openSync(STDOUT, { read: true, write: true })
      : undefined;
    return Deno.openSync(STDOUT, { write: true });
  } catch {
    return undefined;
  }
}

/** A regular file never refuses a write for being busy, and nobody follows it as a log. */
export function isRegularFile(stream: StreamName = "stdout"): boolean {
  return infoOf(stream)?.isFile ?? false;
}

const known = new Map<StreamName, Deno.FileInfo | undefined>();

function infoOf(stream: StreamName): Deno.FileInfo | undefined {
  const isAllowed = () =>
    (["read", "write"] as const).every((name) => Deno.permissions.querySync({ name }).state === "granted");
  if (!known.has(stream)) known.set(stream, isAllowed() ? stat(`/dev/${stream}`) : undefined);
  return known.get(stream);
}
