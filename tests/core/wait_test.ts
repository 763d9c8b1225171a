import { assertEquals } from "@std/assert";
import { isSettledAt } from "../../src/core/file_time.ts";
import { onAbort } from "../../src/core/wait.ts";

Deno.test("all who wait for one signal share one listener, and hear of it once and in order", () => {
  const controller = new AbortController();
  const { signal } = controller;
  let listeners = 0;
  for (const [name, change] of [["addEventListener", 1], ["removeEventListener", -1]]) {
    const original = signal[name].bind(signal);
    signal[name] = (...args) => (listeners += change, original(...args));
  }
  const heard = [];
  const hear = (reason) => heard.push(reason);
  onAbort(signal, hear)();
  assertEquals(listeners, 0);
  const stops = [0, 1, 2, 3].map((i) => onAbort(signal, () => (heard.push(i), i === 0 && stops[2]())));
  for (const _ of [1, 2]) onAbort(signal, hear);
  stops[1]();
  assertEquals(listeners, 1);
  controller.abort("why");
  onAbort(signal, hear);
  assertEquals(heard, [0, 3, "why", "why", "why"]);
});

Deno.test("a file's time is trusted after one tick of the clock that it may come from", () => {
  const cases = [[9_950, false], [9_850, true], [9_000, false], [8_000, false], [7_000, true], [10_001, false]];
  assertEquals([...cases, [NaN, false]].filter(([time, isSettled]) => isSettledAt(10_000, time) !== isSettled), []);
});
