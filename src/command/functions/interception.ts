// Patches the ways to print, to exit and to start a program. Outside a function command they do what they did.
import { divertConsole } from "../../report/terminal/console.ts";
import { type ActiveDuty, activeDuty } from "../active_duty.ts";
import { encode } from "../output/encoding.ts";
import { BOTH } from "../output/wiring.ts";

export type Capture = NonNullable<ActiveDuty["capture"]>;

/** On the console, because the dutyfile may use another copy of this library than the program. */
const MARK = Symbol.for("duty.intercepted");

export async function intercept(): Promise<void> {
  // Not imported at the top, from where a bundle would load them on every start.
  const [{ Console }, { default: process }, { Writable }] = await Promise.all([
    import("node:console"),
    import("node:process"),
    import("node:stream"),
  ]);
  if (MARK in console) return;
  Object.defineProperty(console, MARK, { value: true });

  const [stdout, stderr] = BOTH.map((stream) => {
    const take = (capture: Capture, data: string | Uint8Array) => {
      const bytes = typeof data === "string" ? encode(data) : new Uint8Array(data);
      capture.write(stream, bytes);
      return bytes.length;
    };
    patch(Deno[stream], "writeSync", take);
    patch(Deno[stream], "write", (capture, data: Uint8Array) => Promise.resolve(take(capture, data)));
    patch(process[stream], "write", (capture, data: string | Uint8Array, ...rest: unknown[]) => {
      take(capture, data);
      const done = rest.at(-1);
      if (typeof done === "function") queueMicrotask(() => done());
      return true;
    });
    return new Writable({
      write(data, _encoding, done) {
        take(activeDuty()!.capture!, data);
        done();
      },
    });
  });
  const captured = new Console({ stdout, stderr, colorMode: false });
  divertConsole(() => activeDuty()?.capture && captured);
  // This also takes in the methods that someone else has replaced.
  for (const [name, method] of Object.entries(captured)) {
    if (typeof method === "function" && name in console) patch(console, name, (_, ...args) => method(...args));
  }
  for (const owner of [Deno, process]) patch(owner, "exit", (capture, code?: number) => capture.exit(code ?? 0));
}

function patch<Args extends unknown[]>(
  owner: object,
  name: string,
  replacement: (capture: Capture, ...args: Args) => unknown,
): void {
  const original = Reflect.get(owner, name);
  Reflect.set(owner, name, (...args: Args) => {
    const capture = activeDuty()?.capture;
    return capture ? replacement(capture, ...args) : Reflect.apply(original, owner, args);
  });
}
