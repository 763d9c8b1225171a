// Words an error for the user: their own files and lines, and no stack of ours.
import { attempt, DutyError } from "../core/error.ts";
import { IS_BUNDLE, LIBRARY_URL, PACKAGE_NAME } from "../core/meta.ts";
import { fromFileUrl, shorten } from "../core/path.ts";
import { show } from "../core/shape.ts";
import { launched } from "../runtime/launched.ts";
import { withoutColour } from "./terminal/style.ts";

const PLACE = /((?:file|https?):\/\/.+):(\d+):\d+\)?$/;
const UNDECLARED = /^Import "(.+?)" not a dependency.*(?:\n +hint: .*)?/;
const UNINSTALLED = /^Could not (?:resolve|find a matching package for) ["'](.+?)["'].*`deno install`.*/;
const DEEPEST_CAUSE = 4;

export function describeError(error: unknown, depth = 0): string {
  if (!(error instanceof Error)) return typeof error === "string" ? error : `threw ${show(error)}`;
  const frames = userFrames(error);
  // Deno reports a module that it cannot load as a TypeError, with the real kind and place in the message.
  const isPlain = error instanceof DutyError || Reflect.get(error, "code") === "ERR_MODULE_NOT_FOUND";
  const message = isPlain
    ? reworded(withoutColour(error.message)) + adviceOn(error)
    : `${error.name}: ${error.message}`;
  // For a mistake, the one line that made the call. A line that merely awaits duty has no part in it.
  const lines = [message, ...error instanceof DutyError ? frames.slice(0, 1).filter(isCall) : frames];
  if (depth < DEEPEST_CAUSE) {
    lines.push(...causesOf(error).map((cause) => `caused by ${describeError(cause, depth + 1)}`));
  }
  const text = lines.join("\n");
  return error instanceof DutyError ? [message, shortenUrls(text.slice(message.length))].join("") : shortenUrls(text);
}

function causesOf(error: Error): unknown[] {
  if (error instanceof AggregateError) return error.errors;
  return error.cause === undefined ? [] : [error.cause];
}

/** Deno advises its own commands. Another package manager may be in charge, and npm's `duty` is another project's. */
function reworded(message: string): string {
  const notInstalled = (_: string, name: string) =>
    `cannot import ${show(name)}, which is not installed. Install it with your package manager`;
  return message.replace(UNINSTALLED, notInstalled).replace(UNDECLARED, (text, name) => {
    if (name === "duty") return `cannot import "duty". The library's name is "${PACKAGE_NAME}"`;
    return launched() && !launched()?.config ? notInstalled(text, name) : text;
  });
}

/** The binary fails to import a package only when it found no `deno` to hand the run to. */
function adviceOn(error: Error): string {
  const isPackage = !(error instanceof DutyError) &&
    !/^SyntaxError|could not be parsed|not found:? "?file:/.test(error.message);
  if (!Deno.build.standalone || !isPackage) return "";
  return "\nThe duty binary cannot load packages by itself. Install Deno (https://deno.com), and duty will use it";
}

/** The user's innermost line, for an annotation. */
export function placeOf(error: unknown): { file: string; line: number } | undefined {
  const [, url, line] = error instanceof Error && PLACE.exec(userFrames(error)[0] ?? "") || [];
  return url?.startsWith("file:") ? { file: fromFileUrl(url), line: Number(line) } : undefined;
}

function userFrames({ stack = "", message }: Error): string[] {
  const frames = stack.replace(message, "").split("\n").filter((line) => /^\s+at /.test(line));
  return frames.filter((frame) => {
    const url = PLACE.exec(frame)?.[1];
    return url !== undefined && !isOurs(url);
  });
}

function isCall(frame: string): boolean {
  return !frame.includes(" at async ");
}

function isOurs(url: string): boolean {
  const inThisCopy = url.startsWith(LIBRARY_URL) && /^(src\/|lib\/|mod\.|cli\.|$)/.test(url.slice(LIBRARY_URL.length));
  // A run that was handed over is started by `deno eval`.
  return inThisCopy || (IS_BUNDLE && url.includes("$deno$eval")) || url.includes(`/${PACKAGE_NAME}/`);
}

function shortenUrls(text: string): string {
  return text.replace(/file:\/\/\/[^\s"]+/g, (url) => attempt(() => shorten(fromFileUrl(url), Deno.cwd())) ?? url);
}
