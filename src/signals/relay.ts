import { attempt, Interrupted } from "../core/error.ts";
import { onAbort } from "../core/wait.ts";
import { resendIfMissed } from "./forwarding.ts";
import { CtrlCOwnerFile } from "./ctrl_c_owner_file.ts";
import { declareNoUserCode, declareProgram, type ReceivedSignal, receiver } from "./receiver.ts";

/** Runs another duty process in this one's place: on the same streams, and getting each signal once. */
export class Relay {
  readonly #interrupted = new AbortController();
  /** Under `--watch`, earlier runs may still have services up. */
  readonly #children = new Set<Deno.ChildProcess>();
  #ownerFile?: CtrlCOwnerFile;
  /** A Ctrl-C that was left to an interactive command. */
  #commandsCtrlC?: Interrupted;

  /** `watching` says that this process goes on after a run, and so must know whose Ctrl-C it was. */
  constructor(private readonly options: { watching?: boolean } = {}) {
    declareProgram();
    // A watcher reads whole trees, and writes to a stream that may stall.
    if (!options.watching) declareNoUserCode();
    receiver().subscribe((received) => this.#receive(received));
  }

  /** Aborts at the first signal that is meant to stop duty. */
  get interrupted(): AbortSignal {
    return this.#interrupted.signal;
  }

  /** Resolves to the exit code. After a signal it starts nothing, and resolves to that signal's code. */
  async run(
    [program, ...args]: readonly string[],
    env: Record<string, string>,
    cwd: string,
    terminate?: AbortSignal,
  ): Promise<number> {
    using held = new DisposableStack();
    held.defer(receiver().listener.hold());
    while (receiver().isBehind) await receiver().catchUp();
    if (this.interrupted.aborted) return this.interrupted.reason.exitCode;

    this.#ownerFile = this.options.watching ? held.use(new CtrlCOwnerFile()) : undefined;
    this.#commandsCtrlC = undefined;
    const variables = { ...env, ...this.#ownerFile?.env };
    const child = new Deno.Command(program, { args, env: variables, cwd, stdin: "inherit" }).spawn();
    this.#children.add(child);
    held.defer(() => void this.#children.delete(child));
    held.defer(onAbort(terminate, () => send("SIGTERM", child)));
    held.defer(receiver().listener.track(child.pid));
    held.defer(resendIfMissed(receiver(), this.interrupted, ({ signal }) => send(signal, child)));

    const { code } = await child.status;
    await receiver().flush();
    this.#stopIfEndedBy(code);
    return code;
  }

  #receive({ signal, toGroup }: ReceivedSignal): void {
    const interrupted = new Interrupted(signal, toGroup);
    if (!toGroup) this.#children.forEach((child) => send(signal, child));
    if (signal === "SIGINT" && toGroup && this.#ownerFile?.mayBeCommands) this.#commandsCtrlC = interrupted;
    else this.#interrupted.abort(interrupted);
  }

  /** An interactive command that dies of its Ctrl-C stops the watching too. */
  #stopIfEndedBy(code: number): void {
    if (code === this.#commandsCtrlC?.exitCode) this.#interrupted.abort(this.#commandsCtrlC);
  }
}

function send(signal: Deno.Signal, child: Deno.ChildProcess): void {
  attempt(() => child.kill(signal)); // It may have ended.
}
