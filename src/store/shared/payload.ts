// A blob that is ready to go up. Servers want its length first, and a retry needs it again.
import { joined } from "../../core/bytes.ts";
import { discard, type State } from "../state.ts";
import type { Bytes } from "./archive.ts";

const MOST_BYTES_IN_MEMORY = 16 << 20;
/** Each is compressed without a pause, in which a signal would have to wait. */
const CHUNK_BYTES = 128 << 10;

export class Payload implements Disposable {
  /** `content` is its bytes, or the path of a temporary file. */
  private constructor(readonly content: Bytes | string, readonly size: number) {}

  static async of(blob: AsyncIterable<Bytes>, state: State, signal: AbortSignal): Promise<Payload> {
    const held: Bytes[] = [];
    let path: string | undefined;
    let size = 0;
    try {
      for await (const chunk of blob) {
        signal.throwIfAborted();
        held.push(chunk);
        size += chunk.length;
        if (size <= MOST_BYTES_IN_MEMORY) continue;
        path ??= state.temporary();
        await Deno.writeFile(path, joined(held.splice(0)), { append: true, mode: 0o600 });
      }
    } catch (error) {
      if (path) discard(path);
      throw error;
    }
    return new Payload(path ?? joined(held), size);
  }

  /** Turborepo's signature: an HMAC of four fields, each after its length. */
  async tag(secret: string, key: string, teamId: string): Promise<string> {
    const hmac = (await import("node:crypto")).createHmac("sha256", secret);
    const announce = (length: number) => {
      const bytes = new Uint8Array(8);
      new DataView(bytes.buffer).setBigUint64(0, BigInt(length), true);
      return hmac.update(bytes);
    };
    for (const field of ["artifact-signature:v2", key, teamId]) {
      const bytes = new TextEncoder().encode(field);
      announce(bytes.length).update(bytes);
    }
    announce(this.size);
    for await (const chunk of chunksOf(this.content)) hmac.update(chunk);
    return hmac.digest("base64");
  }

  [Symbol.dispose](): void {
    if (typeof this.content === "string") discard(this.content);
  }
}

/** `content` is bytes, or the path of a file. */
export async function* chunksOf(content: Bytes | string): AsyncGenerator<Bytes> {
  if (typeof content !== "string") return yield content;
  using file = await Deno.open(content);
  while (true) {
    const chunk = new Uint8Array(CHUNK_BYTES);
    const count = await file.read(chunk);
    if (count === null) return;
    yield chunk.subarray(0, count);
  }
}
