import { VARIABLES } from "../core/meta.ts";
import { ignore, settlesWithin } from "../core/wait.ts";
import { ownCommand } from "../runtime/own_command.ts";
import type { Relay } from "../signals/relay.ts";
import { type Message, MessageSocket, type RunScope } from "./link.ts";

/** How long a run may take to stop before it is assumed to be busy, and gets a signal. */
const STOP_SECONDS = 5;
/** Each service that it stops may take a while. A run that stays silent for longer is ended whole. */
const ANSWER_SECONDS = 30;

/** One run, as the watcher sees it. It outlives later runs for as long as it has services that no change reaches. */
export class RunProcess {
  /** Nothing if the run ends before it has a plan. */
  readonly scope: Promise<RunScope | void>;
  readonly exited: Promise<unknown>;
  hasExited = false;
  readonly #listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  readonly #terminate = new AbortController();
  #socket?: MessageSocket;
  #hasOnlyJobs = false;
  #isClosed = false;
  #onAnswer?: (services: readonly string[]) => void;

  constructor(private readonly relay: Relay, args: readonly string[], cwd: string) {
    const token = crypto.randomUUID();
    const env = { [VARIABLES.watchLink]: `${this.#listener.addr.port}:${token}` };
    this.exited = relay.run([...ownCommand(), ...args], env, cwd, this.#terminate.signal)
      .finally(() => this.hasExited = true);
    this.scope = Promise.race([this.#accept(token), this.exited.then(ignore)]);
  }

  /** Lets it start, but for the `services` that are up. Resolves when it has exited, or has only jobs left. */
  go(
    services: readonly string[],
    onInterest: (message: Message & { kind: "called" | "failed" }) => void,
  ): Promise<unknown> {
    const finished = Promise.withResolvers<unknown>();
    const listen = async () => {
      await this.#socket?.send({ kind: "go", services });
      for (let message; (message = await this.#socket?.receive());) {
        if (message.kind === "still up") this.#onAnswer?.(message.services);
        else if (message.kind === "called" || message.kind === "failed") onInterest(message);
        else finished.resolve(this.#hasOnlyJobs = true);
      }
      await this.exited;
    };
    listen().then(finished.resolve, finished.reject);
    return finished.promise;
  }

  /** Stops the services that a change of `files` reaches, and resolves to the others. Without any, the run ends. */
  async stopReachedBy(files: readonly string[]): Promise<readonly string[]> {
    if (this.#hasOnlyJobs) {
      const answer = new Promise<readonly string[]>((resolve) => this.#onAnswer = resolve);
      const stillUp = Promise.race([answer, this.exited.then(() => [])]);
      this.#socket?.send({ kind: "changed", files });
      if (await settlesWithin(stillUp, ANSWER_SECONDS) && (await stillUp).length > 0) return await stillUp;
    }
    await this.stop();
    return [];
  }

  async stop(): Promise<void> {
    if (!this.#isClosed) this.#listener.close();
    this.#isClosed = true;
    // After a signal the run is stopping already, in its own time.
    if (!this.relay.interrupted.aborted) {
      this.#socket?.close();
      // One that is still loading has no link that could tell it to stop.
      if (!this.#socket || !await settlesWithin(this.exited, STOP_SECONDS)) this.#terminate.abort();
    }
    await this.exited;
    this.#socket?.close();
  }

  #accept(token: string): Promise<RunScope> {
    return new Promise((resolve) => {
      const greet = async (socket: MessageSocket) => {
        const message = await socket.receive();
        if (message?.kind !== "scope" || message.token !== token) return socket.close();
        this.#socket = socket;
        resolve(message.scope);
      };
      (async () => {
        for await (const connection of this.#listener) greet(new MessageSocket(connection));
      })().catch(ignore);
    });
  }
}
