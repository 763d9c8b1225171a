// A duty's own logging must keep its place among the reports, stay off the progress lines, and hide secrets.
import type { StreamName } from "../../process/runner.ts";

type Methods = Record<string, unknown>;

interface Hook {
  /** Gives the console that takes the calls at this moment, if it is another. */
  divert?(): object | undefined;
}

/** On the global object, because the dutyfile may use another copy of this library than the program. */
const HOOK = Symbol.for("duty.console");
const shared = globalThis as { [HOOK]?: Hook };

/** Passes what `console` prints to `print`. A method that someone else has replaced is left to them. */
export function takeOverConsole(print: (stream: StreamName, text: string) => void): void {
  if (shared[HOOK]) return;
  const hook: Hook = {};
  shared[HOOK] = hook;
  const methods = console as unknown as Methods;
  let own: object | undefined;
  for (const name of PRINTING) {
    const original = methods[name];
    if (!String(original).includes("[native code]")) continue;
    methods[name] = (...args: unknown[]) => {
      own ??= consoleThatCalls(print);
      const target = (hook.divert?.() ?? own) as Methods | undefined;
      return Reflect.apply((target?.[name] ?? original) as CallableFunction, target ?? console, args);
    };
  }
}

/** Passes what is written to `Deno.stdout`, and so to `process.stdout`, to the receiver of the moment, if there is one. */
export function takeOverStdout(receiver: () => ((text: string) => void) | undefined): void {
  const { stdout } = Deno;
  const [write, writeSync] = [stdout.write.bind(stdout), stdout.writeSync.bind(stdout)];
  let decoder: TextDecoder | undefined;
  const isTaken = (bytes: Uint8Array) => {
    const receive = receiver();
    if (!receive) return false;
    decoder ??= new TextDecoder();
    receive(decoder.decode(bytes, { stream: true }));
    return true;
  };
  stdout.write = (bytes) => isTaken(bytes) ? Promise.resolve(bytes.length) : write(bytes);
  stdout.writeSync = (bytes) => isTaken(bytes) ? bytes.length : writeSync(bytes);
}

/** Shows `listener` what is written to the stream through `Deno`, and so through `process`. */
export function followWrites(name: StreamName, listener: (bytes: Uint8Array) => void): void {
  const stream = Deno[name];
  const [write, writeSync] = [stream.write.bind(stream), stream.writeSync.bind(stream)];
  const shown = (bytes: Uint8Array) => {
    listener(bytes);
    return bytes;
  };
  stream.write = (bytes) => write(shown(bytes));
  stream.writeSync = (bytes) => writeSync(shown(bytes));
}

/** From now on, calls go to the console that `divert` gives, if it gives one. That holds for saved methods too. */
export function divertConsole(divert: Hook["divert"]): void {
  Object.assign(shared[HOOK] ?? {}, { divert });
}

const PRINTING = (
  "log info debug warn error dir dirxml table trace assert count countReset group groupCollapsed groupEnd " +
  "time timeLog timeEnd"
).split(" ");

/** Only Deno's own class formats as its console does, and Node's takes 16 ms to load. */
function consoleThatCalls(print: (stream: StreamName, text: string) => void): object | undefined {
  const Console = Reflect.get(Deno, Reflect.get(Deno, "internal"))?.Console;
  return Console && new Console((text: string, level: number) => print(level > 1 ? "stderr" : "stdout", text));
}
