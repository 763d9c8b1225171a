/** Only a test that has gone wrong waits this long. */
const PATIENCE_MS = 60_000;

/** It does what `detached` does. For that Deno would fork the whole test runner, which costs a tenth of a run. */
const SETSID = Deno.build.os === "linux" && await Deno.realPath("/usr/bin/setsid").catch(() => undefined);

/** Resolves to the first truthy value of `condition`, for events that nothing announces. */
export async function until(condition, describe = () => String(condition), pauseMs = 10) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
    const value = await condition();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
  throw new Error(`This never came: ${await describe()}`);
}

/** Whether a process still runs. One that has only to be reaped does not. */
export function isAlive(pid) {
  if (Deno.build.os === "windows") {
    const args = ["/fi", `PID eq ${Number(pid)}`, "/fo", "csv", "/nh"];
    return new TextDecoder().decode(new Deno.Command("tasklist", { args }).outputSync().stdout).includes(
      `"${Number(pid)}"`,
    );
  }
  const { stdout } = new Deno.Command("ps", { args: ["-o", "state=", "-p", String(Number(pid))] }).outputSync();
  return /^\s*[^Z\s]/.test(new TextDecoder().decode(stdout));
}

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** A process that a test can watch and signal while it runs. */
export class Running {
  stdout = "";
  stderr = "";
  #child;
  #ended = false;

  constructor(argv, { cwd, env, stdin, limitMs = PATIENCE_MS * 1.5 }) {
    const streams = { stdin: stdin === undefined ? "null" : "piped", stdout: "piped", stderr: "piped" };
    const [program, ...args] = SETSID ? [SETSID, ...argv] : argv;
    const detached = !SETSID && Deno.build.os !== "windows";
    this.#child = new Deno.Command(program, { args, cwd, env, clearEnv: true, detached, ...streams }).spawn();
    if (stdin !== undefined) new Blob([stdin]).stream().pipeTo(this.#child.stdin).catch(() => {});
    const collect = async (name) => {
      for await (const text of this.#child[name].pipeThrough(new TextDecoderStream())) this[name] += text;
    };
    const timer = setTimeout(() => this.kill(), limitMs);
    this.done = Promise.all([this.#child.status, collect("stdout"), collect("stderr")]).then(([{ code }]) => {
      clearTimeout(timer);
      this.#ended = true;
      return { code, stdout: this.stdout, stderr: this.stderr };
    });
  }

  get pid() {
    return this.#child.pid;
  }

  /** Waits until the output holds `text`, `times` over. */
  async prints(text, times = 1) {
    const has = () => (this.stdout + this.stderr).split(text).length > times;
    await until(() => has() || this.#ended, () => `${text}\n${this.stdout}${this.stderr}`);
    if (!has()) throw new Error(`It ended without printing ${text}:\n${this.stdout}${this.stderr}`);
  }

  /** Signals this process alone. */
  signal(signal) {
    this.#child.kill(signal);
  }

  /** Signals it and all that it started, as a terminal does. */
  signalGroup(signal) {
    Deno.kill(-this.#child.pid, signal);
  }

  async kill() {
    try {
      if (!this.#ended) Deno.build.os === "windows" ? this.signal("SIGKILL") : this.signalGroup("SIGKILL");
    } catch { /* It has just ended. */ }
    await this.done;
  }
}
