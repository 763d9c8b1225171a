import { assertEquals } from "@std/assert";
import { decodeValue, encodeValue } from "../../src/incremental/return_value.ts";

Deno.test("a value is recorded only if it comes back exactly", () => {
  const shared = { a: 1 };
  for (const value of [undefined, null, "", 0, false, [shared, shared], { a: [1, { b: "\ud800" }] }]) {
    assertEquals(decodeValue(encodeValue(value)), { value });
  }
  const cycle = [];
  cycle.push(cycle);
  const odd = [NaN, -0, 1n, new Date(), new Map(), () => {}, { a: undefined }, Array(1), { [Symbol()]: 1 }, cycle];
  for (const value of [...odd, "a".match(/a/), "x".repeat(2 ** 20)]) assertEquals(encodeValue(value), undefined);
});
