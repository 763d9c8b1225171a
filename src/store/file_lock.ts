import { attempt } from "../core/error.ts";
import { isWindows } from "../core/path.ts";
import { inspect } from "../files/file_info.ts";

/** The lock at `path`, if nobody holds it. The system drops it when its process dies. Its file goes when it is released. */
export function tryLockFile(path: string): Disposable | undefined {
  if (inspect(path, false)?.isFile === false) Deno.removeSync(path, { recursive: true });
  using opened = new DisposableStack();
  const file = opened.use(Deno.openSync(path, { read: true, write: true, create: true }));
  if (!file.tryLockSync(true)) return undefined;
  // Windows lets nobody open a file whose deletion is pending, so there the files are left to `trim`.
  if (isWindows) return opened.move();
  // Its last holder may have deleted it since it was opened, and after `.duty` was deleted it may be another's.
  const isAtPath = () => inspect(path, false)?.ino === file.statSync().ino;
  if (!isAtPath()) return tryLockFile(path);
  opened.defer(() => void attempt(() => isAtPath() && Deno.removeSync(path)));
  return opened.move();
}
