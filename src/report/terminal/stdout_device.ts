import { attempt } from "../../core/error.ts";
import { memoized } from "../../core/memo.ts";
import { stat } from "../../core/path.ts";
import type { StreamName } from "../../process/runner.ts";

const STDOUT = "/dev/stdout";

/** The same pipe or terminal without Deno's buffer, if the system allows. A file would get a position of its own. */
export function reopenStdout(): Deno.FsFile | undefined {
  return attempt(() => {
    const device = infoOf("stdout");
    if (!device?.isFifo && !device?.isCharDevice) return undefined;
    // Linux would wait for a named pipe to have a reader, so for that moment it gets one.
    using _reader = device.isFifo && Deno.build.os === "linux"
      ? Deno.openSync(STDOUT, { read: true, write: true })
      : undefined;
    return Deno.openSync(STDOUT, { write: true });
  });
}

/** A regular file never refuses a write for being busy, and nobody follows it as a log. */
export function isRegularFile(stream: StreamName = "stdout"): boolean {
  return infoOf(stream)?.isFile ?? false;
}

const infoOf = memoized((stream: StreamName) => {
  const isGranted = (name: "read" | "write") => Deno.permissions.querySync({ name }).state === "granted";
  return isGranted("read") && isGranted("write") ? stat(`/dev/${stream}`) : undefined;
});
