import { checkValue, isPlainObject, shape } from "../core/shape.ts";
import { ignore, sleep } from "../core/wait.ts";
import { StreamPattern, type StreamWatcher } from "./output/watchers.ts";

/** The sign that a service is up: a match in its output, an open port, or a URL that answers with a status below 400. */
export type Ready = RegExp | { port: number; host?: string } | { url: string | URL };

const POLL_SECONDS = 0.05;
const PROBE_MS = 2000;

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
  if (ready instanceof RegExp) {
    const pattern = new StreamPattern("ready", ready);
    const { promise, resolve } = Promise.withResolvers<void>();
    return {
      observer: { submit: (text, source) => void (pattern.count(text, source) > 0 && resolve()) },
      obstacle: () => Promise.resolve(undefined),
      reached: () => promise,
    };
  }
  const probe = "url" in ready ? () => answers(ready.url) : () => listens(ready.port, ready.host);
  const taken = "url" in ready ? `${ready.url} already answers` : `port ${ready.port} is already in use`;
  return {
    obstacle: async () => await probe() ? taken : undefined,
    reached: async (giveUp) => {
      while (!await probe()) await sleep(POLL_SECONDS, giveUp);
    },
  };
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
