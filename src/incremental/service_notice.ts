import { hashText } from "../files/hash.ts";
import type { Task } from "../plan/task.ts";
import { WriterNotice } from "../store/writers.ts";
import type { CacheSession } from "./cache_session.ts";
import { globsIn } from "./task_globs.ts";

/** Tells the duties of a member, in any process, that a service is up which may write anywhere in its folder. */
export function announceService(session: CacheSession, { name, folder }: Task): Promise<Disposable | undefined> {
  return session.attempt(() => {
    const { cache } = session;
    const key = hashText(`service ${name} ${Deno.pid}`);
    using held = new DisposableStack();
    held.use(cache.state.tryLock(key));
    held.use(
      new WriterNotice(cache, key, { outputs: globsIn(folder, ["."], true), isDestructive: false, service: name }),
    );
    return held.move();
  });
}
