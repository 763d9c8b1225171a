// The link between `--watch` and the duty process that does one run. A socket on loopback works on every system, and
// through a process in between. The run sends its scope, waits for leave to start, tells of more files to watch, and
// says when only jobs are left. Told of a change, it stops the services that this reaches. It ends when the link closes.
import { ignore } from "../core/wait.ts";
import type { Interest } from "./interest.ts";

/** The project's folder, and the URL of the module that its duties come from. */
export interface ProjectLocation {
  readonly root: string;
  readonly source: string;
}

/** What a run knows once it has its plan. Only the run can tell which of two dutyfiles it uses. */
export interface RunScope extends ProjectLocation {
  readonly interest: Interest;
  /** The absolute path of its `--events`. */
  readonly events?: string;
}

export type Message =
  | { readonly kind: "scope"; readonly token: string; readonly scope: RunScope }
  /** The run's leave to start, and its answer to `changed`. Both name the services that earlier runs have up. */
  | { readonly kind: "go" | "still up"; readonly services: readonly string[] }
  /** The files of a duty that code has run, or those that may mend a step that has failed. */
  | { readonly kind: "called" | "failed"; readonly interest: Partial<Interest> }
  | { readonly kind: "only jobs left" }
  | { readonly kind: "changed"; readonly files: readonly string[] };

/** Messages as lines of JSON. */
export class MessageSocket {
  readonly #reader: ReadableStreamDefaultReader<string>;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  #unread = "";

  constructor(connection: Deno.Conn) {
    this.#reader = connection.readable.pipeThrough(new TextDecoderStream()).getReader();
    this.#writer = connection.writable.getWriter();
  }

  /** Whole and in order. To a socket that has closed, it sends nothing. */
  send(message: Message): Promise<void> {
    return this.#writer.write(new TextEncoder().encode(`${JSON.stringify(message)}\n`)).catch(ignore);
  }

  /** Nothing once the socket has closed. */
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
