import { Semaphore } from "./semaphore.ts";

const BLOCK_BYTES = 16 << 20;
/** Each takes up to a block of memory, and an open file. */
const reads = new Semaphore(4);

export async function digest(data: string | Uint8Array<ArrayBuffer>): Promise<string> {
  const bytes = typeof data === "string" ? new TextEncoder().encode(data) : data;
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();
}

export function digestFile(path: string, size: number): Promise<string> {
  return reads.use(() => size <= BLOCK_BYTES ? digest(Deno.readFileSync(path)) : digestOfBlocks(path));
}

/** Web Crypto cannot stream, so a large file gets the digest of its blocks' digests. */
async function digestOfBlocks(path: string): Promise<string> {
  using file = await Deno.open(path);
  const block = new Uint8Array(BLOCK_BYTES);
  const digests: string[] = [];
  for (let filled = BLOCK_BYTES; filled === BLOCK_BYTES;) {
    filled = await fill(block, file);
    digests.push(await digest(block.subarray(0, filled)));
  }
  return `${await digest(digests.join())}+`;
}

/** Returns how many bytes were read, which is less than `block` holds only at the end of the file. */
async function fill(block: Uint8Array, file: Deno.FsFile): Promise<number> {
  let filled = 0;
  while (filled < block.length) {
    const read = await file.read(block.subarray(filled));
    if (!read) break;
    filled += read;
  }
  return filled;
}
