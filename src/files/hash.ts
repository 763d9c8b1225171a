// SHA-256 in hex. Web Crypto is faster on large data, but each call costs as much as hashing some kilobytes here.
import { digest, digestFile } from "../core/digest.ts";
import { loadPackage } from "../runtime/load_package.ts";

const { sha256 } = await loadPackage("@noble/hashes/sha2.js");

const SMALL_BYTES = 8192;
const encoder = new TextEncoder();

// Every small input passes through these, since to make them anew would take as long as the hashing.
const blank = sha256.create();
const hasher = sha256.create();
const input = new Uint8Array(SMALL_BYTES + 1);
const output = new Uint8Array(32);

export function hashText(text: string): string {
  const { read, written } = encoder.encodeInto(text, input);
  return hashHere(read === text.length ? input.subarray(0, written) : encoder.encode(text));
}

export function hashBytes(bytes: Uint8Array<ArrayBuffer>): string | Promise<string> {
  return bytes.length <= SMALL_BYTES ? hashHere(bytes) : digest(bytes);
}

/** `size` is what the file's metadata says. It may have changed since, and is 0 for the files of /proc. */
export function hashFile(path: string, size: number): string | Promise<string> {
  if (size > SMALL_BYTES) return digestFile(path, size);
  return readInput(path) === size ? hashHere(input.subarray(0, size)) : hashBytes(Deno.readFileSync(path));
}

/** Reads the start of a file into `input`, and returns its length. */
function readInput(path: string): number {
  const file = Deno.openSync(path);
  try {
    return file.readSync(input) ?? 0;
  } finally {
    file.close();
  }
}

function hashHere(bytes: Uint8Array): string {
  blank._cloneInto(hasher).update(bytes).digestInto(output);
  return output.toHex();
}
