// The status line and the keys of a terminal on which only services are left.
import { byName } from "../core/names.ts";
import { ignore, sleep } from "../core/wait.ts";
import { windowSize } from "../core/window_size.ts";
import type { RunningServices } from "../execute/running_services.ts";
import type { Task } from "../plan/task.ts";
import { labelled } from "../report/live.ts";
import type { Reporter } from "../report/reporter.ts";
import { withoutControls } from "../report/terminal/controls.ts";
import { isInBackground } from "../report/terminal/foreground.ts";
import { Keyboard } from "../report/terminal/keyboard.ts";
import { isInteractive } from "../report/terminal/style.ts";
import { statusLine, type View } from "./status_line.ts";

const ESCAPE = "\x1b";
const STEPS: Readonly<Record<string, number>> = { "\t": 1, "\x1b[C": 1, "\x1bOC": 1, "\x1b[D": -1, "\x1bOD": -1 };
const BACKGROUND_POLL_SECONDS = 0.2;

export class Dashboard implements AsyncDisposable {
  readonly #tasks: readonly Task[];
  readonly #held = new DisposableStack();
  readonly #closed = new AbortController();
  /** The names of hidden services that have printed since they were last seen. */
  readonly #unseen = new Set<string>();
  readonly #restarting = new Map<Task, Promise<void>>();
  #reading?: Promise<void>;
  #alone?: Task;
  #isTyping = false;

  private constructor(
    private readonly running: RunningServices,
    private readonly reporter: Reporter,
    private readonly quit: () => void,
  ) {
    this.#tasks = running.tasks.sort(byName);
  }

  /** Nothing without a terminal. */
  static async open(running: RunningServices, reporter: Reporter, quit: () => void): Promise<Dashboard | undefined> {
    const { terminal, formats, style } = reporter;
    if (!reporter.canAsk || !reporter.mayChat || !isInteractive(terminal.stdout)) return undefined;
    const board = new Dashboard(running, reporter, quit);
    const progress = (await terminal.progress(style))!;
    board.#held.use(progress.pin((columns) => statusLine(board.#view, columns, style)));
    formats.isHidden = (label) => board.#hides(label);
    board.#held.defer(() => formats.isHidden = undefined);
    board.#reading = board.#readKeys().catch(ignore);
    return board;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closed.abort();
    await this.#reading;
    this.#held.dispose();
    // A hidden service that has ended must not take its last words with it.
    for (const task of this.#tasks) if (this.#unseen.has(task.name) && !this.running.isUp(task)) this.#replay(task);
    if (this.#restarting.size === 0) return;
    // A service that is not ready yet is no job, and nobody else would wait for its end.
    this.quit();
    await Promise.all(this.#restarting.values());
  }

  get #view(): View {
    const stateOf = (task: Task) => this.#restarting.has(task) ? "restarting" : this.running.isUp(task) ? "up" : "down";
    const services: View["services"] = this.#tasks.map((task) => ({
      name: task.name,
      isAlone: task === this.#alone,
      hasNews: this.#unseen.has(task.name),
      state: stateOf(task),
    }));
    const log = this.#isTyping ? this.running.serviceOf(this.#chosen!)?.log?.text ?? "" : undefined;
    const prompt = log === undefined ? undefined : withoutControls(log.slice(-1000).split(/[\r\n]/).at(-1)!);
    return { services, typing: prompt === undefined ? undefined : { name: this.#chosen!.name, prompt } };
  }

  get #chosen(): Task | undefined {
    return this.#tasks.length === 1 ? this.#tasks[0] : this.#alone;
  }

  #hides(label: string): boolean {
    const isHidden = !!this.#alone && label !== this.#alone.name && this.#tasks.some(({ name }) => name === label);
    if (isHidden) this.#unseen.add(label);
    return isHidden;
  }

  async #readKeys(): Promise<void> {
    const { signal } = this.#closed;
    while (true) {
      while (isInBackground()) await sleep(BACKGROUND_POLL_SECONDS, signal);
      using keyboard = await Keyboard.open(signal, { isOptional: true });
      while (!isInBackground()) {
        const key = await keyboard.next();
        if (keyboard.hasEnded) return;
        if (key !== "") this.#isTyping ? this.#type(key) : this.#obey(key);
      }
    }
  }

  #obey(key: string): void {
    const tasks = this.#tasks;
    const places = [undefined, ...tasks];
    if (key === "q") this.quit();
    else if (key === "r") { for (const task of this.#chosen ? [this.#chosen] : tasks) this.#restart(task); }
    else if (key === "i") this.#startTyping();
    else if (tasks.length === 1) return;
    else if (["a", "0", ESCAPE].includes(key)) this.#show(undefined);
    else if (/^[1-9]$/.test(key) && places[Number(key)]) this.#show(places[Number(key)]);
    else if (STEPS[key]) this.#show(places.at((places.indexOf(this.#alone) + STEPS[key]) % places.length));
  }

  #show(task: Task | undefined): void {
    if (!task && !this.#alone) return;
    this.#alone = task;
    if (!task) {
      this.#unseen.clear();
      return this.#rule("all services");
    }
    this.#unseen.delete(task.name);
    this.#replay(task);
  }

  /** Prints a screenful from the end of a service's log. */
  #replay(task: Task): void {
    const lines = (this.running.serviceOf(task)?.log?.text ?? "").split("\n").slice(0, -1);
    const last = lines.slice(-Math.max(1, windowSize().rows - 3)).map((line) => `${line}\n`).join("");
    this.#rule(task.name);
    this.reporter.terminal.print("stdout", [labelled(last, this.reporter.style.cyan(`[${task.name}]`), true)]);
  }

  #rule(title: string): void {
    this.reporter.say(this.reporter.style.dim(`── ${title} `.padEnd(Math.min(windowSize().columns - 1, 60), "─")));
  }

  #restart(task: Task): void {
    if (this.#restarting.has(task)) return;
    this.#rule(`restarting ${task.name}`);
    this.#restarting.set(task, this.running.restart(task).finally(() => this.#restarting.delete(task)));
  }

  #startTyping(): void {
    const task = this.#chosen;
    if (!task) return this.reporter.warn("first pick the service to type into, by its number");
    this.#isTyping = !!this.running.serviceOf(task)?.job.type;
    if (!this.#isTyping) this.reporter.warn(`to type into ${task.name}, give it pty: true, fallback: false`);
  }

  #type(key: string): void {
    const job = this.running.serviceOf(this.#chosen!)?.job;
    this.#isTyping = key !== ESCAPE && this.running.isUp(this.#chosen!);
    // This terminal has turned Enter into a line feed, and the service's own will do so again.
    if (this.#isTyping) job?.type?.(key === "\n" ? "\r" : key);
  }
}
