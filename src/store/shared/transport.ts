// One HTTP request, which states its body's length, and trusts the authorities that the system does.
import { messageOf } from "../../core/error.ts";
import { settlesWithin } from "../../core/wait.ts";
import type { Bytes } from "./archive.ts";

/** How Deno words HTTP/2's NO_ERROR and REFUSED_STREAM. */
const UNHEARD = /not a result of an error|refused stream/;
const MOST_TRIES = 8;
const MOST_SECONDS_FOR_ANSWER = 0.2;
const MOST_BYTES_FOR_FETCH = 128 << 20;

export interface LargeBody {
  readonly size: number;
  chunks(): AsyncIterable<Bytes>;
}

export interface HttpRequest {
  readonly method: "GET" | "PUT";
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: Bytes | LargeBody;
  readonly signal: AbortSignal;
}

/** Made only once Deno's own authorities have proved too few, since reading the system's takes time. */
let systemClient: Promise<Deno.HttpClient> | undefined;

/** It follows no redirect. */
export async function send(url: URL, request: HttpRequest, tries: number = MOST_TRIES): Promise<Response> {
  const { body } = request;
  const isLarge = body && "chunks" in body;
  if (isLarge && !mayUseProxy(url)) {
    try {
      return await upload(url, request, body);
    } catch (error) {
      // In older versions of Deno only `fetch` takes more authorities.
      if (request.signal.aborted || !/certificate|connection error/i.test(messageOf(error))) throw error;
    }
  }
  const client = await systemClient;
  try {
    return await fetch(url, { ...request, body: isLarge ? await forFetch(body) : body, client, redirect: "manual" });
  } catch (error) {
    if (!client && lastCause(error) === "UnknownIssuer") {
      systemClient ??= authorities("system").then((caCerts) => Deno.createHttpClient({ caCerts }));
      return await send(url, request, tries);
    }
    // A server may retire an HTTP/2 connection at any time. It has then not looked at the requests on their way.
    if (tries <= 1 || !UNHEARD.test(lastCause(error))) throw error;
    return await send(url, request, tries - 1);
  }
}

export function networkCause(error: unknown): string {
  const cause = lastCause(error);
  if (cause === "UnknownIssuer") {
    return "its certificate is from an unknown authority. Name that one's file in DENO_CERT";
  }
  if (cause.includes("CaUsedAsEndEntity")) return "its certificate is self-signed, and marked as an authority's";
  return `it cannot be reached (${cause})`;
}

/** Deno's message is a chain of causes, of which the last says the most. */
export function lastCause(error: unknown): string {
  const innermost = error instanceof Error && error.cause ? error.cause : error;
  return messageOf(innermost).replace(/ \(os error \d+\)/g, "").split(": ").at(-1)!;
}

/** `fetch` sends a stream without its length. `node:http` states it, but knows no proxy. */
async function upload(url: URL, { method, headers, signal }: HttpRequest, body: LargeBody): Promise<Response> {
  const isSecure = url.protocol === "https:";
  const { Agent, request } = isSecure ? await import("node:https") : await import("node:http");
  const { Readable } = await import("node:stream");
  const ca = isSecure ? [...await authorities("default"), ...await authorities("system")] : undefined;
  const outgoing = request(url, {
    method,
    headers: { ...headers, "content-length": body.size },
    signal,
    ca,
    agent: new Agent(),
  });
  const source = Readable.from(body.chunks());
  try {
    return await new Promise((resolve, reject) => {
      outgoing.on("error", reject).on("response", (incoming) => {
        const { statusCode: status, headers } = incoming;
        const init = { status, headers: Object.entries(headers).map(([name, value]) => [name, `${value}`]) };
        const pieces: Bytes[] = [];
        // The start of a refusal is enough to word it.
        const heard = new Promise((done) => {
          incoming.on("error", done).on("end", done).once("data", (piece) => done(pieces.push(piece)));
        });
        settlesWithin(heard, MOST_SECONDS_FOR_ANSWER)
          .then(() => new Response(status! >= 400 ? pieces[0] : undefined, init)).then(resolve, reject);
      });
      source.on("error", reject).pipe(outgoing);
    });
  } finally {
    source.destroy();
    outgoing.destroy();
  }
}

function mayUseProxy({ protocol, hostname }: URL): boolean {
  const variable = (name: string) => Deno.env.get(name.toUpperCase()) || Deno.env.get(name) || "";
  const exempt = variable("no_proxy").split(",").map((host) => host.trim().replace(/^\./, ""));
  if (exempt.some((host) => host === "*" || `.${hostname}`.endsWith(`.${host}`))) return false;
  return !!(variable(`${protocol.slice(0, -1)}_proxy`) || variable("all_proxy"));
}

async function forFetch(body: LargeBody): Promise<BodyInit> {
  const stream = ReadableStream.from(body.chunks());
  return body.size <= MOST_BYTES_FOR_FETCH ? await new Response(stream).bytes() : stream;
}

/** Certificates in PEM. A `DENO_TLS_CA_STORE` that leaves the system's out is obeyed. */
async function authorities(store: "default" | "system"): Promise<string[]> {
  if (store === "system" && !(Deno.env.get("DENO_TLS_CA_STORE") || "system").includes("system")) return [];
  const tls = (await import("node:tls")).default;
  // Older versions of Deno cannot list a store.
  const listed = tls.getCACertificates?.(store) ?? (store === "default" ? tls.rootCertificates : []);
  const file = Deno.env.get(store === "default" ? "DENO_CERT" : "SSL_CERT_FILE");
  return [...listed, ...file ? await Deno.readTextFile(file).then((text) => [text], () => []) : []];
}
