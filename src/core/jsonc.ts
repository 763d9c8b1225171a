import { messageOf } from "./error.ts";

// A string or a comment that is never closed matches too, or the search would start again from each later quote.
const STRING = /"(?:[^"\\\n]|\\.)*"?/.source;
const COMMENT = new RegExp(String.raw`${STRING}|(//.*|/\*[^]*?\*/)|/\*[^]*`, "g");
const TRAILING_COMMA = new RegExp(String.raw`${STRING}|(,(?=\s*[}\]]))`, "g");

/** Parses JSON that may have comments and trailing commas. Unlike `@std/jsonc`, it names the line of an error. */
export function parseJsonc(text: string, reviver?: (key: string, value: unknown) => unknown): unknown {
  const blank = (match: string, extra?: string) => extra ? match.replace(/[^\n]/g, " ") : match;
  const json = text.replace(COMMENT, blank).replace(TRAILING_COMMA, blank);
  if (json.trim() === "") return undefined;
  try {
    return JSON.parse(json, reviver);
  } catch (error) {
    // V8 goes on to quote the text around the error, which may hold a secret.
    const reason = messageOf(error).replace(/( in JSON)? at position.*|, (\.\.\.)?".*/s, "");
    throw new SyntaxError(`line ${firstWrongLine(json)}: ${reason}`);
  }
}

/** V8 gives no position for an unexpected token, so this bisects for the shortest beginning that is wrong. */
function firstWrongLine(json: string): number {
  const lines = json.trimEnd().split("\n");
  let lastGood = 0;
  let firstWrong = lines.length;
  while (firstWrong - lastGood > 1) {
    const middle = Math.floor((lastGood + firstWrong) / 2);
    if (isWrongBeforeItsEnd(`${lines.slice(0, middle).join("\n")}\n`)) firstWrong = middle;
    else lastGood = middle;
  }
  return firstWrong;
}

function isWrongBeforeItsEnd(json: string): boolean {
  try {
    JSON.parse(json);
    return false;
  } catch (error) {
    return !/end of JSON input/.test(messageOf(error)) && !messageOf(error).includes(`position ${json.length} `);
  }
}
