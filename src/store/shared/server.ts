// Turborepo's artifact API: one blob for each key.
import { attempt } from "../../core/error.ts";
import { abortable, ignore, onAbort, sleep } from "../../core/wait.ts";
import type { Bytes } from "./archive.ts";
import { BadBlob } from "./manifest.ts";
import type { BlobStore, Upload } from "./blob_store.ts";
import { chunksOf } from "./payload.ts";
import { explanationOf, refusalOf, ServerFailure } from "./refusal.ts";
import type { Transfer } from "./stall_clock.ts";
import { type HttpRequest, lastCause, networkCause, send } from "./transport.ts";

const DEFAULT_TEAM = "duty";
/** A body up to this size is sent before any answer can come. */
const SMALL_BODY_BYTES = 64 << 10;
/** Many blobs are tiny, and Deno would fill 64 KB of new memory for each read of one. */
const READ_BYTES = { first: 4 << 10, later: 64 << 10 };
/** The seconds before each retry, unless the server names its own, and the most that one request waits in all. */
const RETRY_PAUSES = [0.1, 0.4, 1];
const MOST_PAUSED = 2.5;
const MOST_REDIRECTS = 10;
const WEB_PAGE = "it answered with an HTML page, as a login or a proxy would";

export interface ServerSettings {
  readonly url: string;
  readonly team?: string;
  readonly token?: string;
  readonly secret?: string;
}

export class Server implements BlobStore {
  readonly origin: string;
  readonly #base: URL;
  readonly #headers: Record<string, string> = { "accept-encoding": "identity" };
  /** What signs an upload's tag. Nothing stands for no tag. */
  #tagSecret?: string;
  #hasAnswered = false;

  /** Throws a `ServerFailure` if the settings cannot be used. */
  constructor({ url, team, token, secret }: ServerSettings) {
    const base = new URL(url);
    const authorization = token?.trim() ? `Bearer ${token.trim()}` : basicAuthorization(base);
    if (/[^ -~]/.test(authorization)) {
      throw new ServerFailure("tasks.cacheToken has a character that HTTP cannot carry");
    }
    if (authorization) this.#headers.authorization = authorization;
    this.#tagSecret = secret || undefined;
    this.origin = base.origin;
    this.#base = new URL(`${base.origin}${base.pathname.replace(/\/+$/, "")}/v8/artifacts/`);
    this.#base.searchParams.set(team?.startsWith("team_") ? "teamId" : "slug", team || DEFAULT_TEAM);
  }

  async get(key: string, signal: AbortSignal, transfer: Transfer): Promise<AsyncIterable<Bytes> | undefined> {
    const request = { method: "GET", headers: this.#headers, signal } as const;
    const response = await transfer.waitFor(this.#request(key, request));
    if (response.status === 200 && response.body) return guarded(response.body, signal, transfer);
    if (response.status !== 404) throw await refusalOf(response, this.#headers.authorization);
    if (this.#tagSecret !== undefined || !response.headers.get("content-type")?.includes("json")) {
      return void await discardBody(response);
    }
    // With signing on, turborepo-remote-cache serves only what came with a tag, which it leaves to readers to check.
    if ((await explanationOf(response)).message === "Artifact tag not found") this.#tagSecret = "unsigned";
  }

  async put(key: string, { payload, seconds, onSent }: Upload, transfer: Transfer, signal: AbortSignal): Promise<void> {
    const { content, size } = payload;
    const teamId = this.#base.searchParams.get("teamId") ?? "";
    const headers = {
      ...this.#headers,
      "content-type": "application/octet-stream",
      "x-artifact-duration": `${Math.round(seconds * 1000)}`,
      ...this.#tagSecret && { "x-artifact-tag": await payload.tag(this.#tagSecret, key, teamId) },
    };
    async function* chunks(): AsyncGenerator<Bytes> {
      for await (const chunk of chunksOf(content)) {
        onSent(chunk.length);
        yield chunk;
      }
    }
    if (typeof content !== "string") onSent(size);
    const body = typeof content === "string" ? { size, chunks } : content;
    const response = await transfer.waitFor(this.#request(key, { method: "PUT", body, headers, signal }))
      .catch((error) => {
        // A server that refuses a body for its size hangs up, and its answer is lost while the rest is being sent.
        const hasHungUp = error instanceof ServerFailure && /pipe|reset|abort|closed|hang up/i.test(error.message);
        if (size <= SMALL_BODY_BYTES || !hasHungUp) throw error;
        throw new ServerFailure("it hung up during an upload, which may be too large for it", 413);
      });
    if (!response.ok) throw await refusalOf(response, this.#headers.authorization);
    await discardBody(response);
    if (isWebPage(response)) throw new ServerFailure(WEB_PAGE);
  }

  /** Tries again after 429 and 5xx, and after a broken connection to a server that is known to be there. */
  async #request(key: string, request: HttpRequest): Promise<Response> {
    const url = new URL(key + this.#base.search, this.#base);
    let paused = 0;
    for (const usual of RETRY_PAUSES) {
      const response = await this.#follow(url, request).catch((error) => {
        if (!(error instanceof ServerFailure) || !this.#hasAnswered || paused > 0) throw error;
      });
      const pause = Math.max(usual, retryAfter(response));
      paused += pause;
      if (response && (!isTransient(response.status) || paused > MOST_PAUSED)) return response;
      if (response) await discardBody(response);
      await sleep(pause, request.signal);
    }
    return await this.#follow(url, request);
  }

  /** The token never leaves the server's origin, and nor do outputs. */
  async #follow(url: URL, request: HttpRequest, redirects = 0): Promise<Response> {
    const response = await abortable(send(url, request), request.signal).catch((error) => {
      throw request.signal.aborted ? request.signal.reason : new ServerFailure(networkCause(error));
    });
    this.#hasAnswered = true;
    const next = redirects < MOST_REDIRECTS ? redirectOf(url, request, response) : undefined;
    // A bucket answers 403 for what it lacks, unless it may be listed.
    const isLacking = response.status === 403 && url.origin !== this.origin;
    if (!next && !isLacking) return response;
    await discardBody(response);
    if (!next) throw new BadBlob(`is missing or forbidden at ${url.origin}`, true);
    const { authorization: _, ...anonymous } = request.headers;
    const headers = next.origin === url.origin ? request.headers : anonymous;
    return await this.#follow(next, { ...request, headers }, redirects + 1);
  }
}

/** Where a redirect leads, if it is one to follow. */
function redirectOf(from: URL, { method }: HttpRequest, { status, headers }: Response): URL | undefined {
  const location = headers.get("location");
  const to = location ? URL.parse(location, from) : null;
  if (!to || !(method === "GET" ? [301, 302, 303, 307, 308] : [307, 308]).includes(status)) return undefined;
  const isSafe = method === "GET" ? ["https:", from.protocol].includes(to.protocol) : to.origin === from.origin;
  return isSafe ? to : undefined;
}

function isTransient(status: number): boolean {
  return status === 429 || (status >= 500 && status !== 501);
}

/** The header holds seconds or a date. */
function retryAfter(response: Response | void): number {
  const value = response?.headers.get("retry-after") ?? "";
  return (/^[\d.]+$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / 1000) || 0;
}

function basicAuthorization({ username, password }: URL): string {
  if (!username && !password) return "";
  const decoded = (text: string) => attempt(() => decodeURIComponent(text)) ?? text;
  return `Basic ${new TextEncoder().encode(`${decoded(username)}:${decoded(password)}`).toBase64()}`;
}

function isWebPage({ status, headers }: Response): boolean {
  return status === 200 && /^text\/html/i.test(headers.get("content-type") ?? "");
}

/** Waiting for the rest of a body would let a server that never ends it hold up the run. */
async function discardBody(response: Response): Promise<void> {
  await response.body?.cancel().catch(ignore);
}

/** Tells a broken connection, and a web page, from a broken blob. */
async function* guarded(body: ReadableStream<Bytes>, signal: AbortSignal, transfer: Transfer): AsyncGenerator<Bytes> {
  const reader = body.getReader({ mode: "byob" });
  onAbort(signal, () => reader.cancel().catch(ignore));
  for (let total = 0;;) {
    const buffer = new Uint8Array(total < READ_BYTES.first ? READ_BYTES.first : READ_BYTES.later);
    // The request's signal does not reliably end a read that is under way.
    const { done, value } = await transfer.waitFor(abortable(reader.read(buffer), signal)).catch((error) => {
      throw signal.aborted
        ? signal.reason
        : new ServerFailure(`the connection broke during a download (${lastCause(error)})`);
    });
    signal.throwIfAborted();
    if (done) return;
    if (total === 0 && /^\s*</.test(String.fromCharCode(...value.subarray(0, 64)))) throw new ServerFailure(WEB_PAGE);
    total += value.length;
    transfer.received(value.length);
    yield value;
  }
}
