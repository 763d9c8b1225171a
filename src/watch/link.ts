// The line between `--watch` and the duty process that does one run. A socket on loopback works on every system, and
// through a process in between. The run sends its plan, waits for leave to start, tells of duties that code runs,
// says when only jobs are left, and stops when the line closes.
import { ignore } from "../core/wait.ts";
import type { Task, TaskFiles } from "../plan/task.ts";
import type { Project } from "../load/project.ts";
import type { DeclaredFiles, Interest } from "./interest.ts";
import { declaredBy, interestOf } from "./plan_interest.ts";

/** The project's folder, and the URL of the module that its duties come from. */
export interface Place {
  readonly root: string;
  readonly source: string;
}

/** What a run knows once it has its plan. Only the run can tell which of two dutyfiles it uses. */
export interface Plan extends Place {
  readonly interest: Interest;
}

interface Message {
  readonly token?: string;
  readonly plan?: Plan;
  readonly go?: true;
  readonly declared?: readonly DeclaredFiles[];
  readonly onlyJobsLeft?: true;
}

class Line {
  readonly #reader: ReadableStreamDefaultReader<string>;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  #unread = "";

  constructor(connection: Deno.Conn) {
    this.#reader = connection.readable.pipeThrough(new TextDecoderStream()).getReader();
    this.#writer = connection.writable.getWriter();
  }

  /** Whole and in order. To a line that has closed, it sends nothing. */
  send(message: Message): Promise<void> {
    return this.#writer.write(new TextEncoder().encode(`${JSON.stringify(message)}\n`)).catch(ignore);
  }

  /** Nothing once the line has closed. */
  async receive(): Promise<Message | undefined> {
    while (!this.#unread.includes("\n")) {
      const text = (await this.#reader.read().catch(ignore))?.value;
      if (text === undefined) return undefined;
      this.#unread += text;
    }
    const [line] = this.#unread.split("\n", 1);
    this.#unread = this.#unread.slice(line.length + 1);
    return await Promise.try(JSON.parse, line).catch(ignore);
  }

  close(): void {
    this.#reader.cancel().catch(ignore);
  }
}

/** The watcher's end, for one run. */
export class WatcherEnd implements Disposable {
  readonly #listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  readonly #token = crypto.randomUUID();
  #line?: Line;
  #closed = false;

  get address(): string {
    return `${this.#listener.addr.port}:${this.#token}`;
  }

  /** Never resolves if the run ends before it has a plan. */
  plan(): Promise<Plan> {
    return new Promise((resolve) => {
      const greet = async (line: Line) => {
        const message = await line.receive();
        if (message?.token !== this.#token) return line.close();
        this.#line = line;
        resolve(message.plan!);
      };
      (async () => {
        for await (const connection of this.#listener) greet(new Line(connection));
      })().catch(ignore);
    });
  }

  /** Lets the run start. Resolves to true when only its jobs are left, and to false when it has gone. */
  async go(onDeclared: (declared: readonly DeclaredFiles[]) => void): Promise<boolean> {
    await this.#line?.send({ go: true });
    while (true) {
      const message = await this.#line?.receive();
      if (!message?.declared) return message !== undefined;
      onDeclared(message.declared);
    }
  }

  [Symbol.dispose](): void {
    if (!this.#closed) this.#listener.close();
    this.#closed = true;
    this.#line?.close();
  }
}

export interface RunEnd {
  /** Adds the inputs and outputs of duties that code runs. */
  alsoWatch(tasks: Iterable<TaskFiles>): void;
  /** Says that only jobs are left. */
  onlyJobsLeft(): Promise<void>;
  /** Resolves when the run must stop. */
  readonly closed: Promise<unknown>;
}

export async function joinWatcher(address: string, tasks: readonly Task[], project: Project): Promise<RunEnd> {
  const plan = { root: project.registry.folder, source: project.source, interest: await interestOf(tasks, project) };
  const [port, token] = address.split(":");
  const line = new Line(await Deno.connect({ hostname: "127.0.0.1", port: Number(port) }));
  await line.send({ token, plan });
  await line.receive();
  return {
    alsoWatch: (tasks) => line.send({ declared: declaredBy(tasks) }),
    onlyJobsLeft: () => line.send({ onlyJobsLeft: true }),
    closed: line.receive(),
  };
}
