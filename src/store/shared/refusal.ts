// What a server's failure means, in words.
import { attempt } from "../../core/error.ts";
import { isPlainObject } from "../../core/shape.ts";
import { ignore, settlesWithin } from "../../core/wait.ts";

const MOST_EXPLANATION = { bytes: 4 << 10, seconds: 0.2, shownCharacters: 200 };

const STATUS_CAUSES: Readonly<Record<number, string>> = {
  401: "it does not accept the token",
  402: "the team's quota is used up",
  403: "the token may not do this",
  409: "it has this entry, and does not replace it",
  413: "the upload is too large for it",
  429: "too many requests",
};

const CODE_CAUSES: ReadonlyMap<unknown, string> = new Map([
  ["remote_caching_disabled", "caching is disabled for the team"],
  ["remote_caching_over_limit", "the team is over its usage limit"],
  ["remote_caching_paused", "the team's spending is paused"],
]);

/** The server has failed. Its message names the cause, and never holds a credential. */
export class ServerFailure extends Error {
  constructor(message: string, readonly status?: number) {
    super(message);
  }
}

/** `authorization` is the header that the request had. */
export async function refusalOf(response: Response, authorization = ""): Promise<ServerFailure> {
  const { status } = response;
  const { code, message } = await explanationOf(response);
  let cause = STATUS_CAUSES[status];
  if ([400, 401, 403].includes(status) && !authorization) cause = "tasks.cacheToken is not set";
  if (status >= 300 && status < 400) cause = "a redirect, which duty does not follow";
  if (status >= 500) cause = "an error in the server";
  cause = CODE_CAUSES.get(code) ?? cause;
  const said = typeof message === "string" ? message : "";
  const safe = (authorization ? said.replaceAll(authorization.replace(/^\w+ /, ""), "***") : said)
    .replace(/\p{C}+/gu, " ").slice(0, MOST_EXPLANATION.shownCharacters);
  return new ServerFailure(`it answered ${status}${cause ? ` (${cause})` : ""}${safe && `: "${safe}"`}`, status);
}

/** The JSON in an error's body, bare or inside `error`. A body that is long or late is not waited for. */
export async function explanationOf({ body }: Response): Promise<{ code?: unknown; message?: unknown }> {
  if (!body) return {};
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let text = "";
  const read = async () => {
    while (text.length < MOST_EXPLANATION.bytes) {
      const { done, value } = await reader.read();
      if (done) return;
      text += decoder.decode(value, { stream: true });
    }
  };
  await settlesWithin(read(), MOST_EXPLANATION.seconds);
  await reader.cancel().catch(ignore);
  const whole = attempt(() => JSON.parse(text));
  return [whole?.error, whole].find(isPlainObject) ?? {};
}
