import { loadPackage } from "../../runtime/load_package.ts";
import { kindOf, modeOf, withoutUmask } from "../../files/items.ts";
import type { Success } from "../record.ts";
import type { Copy, StoredResult } from "../stored_result.ts";
import type { Bytes } from "./archive.ts";
import { archiveName, BLOB_VERSION, type Manifest, MANIFEST_NAME, type Output, SEAL_NAME, sealOf } from "./manifest.ts";
import { chunksOf } from "./payload.ts";

export interface Contents {
  readonly key: string;
  readonly secret?: string;
  readonly success: Success;
  readonly log: string;
  /** Absent for a duty without outputs. */
  readonly stored?: StoredResult;
  /** The project's folder, and the duty's. */
  readonly root: string;
  readonly folder: string;
  /** Hears of each output, by its path in the project, that holds the text of `root`. */
  onAbsolutePath?(path: string): void;
}

interface Entry {
  readonly name: string;
  readonly mode: number;
  readonly size: number;
  readonly copy: Copy;
}

/** A blob as a stream, which reads the stored files only as fast as it is read itself. */
export async function writeBlob(contents: Contents): Promise<ReadableStream<Bytes>> {
  const { key, secret, success, log, stored, root, folder } = contents;
  const outputs: Output[] = [];
  const files: Entry[] = [];
  for (const [path, exact] of stored?.items ?? []) {
    const content = withoutUmask(exact);
    const copy = kindOf(content) === "file" ? stored?.copyOf(content) : undefined;
    const size = typeof copy === "string" ? Deno.statSync(copy).size : copy?.length ?? 0;
    outputs.push([path, content, size]);
    if (copy) files.push({ name: archiveName(root, folder, path), mode: modeOf(content), size, copy });
  }
  const about: Manifest = { version: BLOB_VERSION, key, outputs, success, log: log || undefined };
  const manifest = jsonEntry(MANIFEST_NAME, about);
  const entries = [manifest, jsonEntry(SEAL_NAME, await sealOf(manifest.copy, secret)), ...files];
  return (await archiveOf(entries, contents)).pipeThrough(new CompressionStream("gzip"));
}

function jsonEntry(name: string, value: object): Entry & { copy: Uint8Array<ArrayBuffer> } {
  const copy = new TextEncoder().encode(JSON.stringify(value));
  return { name, mode: 0o644, size: copy.length, copy };
}

async function archiveOf(
  entries: readonly Entry[],
  { root, onAbsolutePath }: Contents,
): Promise<ReadableStream<Bytes>> {
  const { readable, controller } = (await loadPackage("modern-tar")).createTarPacker();
  const fill = async () => {
    for (const { copy, ...header } of entries) {
      const writer = controller.add({ ...header, mtime: new Date(0) }).getWriter();
      const [, path] = /^outputs\/(.*)/s.exec(header.name) ?? [];
      const holdsRoot = path && onAbsolutePath ? searchFor(root) : undefined;
      for await (const chunk of chunksOf(copy)) {
        if (holdsRoot?.(chunk)) onAbsolutePath!(path);
        await writer.write(chunk);
      }
      await writer.close();
    }
    controller.finalize();
  };
  fill().catch((error) => controller.error(error));
  return readable;
}

/** Takes a file's chunks in turn, and says when it sees `folder` as a whole path, with any system's separators. */
function searchFor(folder: string): (chunk: Bytes) => boolean {
  const decoder = new TextDecoder("latin1");
  const names = decoder.decode(new TextEncoder().encode(folder)).split(/[\\/]/);
  const pattern = new RegExp(String.raw`(?<![\w.])${names.map(RegExp.escape).join(String.raw`[\\/]{1,2}`)}(?![\w.-])`);
  let text = "";
  return (chunk) => {
    text = text.slice(-4 * folder.length) + decoder.decode(chunk);
    return names.at(-1) !== "" && text.includes(names.at(-1)!) && pattern.test(text);
  };
}
