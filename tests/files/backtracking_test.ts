import { assertEquals, assertThrows } from "@std/assert";
import { globToRegExp } from "@std/path/posix/glob-to-regexp";
import { withoutBacktracking } from "../../src/core/linear_match.ts";
import { wildcard } from "../../src/core/names.ts";
import { Globs } from "../../src/files/globs.ts";
import { folderGlob } from "../../src/workspace/managers/folder_globs.ts";

let seed = 1;
const below = (count) => (seed = seed * 48271 % 2147483647) % count;
const textOf = (parts, most) => Array.from({ length: 1 + below(most) }, () => parts[below(parts.length)]).join("");

Deno.test("no pattern backtracks for ever", () => {
  const name = "a".repeat(200);
  const stars = `${"*a".repeat(30)}*b`;
  for (const glob of [stars, "+(+(a))b", "*(a|aa)b", `${"{a,a}".repeat(40)}b`, `${"?(a)".repeat(200)}b`]) {
    assertEquals(new Globs([glob]).matches(name), false);
  }
  assertEquals([name, `${name}b`].map((it) => new Globs([stars]).matches(it)), [false, true]);
  assertEquals([name, `${name}b`].map((it) => wildcard(stars).test(it)), [false, true]);
  assertEquals(folderGlob(`${"**/a/".repeat(20)}b`).matches(`${"a/".repeat(60)}c`), false);
  assertThrows(() => new Globs([`${"{a,b}".repeat(40)}/{c/d,e}`]), Error, "give more than 4096 globs");
});

Deno.test("patterns match what a backtracking search does", () => {
  const parts = [
    "a",
    "b",
    ".",
    "*",
    "*",
    "?",
    "[!a]",
    "{a,b*,}",
    "+(a|b.)",
    "*(a|)",
    "?(b)",
    "!(a|!(b))",
    "/**/",
    "\\*",
  ];
  for (let i = 0; i < 1000; i++) {
    const expression = globToRegExp(textOf(parts, 6));
    const linear = withoutBacktracking(expression);
    const pattern = textOf("ab.1**", 7);
    for (let j = 0; j < 10; j++) {
      const text = textOf("aaabb.1/", 6);
      assertEquals(linear.test(text), expression.test(text), `${expression} on ${text}`);
      const plain = new RegExp(`^${pattern.replaceAll(".", "\\.").replaceAll("*", "[^.]*")}$`);
      assertEquals(wildcard(pattern, "[^.]").test(text), plain.test(text), `${pattern} on ${text}`);
    }
  }
});
