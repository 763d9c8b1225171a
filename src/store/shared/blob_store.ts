import type { Bytes } from "./archive.ts";
import type { Payload } from "./payload.ts";
import type { Transfer } from "./stall_clock.ts";

export interface Upload {
  readonly payload: Payload;
  /** How long the duty took. */
  readonly seconds: number;
  /** Hears of bytes as they are handed on. */
  onSent(bytes: number): void;
}

/** Where the shared cache keeps one blob for each key. What goes wrong there is a `ServerFailure`. */
export interface BlobStore {
  /** Where it is, without any credentials. */
  readonly origin: string;
  /** Nothing if there is no such blob. The caller aborts `signal` when it has read enough. */
  get(key: string, signal: AbortSignal, transfer: Transfer): Promise<AsyncIterable<Bytes> | undefined>;
  put(key: string, upload: Upload, transfer: Transfer, signal: AbortSignal): Promise<void>;
  /** A server has no way to do these two. */
  withdraw?(key: string): Promise<void>;
  trim?(limit: number): Promise<void>;
}
