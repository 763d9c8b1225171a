// Turborepo's artifact API: one blob for each key.
import { messageOf } from "../../core/error.ts";
import { abortable, ignore, onAbort } from "../../core/wait.ts";
import type { Bytes } from "./archive.ts";
import type { Transfer } from "./stall_clock.ts";

const DEFAULT_TEAM = "duty";
/** A body up to this size is sent before any answer can come. */
const SMALL_BODY_BYTES = 64 << 10;
/** Many blobs are tiny, and Deno would fill 64 KB of new memory for each read of one. */
const READ_BYTES = { first: 4 << 10, later: 64 << 10 };
/** How Deno words HTTP/2's NO_ERROR and REFUSED_STREAM. */
const UNHEARD = /not a result of an error|refused stream/;
const MOST_TRIES = 8;
const WEB_PAGE = "it answered with an HTML page, as a login or a proxy would";

const STATUS_CAUSES: Readonly<Record<number, string>> = {
  401: "it does not accept the token",
  403: "the token may not do this",
  413: "the upload is too large for it",
  429: "too many requests",
};

export interface ServerSettings {
  readonly url: string;
  readonly team?: string;
  readonly token?: string;
}

/** The server has failed. Its message names the cause, and never holds a credential. */
export class ServerFailure extends Error {
  constructor(message: string, readonly status?: number) {
    super(message);
  }
}

export class Server {
  /** Where it is, without any credentials. */
  readonly origin: string;
  readonly #base: URL;
  readonly #headers: Record<string, string> = { "accept-encoding": "identity" };

  /** Throws a `ServerFailure` if the settings cannot be used. */
  constructor({ url, team, token }: ServerSettings) {
    const base = new URL(url);
    const authorization = token?.trim() ? `Bearer ${token.trim()}` : basicAuthorization(base);
    if (/[^ -~]/.test(authorization)) {
      throw new ServerFailure("tasks.cacheToken has a character that HTTP cannot carry");
    }
    if (authorization) this.#headers.authorization = authorization;
    this.origin = base.origin;
    this.#base = new URL(`${base.origin}${base.pathname.replace(/\/+$/, "")}/v8/artifacts/`);
    this.#base.searchParams.set(team?.startsWith("team_") ? "teamId" : "slug", team || DEFAULT_TEAM);
  }

  /**
   * The blob under `key`, or nothing if there is none. Reading it may throw a `ServerFailure` too.
   * The caller aborts `signal` when it is done.
   */
  async get(key: string, signal: AbortSignal, transfer: Transfer): Promise<AsyncIterable<Bytes> | undefined> {
    const response = await transfer.waitFor(this.#request(key, { method: "GET", signal }));
    if (response.status === 200 && response.body) return guarded(response.body, signal, transfer);
    await discardBody(response);
    if (response.status !== 404) throw this.#refusal(response.status);
  }

  /** Bytes go with their length. A stream goes in chunks, which `fetch` offers no way around. */
  async put(key: string, body: BodyInit, seconds: number, signal: AbortSignal): Promise<void> {
    const headers = {
      "content-type": "application/octet-stream",
      "x-artifact-duration": `${Math.round(seconds * 1000)}`,
    };
    const response = await this.#request(key, { method: "PUT", body, headers, signal }).catch((error) => {
      // A server that refuses a body for its size hangs up, and its answer is lost while the rest is being sent.
      const isLarge = !(body instanceof Uint8Array) || body.length > SMALL_BODY_BYTES;
      if (!isLarge || !(error instanceof ServerFailure) || !/pipe|reset|abort|closed/i.test(error.message)) throw error;
      throw new ServerFailure("it hung up during an upload, which may be too large for it", 413);
    });
    await discardBody(response);
    if (!response.ok) throw this.#refusal(response.status);
    if (isWebPage(response)) throw new ServerFailure(WEB_PAGE);
  }

  #refusal(status: number): ServerFailure {
    let cause = STATUS_CAUSES[status];
    if ([400, 401, 403].includes(status) && !this.#headers.authorization) cause = "tasks.cacheToken is not set";
    if (status >= 300 && status < 400) cause = "a redirect, which duty does not follow";
    if (status >= 500) cause = "an error in the server";
    return new ServerFailure(`it answered ${status}${cause ? ` (${cause})` : ""}`, status);
  }

  async #request(key: string, request: RequestInit & { signal: AbortSignal }): Promise<Response> {
    const url = new URL(key + this.#base.search, this.#base);
    // A redirect could lead the token, or the outputs, to another origin.
    const whole = { ...request, headers: { ...this.#headers, ...request.headers }, redirect: "manual" as const };
    const tries = request.body instanceof ReadableStream ? 1 : MOST_TRIES;
    return await abortable(fetchAgainIfUnheard(url, whole, tries), request.signal).catch((error) => {
      throw request.signal.aborted ? request.signal.reason : new ServerFailure(networkCause(error));
    });
  }
}

/** A server may retire an HTTP/2 connection at any time. It has then not looked at the requests that were on their way. */
async function fetchAgainIfUnheard(url: URL, request: RequestInit, tries: number): Promise<Response> {
  try {
    return await fetch(url, request);
  } catch (error) {
    if (tries <= 1 || !UNHEARD.test(lastCause(error))) throw error;
    return await fetchAgainIfUnheard(url, request, tries - 1);
  }
}

function basicAuthorization({ username, password }: URL): string {
  if (!username && !password) return "";
  return `Basic ${new TextEncoder().encode(`${decoded(username)}:${decoded(password)}`).toBase64()}`;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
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
    const { done, value } = await transfer.waitFor(abortable(reader.read(buffer), signal)).catch(() => {
      throw signal.aborted ? signal.reason : new ServerFailure("the connection broke during a download");
    });
    signal.throwIfAborted();
    if (done) return;
    if (total === 0 && /^\s*</.test(String.fromCharCode(...value.subarray(0, 64)))) throw new ServerFailure(WEB_PAGE);
    total += value.length;
    transfer.received(value.length);
    yield value;
  }
}

function networkCause(error: unknown): string {
  const cause = lastCause(error);
  if (cause === "UnknownIssuer") {
    return "its certificate is from an unknown authority. Name that one's file in DENO_CERT";
  }
  if (cause.includes("CaUsedAsEndEntity")) return "its certificate is self-signed, and marked as an authority's";
  return `it cannot be reached (${cause})`;
}

/** Deno's message is a chain of causes, of which the last says the most. */
function lastCause(error: unknown): string {
  const innermost = error instanceof Error && error.cause ? error.cause : error;
  return messageOf(innermost).replace(/ \(os error \d+\)/g, "").split(": ").at(-1)!;
}
