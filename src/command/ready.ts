// deno-lint-ignore-file no-control-regex
import { checkValue, isPlainObject, shape } from "../core/shape.ts";
import { ignore, sleep } from "../core/wait.ts";
import { StreamPattern, type StreamWatcher } from "./output/watchers.ts";

/** The sign that a service is up: a match in its output, an open port, or a URL that answers with a status below 400. */
export type Ready = RegExp | { port: number; host?: string } | { url: string | URL };

const POLL_SECONDS = 0.05;
const PROBE_MS = 2000;

/** A terminal's escape codes: those for colours and the cursor, those with a text such as a link, and the short ones. */
const CODE = /\x1b(\[[0-?]*[ -/]*[@-~]|[\]PX^_][^\x07\x1b\n]*(\x07|\x1b\\)?|[ -/]*[0-~])/g;
const UNFINISHED_CODE = /\x1b(\[[0-?]{0,256}[ -/]{0,8}|[\]PX^_][^\x07\x1b\n]{0,4096}\x1b?|[ -/]{0,8})$/;
const NAMES_ESCAPE = /\x1b|\\(x1b|u001b|u\{0*1b\}|0?33)/i;

const READY = shape("a RegExp, { port } or { url } with an http(s) URL", (value) => {
  if (!isPlainObject(value)) return value instanceof RegExp;
  if ("url" in value) return /^https?:$/.test(URL.parse(String(value.url))?.protocol ?? "");
  return Number.isInteger(value.port) && Number(value.port) > 0 && Number(value.port) < 65536;
});

export interface Readiness {
  readonly observer?: StreamWatcher;
  /** Says what is in the way, if something else would pass for the service. */
  obstacle(): Promise<string | undefined>;
  /** Resolves once the service is ready. It may never settle after `giveUp` aborts. */
  reached(giveUp: AbortSignal): Promise<void>;
}

export function readinessOf(ready: Ready): Readiness {
  checkValue("ready", ready, READY);
  if (ready instanceof RegExp) return readinessByOutput(ready);
  const probe = "url" in ready ? () => answers(ready.url) : () => listens(ready.port, ready.host);
  const taken = "url" in ready ? `${ready.url} already answers` : `port ${ready.port} is already in use`;
  return {
    obstacle: async () => await probe() ? taken : undefined,
    reached: async (giveUp) => {
      while (!await probe()) await sleep(POLL_SECONDS, giveUp);
    },
  };
}

function readinessByOutput(ready: RegExp): Readiness {
  const pattern = new StreamPattern("ready", ready);
  const { promise, resolve } = Promise.withResolvers<void>();
  const wantsCodes = NAMES_ESCAPE.test(ready.source);
  const unfinished = { stdout: "", stderr: "" };
  let isReady = false;
  const submit: StreamWatcher["submit"] = (piece, source) => {
    if (isReady) return;
    const text = unfinished[source.stream] + piece;
    const end = wantsCodes ? text.length : UNFINISHED_CODE.exec(text)?.index ?? text.length;
    unfinished[source.stream] = text.slice(end);
    isReady = pattern.count(wantsCodes ? text : text.slice(0, end).replace(CODE, ""), source) > 0;
    if (isReady) resolve();
  };
  return { observer: { submit }, obstacle: () => Promise.resolve(undefined), reached: () => promise };
}

async function listens(port: number, host?: string): Promise<boolean> {
  const attempts = (host ? [host] : ["127.0.0.1", "::1"]).map(async (hostname) => {
    (await Deno.connect({ hostname, port, signal: AbortSignal.timeout(PROBE_MS) })).close();
  });
  return await Promise.any(attempts).then(() => true, () => false);
}

async function answers(url: string | URL): Promise<boolean> {
  const response = await fetch(url, { redirect: "manual", signal: AbortSignal.timeout(PROBE_MS) }).catch(ignore);
  await response?.body?.cancel();
  return !!response && response.status < 400;
}
