// Text that must stay text: under GitHub Actions, in TAP, in mermaid, in completions and on a terminal.
import { assertEquals, assertMatch } from "@std/assert";
import { outsideTap } from "../../src/report/tap.ts";
import { fit, rowsOf, widthOf } from "../../src/report/terminal/fit.ts";
import { assertOutcome, lines, Project, scenario, unixTest } from "../support/project.ts";

const env = { GITHUB_ACTIONS: "true" };

unixTest("under Actions a file gets no workflow command, and a pipe none without need", async () => {
  await using project = new Project(`const shown = { hide: false, silent: true };
    export const role = duty(shown, "echo iam::1"), raw = duty(shown, "printf ::raw"), bad = duty({}, "echo why; false");`);
  const outcome = await project.shell("duty role; duty raw > raw; duty bad > bad", { env });
  assertOutcome(outcome, { code: 1, stdout: "iam::1\n", stderr: /^::error title=bad::/ });
  assertEquals([project.read("raw"), project.read("bad").includes("::")], ["::raw", false]);
});

unixTest("a guard and an annotation start a line after a command has left one unfinished", async () => {
  await using project = new Project(`const half = (ctx) => ctx.run("printf half", { capture: "none", silent: true });
    export const a = duty(async (ctx) => {
      await half(ctx);
      await ctx.run("echo ::notice::x", { hide: false, silent: true });
      Deno.stdout.writeSync(new TextEncoder().encode("half"));
      throw new Error("bad");
    });`);
  assertMatch((await project.run("a", { env })).stdout, /^half\n::stop-commands::.*\n::notice::x\n.*\nhalf\n::error /);
});

Deno.test("another harness's subtests become comments", () => {
  const subtest = ["# Subtest: s", "    not ok 1", "    1..1", "\tTAP version 14"];
  assertEquals(outsideTap(lines(...subtest, "  okay")), lines(...subtest.map((line) => `# ${line}`), "  okay"));
});

scenario(
  "mermaid labels hold no markup, and a completed choice is read as one",
  `export const a = duty({ params: { v: "" } }, () => {});
  export const b = duty({ params: { v: param.choice(["k=l", "-x", "m"]) } }, () => {});`,
  [
    [["--graph=mermaid", "a", "v=%%$$*_a_b fa:fa-x direction LR"], {
      stdout: lines("flowchart TD", '  n0["a v=#34;#37;#37;#36;#36;#42;#95;a_b fa#58;fa-x direction#32;LR#34;"]'),
    }],
    ["--complete=fish", { env: { DUTY_COMPLETE_LINE: "duty b " }, stdout: /^v=k=l\t\nv=-x\t\nm\t\n/ }],
    ["b v=k=l b v=-x", ""],
  ],
);

Deno.test("a character is measured and cut as a whole", () => {
  const family = "👨\u200d👩\u200d👧";
  const widths = {
    [family]: 2,
    "🇩🇪": 2,
    "❤\ufe0f": 2,
    "👍🏽": 2,
    "e\u0301": 1,
    "漢": 2,
    "\u1112\u1161\u11ab": 2,
    "a\u200b": 1,
  };
  for (const [text, width] of Object.entries(widths)) assertEquals(widthOf(text), width, text);
  assertEquals(fit(family.repeat(3), 5), `${family}${family}…`);
  const rows = [family.repeat(2), "", "漢".repeat(5), "👍🏽", "👍🏽👍🏽", "❤\ufe0f".repeat(3)].map((line) => rowsOf(line, 5));
  assertEquals(rows, [1, 1, 3, 1, undefined, undefined]);
});
