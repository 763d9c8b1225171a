// A blob is untrusted input. Its files go into a draft under their digests, so no name in it is ever used as a path.
import { joined } from "../../core/bytes.ts";
import { isWindows } from "../../core/path.ts";
import type { Cache } from "../cache.ts";
import type { FolderGlobs } from "../../files/folder_globs.ts";
import { hashBytes, hashFile } from "../../files/hash.ts";
import { byPath, digestOf, type Item, kindOf, modeOf } from "../../files/items.ts";
import { misplaced } from "../output_paths.ts";
import type { Success } from "../record.ts";
import { ResultDraft, type StoredResult, storedSize } from "../stored_result.ts";
import { type ArchiveEntry, ArchiveReader, type Bytes } from "./archive.ts";
import {
  archiveName,
  BadBlob,
  checkVersion,
  isPortableLink,
  type Manifest,
  MANIFEST_NAME,
  openManifest,
  type Output,
  SEAL_NAME,
} from "./manifest.ts";

type Entries = AsyncIterator<ArchiveEntry>;
type Body = ArchiveEntry["body"];

const MOST_MANIFEST_BYTES = 64 << 20;
/** More than the headers and the padding of one entry take, whatever its name. */
const ENTRY_OVERHEAD_BYTES = 16 << 10;
/** It is read once, since to read it means to set it for a moment, while other threads may be making files. */
const UMASK = isWindows ? 0 : Deno.umask();

export interface Expectation {
  readonly key: string;
  readonly secret?: string;
  /** The fingerprint under which the outputs go into the local store. */
  readonly fingerprint: string;
  readonly outputs: FolderGlobs;
  /** May turn the run down before its files are read, with words that complete "the entry …". */
  objection(success: Success): Promise<string | undefined>;
}

export interface Download {
  readonly success: Success;
  readonly log: string;
  /** Absent for a duty without outputs. */
  readonly stored?: StoredResult;
}

/** Checks a blob to its end, and only then puts its outputs into the local store. Throws a `BadBlob` if it is unfit. */
export async function readBlob(cache: Cache, blob: AsyncIterable<Bytes>, expected: Expectation): Promise<Download> {
  const archive = new ArchiveReader(MOST_MANIFEST_BYTES);
  const entries = archive.entries(blob);
  const manifestBytes = await bytesOf(await nextEntry(entries, MANIFEST_NAME, MOST_MANIFEST_BYTES));
  checkVersion(manifestBytes);
  const sealBytes = await bytesOf(await nextEntry(entries, SEAL_NAME, ENTRY_OVERHEAD_BYTES));
  const manifest = await openManifest(manifestBytes, sealBytes, expected);
  const items = checkedItems(cache, manifest, expected.outputs);
  const objection = await expected.objection(manifest.success);
  if (objection) throw new BadBlob(objection, true);

  const files = manifest.outputs.filter(([, content]) => kindOf(content) === "file");
  const announced = [manifestBytes.length, sealBytes.length, ...files.map(([, , size]) => size)];
  archive.limit = announced.reduce((sum, size) => sum + size + ENTRY_OVERHEAD_BYTES, 0);
  using draft = items.length > 0 ? new ResultDraft(cache.state) : undefined;
  for (const file of files) {
    const name = archiveName(cache.root, expected.outputs.folder, file[0]);
    await receive(await nextEntry(entries, name, file[2]), file, draft!);
  }
  if (!(await entries.next()).done) throw new BadBlob("holds more than its manifest says");
  const { success, log = "" } = manifest;
  return { success, log, stored: draft?.commit(expected.fingerprint, items, success, log) };
}

/** The outputs, with the modes that they get here. */
function checkedItems(cache: Cache, manifest: Manifest, declared: FolderGlobs): Item[] {
  const items = manifest.outputs.map(([path, content]): Item => [path, content, ""]);
  const flaw = misplaced(cache.root, declared, items);
  if (flaw) throw new BadBlob(`names ${JSON.stringify(flaw.path)}, which ${flaw.problem}`);
  const stray = items.find((item) => kindOf(item[1]) === "link" && !isPortableLink(cache.root, declared.folder, item));
  if (stray) throw new BadBlob(`has the link ${JSON.stringify(stray[0])}, which leads out of the project`);
  if (declared.globs.unused(items.map(([path]) => path)).length > 0) throw new BadBlob("lacks an output");
  if (storedSize(manifest.outputs.map(([, , size]) => size)) > cache.state.limit) {
    throw new BadBlob("is larger than tasks.cacheLimit");
  }
  return items.sort(byPath).map(([path, content]) => [path, withUmask(content), ""]);
}

function withUmask(content: string): string {
  const kind = kindOf(content);
  if (kind === "link") return content;
  const isExecutable = kind === "folder" || (!isWindows && modeOf(content) & 0o100);
  const mode = ((isExecutable ? 0o777 : 0o666) & ~UMASK).toString(8);
  return kind === "folder" ? `folder ${mode}` : `file ${mode} ${digestOf(content)}`;
}

async function nextEntry(entries: Entries, name: string, mostBytes: number): Promise<Body> {
  const { done, value } = await entries.next();
  if (done) throw new BadBlob("is cut short");
  if (value.header.name !== name || value.header.type !== "file") throw new BadBlob("does not match its manifest");
  if (value.header.size > mostBytes) throw new BadBlob("holds more than its manifest says");
  return value.body;
}

async function receive(body: Body, [path, content, size]: Output, draft: ResultDraft): Promise<void> {
  const digest = digestOf(content);
  let actual: string;
  if (draft.packs(size)) {
    const bytes = await bytesOf(body);
    actual = await hashBytes(bytes);
    if (!draft.has(digest)) draft.pack(digest, bytes);
  } else {
    const copy = draft.reserve(digest, size);
    await Deno.writeFile(copy, ReadableStream.from(body));
    actual = await hashFile(copy, Deno.statSync(copy).size);
  }
  if (actual !== digest) throw new BadBlob(`has been altered in ${JSON.stringify(path)}`);
}

async function bytesOf(body: Body): Promise<Bytes> {
  return joined(await Array.fromAsync(body));
}
