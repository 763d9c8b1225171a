// What a blob says about itself. docs/contributing/formats.md describes the format.
import { relative, resolve } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { isOutside } from "../../files/glob_pattern.ts";
import { hashBytes } from "../../files/hash.ts";
import { targetOf } from "../../files/items.ts";
import { isSuccess, type Success } from "../record.ts";

export const BLOB_VERSION = 1;
export const MANIFEST_NAME = "manifest.json";
export const SEAL_NAME = "seal.json";

/** The content is as in a snapshot, without the umask. */
export type Output = readonly [path: string, content: string, size: number];

export interface Manifest {
  readonly version: number;
  readonly key: string;
  readonly outputs: readonly Output[];
  readonly success: Success;
  /** What the run has printed, if anything. */
  readonly log?: string;
}

/** A blob cannot be used. Its message completes "the entry …". */
export class BadBlob extends Error {
  /** `isExpected` marks a cause that is nobody's fault, and worth no warning. */
  constructor(message: string, readonly isExpected: boolean = false) {
    super(message);
  }
}

/** The name in the archive of an output of a duty in `folder`. */
export function archiveName(root: string, folder: string, path: string): string {
  return `outputs/${relative(root, resolve(folder, path))}`;
}

/**
 * Whether a link leads to the same place in any clone. With a `..` after another name, a second link could divert it.
 */
export function isPortableLink(
  root: string,
  folder: string,
  [path, content]: readonly [string, string, unknown],
): boolean {
  const target = targetOf(content).replaceAll("\\", "/");
  const [climb] = /^(?:\.\.?(?:\/+|$))*/.exec(target)!;
  if (/^(\/|\w:)/.test(target) || target.slice(climb.length).split("/").includes("..")) return false;
  // One that leaves the project and comes back in rests on the name of the clone's folder.
  const way = relative(root, resolve(folder, path, "..", climb));
  return way === "" || !isOutside(way);
}

/** The manifest's digest and, given a secret, its HMAC. The manifest has the digest of every file. */
export async function sealOf(manifest: Uint8Array<ArrayBuffer>, secret?: string): Promise<Record<string, string>> {
  const sha256 = await hashBytes(manifest);
  if (!secret) return { sha256 };
  const hmac = await crypto.subtle.sign("HMAC", await keyOf(secret), manifest);
  return { sha256, hmac: new Uint8Array(hmac).toHex() };
}

/** Throws a `BadBlob` for a blob of another version, whose seal may be of another kind. */
export function checkVersion(bytes: Uint8Array): void {
  const version = parse(bytes).version;
  if (version === BLOB_VERSION) return;
  throw Number(version) > BLOB_VERSION ? new BadBlob("is of a later version of duty", true) : new BadBlob("is damaged");
}

/** The manifest, if it is whole, rightly signed, and made for `key`. */
export async function openManifest(
  bytes: Uint8Array<ArrayBuffer>,
  sealBytes: Uint8Array,
  { key, secret }: { key: string; secret?: string },
): Promise<Manifest> {
  const { sha256, hmac } = parse(sealBytes);
  if (sha256 !== await hashBytes(bytes)) throw new BadBlob("has been altered");
  if (secret && !await isSigned(bytes, hmac, secret)) throw new BadBlob("is not signed with tasks.cacheSecret");
  const manifest = parse(bytes);
  if (manifest.key !== key) throw new BadBlob("was made for another key");
  const { outputs, success, log } = manifest;
  if (!Array.isArray(outputs) || !outputs.every(isOutput) || !isSuccess(success)) throw new BadBlob("is damaged");
  return { version: BLOB_VERSION, key, outputs, success, log: typeof log === "string" ? log : undefined };
}

async function isSigned(bytes: Uint8Array<ArrayBuffer>, hmac: unknown, secret: string): Promise<boolean> {
  if (typeof hmac !== "string" || !/^[\da-f]{64}$/.test(hmac)) return false;
  return await crypto.subtle.verify("HMAC", await keyOf(secret), Uint8Array.fromHex(hmac), bytes);
}

function keyOf(secret: string): Promise<CryptoKey> {
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  return crypto.subtle.importKey("raw", new TextEncoder().encode(secret), algorithm, false, ["sign", "verify"]);
}

function isOutput(output: unknown): output is Output {
  return Array.isArray(output) && typeof output[0] === "string" && typeof output[1] === "string" &&
    Number.isSafeInteger(output[2]) && output[2] >= 0;
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  const value = JSON.parse(new TextDecoder().decode(bytes));
  if (!isPlainObject(value)) throw new BadBlob("is damaged");
  return value;
}
