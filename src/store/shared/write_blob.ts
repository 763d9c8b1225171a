import { loadPackage } from "../../runtime/load_package.ts";
import { kindOf, modeOf, withoutUmask } from "../../files/items.ts";
import type { Success } from "../record.ts";
import type { Copy, StoredResult } from "../stored_result.ts";
import { archiveName, BLOB_VERSION, type Manifest, MANIFEST_NAME, type Output, SEAL_NAME, sealOf } from "./manifest.ts";

/** Each is compressed without a pause, in which a signal would have to wait. */
const CHUNK_BYTES = 128 << 10;

export interface Contents {
  readonly key: string;
  readonly secret?: string;
  readonly success: Success;
  /** Absent for a duty without outputs. */
  readonly stored?: StoredResult;
  /** The project's folder, and the duty's. */
  readonly root: string;
  readonly folder: string;
}

interface Entry {
  readonly name: string;
  readonly mode: number;
  readonly size: number;
  readonly copy: Copy;
}

/** A blob as a stream, which reads the stored files only as fast as it is read itself, and their size. */
export async function writeBlob(contents: Contents): Promise<{ stream: ReadableStream<Uint8Array>; size: number }> {
  const { key, secret, success, stored, root, folder } = contents;
  const outputs: Output[] = [];
  const files: Entry[] = [];
  for (const [path, exact] of stored?.items ?? []) {
    const content = withoutUmask(exact);
    const copy = kindOf(content) === "file" ? stored?.copyOf(content) : undefined;
    const size = typeof copy === "string" ? Deno.statSync(copy).size : copy?.length ?? 0;
    outputs.push([path, content, size]);
    if (copy) files.push({ name: archiveName(root, folder, path), mode: modeOf(content), size, copy });
  }
  const manifest = jsonEntry(MANIFEST_NAME, { version: BLOB_VERSION, key, outputs, success } satisfies Manifest);
  const entries = [manifest, jsonEntry(SEAL_NAME, await sealOf(manifest.copy, secret)), ...files];
  const stream = (await archiveOf(entries)).pipeThrough(new CompressionStream("gzip"));
  return { stream, size: entries.reduce((sum, { size }) => sum + size, 0) };
}

function jsonEntry(name: string, value: object): Entry & { copy: Uint8Array<ArrayBuffer> } {
  const copy = new TextEncoder().encode(JSON.stringify(value));
  return { name, mode: 0o644, size: copy.length, copy };
}

async function archiveOf(entries: readonly Entry[]): Promise<ReadableStream<Uint8Array<ArrayBuffer>>> {
  const { readable, controller } = (await loadPackage("modern-tar")).createTarPacker();
  const fill = async () => {
    for (const { copy, ...header } of entries) {
      const writer = controller.add({ ...header, mtime: new Date(0) }).getWriter();
      for await (const chunk of typeof copy === "string" ? chunksOf(copy) : [copy]) await writer.write(chunk);
      await writer.close();
    }
    controller.finalize();
  };
  fill().catch((error) => controller.error(error));
  return readable;
}

async function* chunksOf(path: string): AsyncGenerator<Uint8Array> {
  using file = await Deno.open(path);
  while (true) {
    const chunk = new Uint8Array(CHUNK_BYTES);
    const count = await file.read(chunk);
    if (count === null) return;
    yield chunk.subarray(0, count);
  }
}
