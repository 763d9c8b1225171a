// The shared cache in a folder. It may be on a network, so nothing here blocks. Any number of processes may use it at
// once: a blob appears by a rename, and is checked as it is read.
import { reasonOf } from "../../core/error.ts";
import { join } from "../../core/path.ts";
import { abortable, ignore } from "../../core/wait.ts";
import type { Bytes } from "./archive.ts";
import type { BlobStore, Upload } from "./blob_store.ts";
import { chunksOf } from "./payload.ts";
import { ServerFailure } from "./refusal.ts";
import type { Transfer } from "./stall_clock.ts";

/** A blob, or the draft of one. Other files are not duty's. */
const OURS = /^[\da-f]{16,}\.tar\.gz(\.[\da-f-]{36})?$/;
/** A draft that is this old was left by a process that was killed. */
const ABANDONED_MS = 60 * 60 * 1000;

export class BlobFolder implements BlobStore {
  #made?: Promise<void>;

  /** `origin` is the folder's absolute path. */
  constructor(readonly origin: string) {}

  async get(key: string, signal: AbortSignal, transfer: Transfer): Promise<AsyncIterable<Bytes> | undefined> {
    const path = this.#pathOf(key);
    const chunks = chunksOf(path);
    const next = () => transfer.waitFor(abortable(chunks.next(), signal));
    const first = await next().catch((error) => {
      if (!(error instanceof Deno.errors.NotFound)) throw signal.aborted ? error : new ServerFailure(reasonOf(error));
    });
    if (!first) return undefined;
    signal.addEventListener("abort", () => chunks.return(undefined).catch(ignore));
    Deno.utime(path, new Date(), new Date()).catch(ignore);
    return (async function* (): AsyncGenerator<Bytes> {
      for (let chunk = first; !chunk.done; chunk = await next()) {
        transfer.received(chunk.value.length);
        yield chunk.value;
      }
    })();
  }

  async put(key: string, { payload, onSent }: Upload, transfer: Transfer, signal: AbortSignal): Promise<void> {
    const draft = `${this.#pathOf(key)}.${crypto.randomUUID()}`;
    const wait = (step: Promise<void>) => transfer.waitFor(abortable(step, signal));
    try {
      await wait(this.#made ??= this.#make());
      for await (const chunk of chunksOf(payload.content)) {
        onSent(chunk.length);
        await wait(Deno.writeFile(draft, chunk, { append: true }));
      }
      await wait(Deno.rename(draft, this.#pathOf(key)));
    } catch (error) {
      Deno.remove(draft).catch(ignore);
      throw signal.aborted ? error : new ServerFailure(`it cannot be written: ${reasonOf(error)}`);
    }
  }

  withdraw(key: string): Promise<void> {
    return Deno.remove(this.#pathOf(key)).catch(ignore);
  }

  /** Deletes the blobs that were used longest ago, until the rest fit `limit`. */
  async trim(limit: number): Promise<void> {
    if (!this.#made) return;
    const names = (await Array.fromAsync(Deno.readDir(this.origin), ({ name }) => name)).filter((it) => OURS.test(it));
    const files = await Promise.all(names.map(async (name) => {
      const info = await Deno.lstat(join(this.origin, name)).catch(ignore);
      return { name, size: info?.size ?? 0, used: Number(info?.mtime ?? Date.now()) };
    }));
    let total = 0;
    for (const { name, size, used } of files.sort((a, b) => b.used - a.used)) {
      const isSpare = name.endsWith(".gz") ? (total += size) > limit : used < Date.now() - ABANDONED_MS;
      if (isSpare) await Deno.remove(join(this.origin, name)).catch(ignore);
    }
  }

  /** Inside a repository, its blobs must not become inputs. */
  async #make(): Promise<void> {
    if (await Deno.stat(this.origin).catch(ignore)) return;
    await Deno.mkdir(this.origin, { recursive: true });
    await Deno.writeTextFile(join(this.origin, ".gitignore"), "*\n");
  }

  #pathOf(key: string): string {
    return join(this.origin, `${key}.tar.gz`);
  }
}
