import { kept } from "../core/memo.ts";
import type { StreamName } from "../process/runner.ts";
import type { annotation } from "./github.ts";
import type { LiveOutput } from "./live.ts";
import { pretty } from "./pretty.ts";
import type { Format, ReportEntry, ReportOptions } from "./report.ts";
import type { TapStream } from "./tap.ts";
import { isRegularFile } from "./terminal/stdout_device.ts";
import { PLAIN, type Style, styleFor } from "./terminal/style.ts";
import type { Terminal } from "./terminal/terminal.ts";

/** The formats that one invocation uses, each loaded on demand, and what they and GitHub Actions ask of other output. */
export class Formats {
  style: Style = PLAIN;
  tap?: TapStream;
  /** Tells whether the live lines with a label are kept off the screen. */
  isHidden?: (label: string) => boolean;
  readonly #prepared = new Map<string, Promise<void>>();
  readonly #renderers = new Map<string, Format>();
  #actions?: typeof import("./github.ts");
  #outsideTap?: (lines: string) => string;
  #count = 0;

  constructor(private readonly terminal: Terminal) {}

  prepare(fmt = "pretty"): Promise<void> {
    return kept(this.#prepared, fmt, () => this.#load(fmt));
  }

  /** Whether a harness may be reading stdout, so that no command can be left to write there by itself. */
  guardsStdout({ fmt }: ReportOptions): boolean {
    return fmt === "tap" && this.#outsideTap !== undefined;
  }

  nextNumber(fmt?: string): number {
    return fmt === "tap" ? this.tap!.nextNumber() : ++this.#count;
  }

  print(entry: ReportEntry, fmt = "pretty"): void {
    if (fmt === "tap") this.tap!.add(entry);
    else this.#print(entry, this.#renderers.get(fmt)!(entry), fmt === "pretty");
  }

  /** Adds an annotation to the run, under GitHub Actions. */
  annotate(...args: Parameters<typeof annotation>): void {
    const stream = (["stdout", "stderr"] as const).find((it) => this.#actionsOn(it));
    if (stream) this.terminal.printAtOnce(stream, this.#actions!.annotation(...args));
  }

  /** Whole lines, in which GitHub Actions obeys nothing. */
  inert(stream: StreamName, lines: string): string {
    return this.#actionsOn(stream)?.inert(lines) ?? lines;
  }

  /** The way to show a command's output as it comes. Alone, it has unfinished lines too, as prompts and bars need. */
  async live(options: ReportOptions, label: string | undefined): Promise<LiveOutput> {
    const { terminal } = this;
    const isGuarded = this.guardsStdout(options);
    const isPlain = (stream: StreamName) => label === undefined && !this.#actionsOn(stream) && !isGuarded;
    const plain: LiveOutput = { write: (stream, bytes) => terminal.passOn(stream, bytes), end() {} };
    if (isPlain("stdout") && isPlain("stderr")) return plain;
    const { labelled, lineOutput } = await import("./live.ts");
    const shaped = (stream: StreamName, lines: string) => {
      if (label !== undefined) return labelled(lines, this.style.cyan(`[${label}]`), terminal[stream].isTerminal);
      return isGuarded && stream === "stdout" ? this.#outsideTap!(lines) : lines;
    };
    const inLines = lineOutput((stream, lines) => {
      if (label !== undefined && this.isHidden?.(label)) return Promise.resolve();
      return terminal.passOn(stream, this.inert(stream, shaped(stream, lines)));
    });
    return { write: (stream, bytes) => (isPlain(stream) ? plain : inLines).write(stream, bytes), end: inLines.end };
  }

  close(exitCode: number): void {
    if (!this.tap) return;
    this.terminal.print("stdout", [this.tap.end(exitCode)]);
    this.terminal.rewriteLog = undefined;
  }

  async #load(fmt: string): Promise<void> {
    const style = await styleFor(this.terminal.stdout);
    this.style = style;
    if (Deno.env.get("GITHUB_ACTIONS") === "true") this.#actions = await import("./github.ts");
    if (fmt === "tap") return await this.#loadTap();
    if (fmt === "pretty") return void this.#renderers.set(fmt, (entry) => pretty(entry, style));
    const { customFormat } = await import("./custom.ts");
    this.#renderers.set(fmt, await customFormat(fmt.slice("custom=".length), style));
  }

  async #loadTap(): Promise<void> {
    const { outsideTap, TapStream } = await import("./tap.ts");
    this.tap = new TapStream((entry, rendered) => this.#print(entry, rendered, false));
    if (this.terminal.stdout.isTerminal) return;
    this.#outsideTap = outsideTap;
    this.terminal.rewriteLog = outsideTap;
  }

  #print(entry: ReportEntry, rendered: Iterable<string>, fold: boolean): void {
    this.terminal.print("stdout", this.#actionsOn("stdout")?.forActions(entry, rendered, fold) ?? rendered);
  }

  /** The runner does not see what goes to a file. */
  #actionsOn(stream: StreamName): typeof import("./github.ts") | undefined {
    return this.#actions && !isRegularFile(stream) ? this.#actions : undefined;
  }
}
