import { assertMatch } from "@std/assert";
import { Project, unixTest } from "./project.ts";
import { until } from "./running.ts";

const IDLE_MS = 1000;
/** Each look at the screen is a process. */
const LOOK_MS = 30;

/** A test whose `body` gets a terminal in a project with `dutyfile`. duty is started as users do, without `-q`. */
export function onTerminal(name, dutyfile, body, { files, needs = [], ...options } = {}) {
  unixTest(name, async () => {
    await using project = new Project(dutyfile, files);
    using terminal = await Terminal.open(project, options);
    await body(terminal, project);
  }, ["tmux", ...needs]);
}

/** A real terminal: a shell in a tmux server of its own. */
export class Terminal {
  #project;

  static async open(project, { shell = ["sh"], columns = 80, rows = 40, env = {} } = {}) {
    const terminal = new Terminal();
    terminal.#project = project;
    project.install();
    const variables = { PS1: "$ ", ENV: "", LC_ALL: "C.UTF-8", ...env };
    const command = ["env", ...Object.entries(variables).map((pair) => pair.join("=")), ...shell];
    terminal.#tmux("-f", "/dev/null", "new-session", "-d", "-x", `${columns}`, "-y", `${rows}`, ...command);
    await terminal.shows(/\$$/);
    return terminal;
  }

  get screen() {
    return this.#tmux("capture-pane", "-p").trimEnd();
  }

  get colouredScreen() {
    return this.#tmux("capture-pane", "-p", "-e");
  }

  get showsCursor() {
    return this.#tmux("display", "-p", "#{cursor_flag}").trim() === "1";
  }

  get isOnAlternateScreen() {
    return this.#tmux("display", "-p", "#{alternate_on}").trim() === "1";
  }

  type(text) {
    this.#tmux("send-keys", "-l", "--", text);
  }

  press(...keys) {
    this.#tmux("send-keys", ...keys);
  }

  resize(columns) {
    this.#tmux("resize-window", "-x", `${columns}`);
  }

  enter(line) {
    this.type(line);
    this.press("Enter");
  }

  /** Types a command line whose end shows as `exit N`. The trap keeps the shell going after a Ctrl-C. */
  start(line) {
    this.#project.write("line.sh", `trap : INT\n${line}\necho "exit $?"\n`);
    this.enter("clear; sh line.sh");
  }

  /** Waits for the end of what `start` began, and returns all that it left on the screen. */
  async finish() {
    return (await this.shows(/exit \d+\n\$$/)).replace(/\n\$$/, "");
  }

  /** Waits until the screen matches, and returns it. */
  shows(pattern) {
    const matching = () => [this.screen].find((screen) => pattern.test(screen));
    return until(matching, () => `${pattern}\n${this.screen}`, LOOK_MS);
  }

  /** As `shows`, and it must still match after an idle second, in which a late erasure would have come. */
  async keepsShowing(pattern) {
    await this.shows(pattern);
    await new Promise((resolve) => setTimeout(resolve, IDLE_MS));
    assertMatch(this.screen, pattern);
  }

  [Symbol.dispose]() {
    this.#tmux("kill-server");
  }

  #tmux(...args) {
    const project = this.#project;
    const options = { cwd: project.root, env: project.environment(), clearEnv: true };
    const command = new Deno.Command("tmux", { args: ["-u", "-S", project.path(".tmux"), ...args], ...options });
    return new TextDecoder().decode(command.outputSync().stdout);
  }
}
