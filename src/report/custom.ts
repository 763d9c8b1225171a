import { DutyError, messageOf } from "../core/error.ts";
import { loadPackage } from "../runtime/load_package.ts";
import type { Format, ReportEntry } from "./report.ts";
import { PLAIN, type Style } from "./terminal/style.ts";

/** Compiles a user's template. A trial run makes its faults show before any command does. */
export async function customFormat(source: string, style: Style): Promise<Format> {
  const { default: nunjucks } = await loadPackage("nunjucks");
  const environment = new nunjucks.Environment([], { autoescape: false })
    .addFilter("indent", indent)
    .addFilter("repeat", (text: string, count: number) => text.repeat(count));
  const template = new nunjucks.Template(applyTags(fromJinja(source), style), environment);
  const format = (entry: ReportEntry): string[] => {
    try {
      const text = template.render(variables(entry, source.includes("output")));
      return [text === "" || text.endsWith("\n") ? text : `${text}\n`];
    } catch (error) {
      const fault = messageOf(error).replaceAll("(unknown path)", "").replace(/\s+/g, " ").replace("Error: ", "");
      throw new DutyError(`custom format: ${fault.trim()}`);
    }
  };
  const trial = {
    name: "title",
    command: "",
    title: "title",
    number: 1,
    nofail: false,
    quiet: false,
    output: () => ["output"],
  };
  format({ ...trial, status: "passed", code: 0 });
  format({ ...trial, status: "failed", code: 1 });
  return format;
}

/** The output is one string here, and may be huge, so it is read only for a template that `needsOutput`. */
function variables(entry: ReportEntry, needsOutput: boolean): Record<string, unknown> {
  const { command, title, owner, code, status, number, nofail, quiet } = entry;
  const success = status === "passed" || status === "skipped";
  const failure = !success && status !== "stopped";
  const output = needsOutput ? [...entry.output?.() ?? []].join("") : "";
  return { command, title, owner, code, success, failure, number, output, nofail, quiet, silent: false };
}

/** As Python's `textwrap.indent`: `prefix` goes before each line that is not blank. A number means spaces. */
function indent(text: unknown, prefix: string | number = 4): string {
  const padding = typeof prefix === "number" ? " ".repeat(prefix) : prefix;
  return String(text ?? "").split("\n").map((line) => line.trim() ? padding + line : line).join("\n");
}

const TEXT = String.raw`'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`;
const REPETITION = new RegExp(String.raw`([\w.]+)\s*\*\s*(${TEXT})|(${TEXT})(?:\s*\*\s*([\w.]+))?`, "g");

/** Adds what templates written for Python's duty rely on: `2 * ' '`, and `\n` in the text between tags. */
function fromJinja(source: string): string {
  return source.split(/(\{\{.*?\}\}|\{%.*?%\})/s).map((part, i) => {
    if (i % 2 === 0) return part.replaceAll("\\n", "\n");
    return part.replace(REPETITION, (all, countBefore, textAfter, textBefore, countAfter) => {
      const count = countBefore ?? countAfter;
      return count ? `(${textAfter ?? textBefore}|repeat(${count}))` : all;
    });
  }).join("");
}

/** Turns `<green>` and the like into colours before any data is filled in, so that data cannot hold tags. */
function applyTags(source: string, style: Style): string {
  return source.replace(/<(\/?)(\w+)>/g, (tag, closing, word) => {
    const name = ({ b: "bold", i: "italic", u: "underline" } as Record<string, string>)[word] ?? word;
    return Object.hasOwn(PLAIN, name) ? style[name as keyof Style]("\0").split("\0")[closing ? 1 : 0] : tag;
  });
}
