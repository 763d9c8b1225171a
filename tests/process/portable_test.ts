// What must hold on every system, with that system's own shell and processes.
import { assertEquals } from "@std/assert";
import { portableScenario } from "../support/portable.ts";
import { lines, Project } from "../support/project.ts";

portableScenario(
  "a command's output, variables and exit code come through",
  `export const words = duty((ctx) =>
    ctx.run(portable("echo a \\"b\\" %PATH% $HOME &", "env X", "exit 3"),
      { title: "T", command: "c", env: { X: "é" } }));
  export const shell = duty((ctx) => ctx.run("exit 4"));
  export const slow = duty((ctx) => ctx.run(portable("hang"), { title: "T", command: "c", timeout: 0.1 }));`,
  {
    words: { code: 3, stdout: lines("✗ T (3)", "  > c", '  a "b" %PATH% $HOME &', "  é") },
    shell: { code: 4, stdout: "✗ exit 4 (4)\n" },
    slow: { code: 124, stdout: /^✗ T/ },
  },
);

Deno.test("commands run side by side, and their outputs come back from the cache", async () => {
  await using project = new Project(
    `const meet = (me, other) => duty({ inputs: ["in"], outputs: ["out/" + me], title: "Met" }, (ctx) =>
      ctx.run(portable("write " + me, "wait " + other, "join out/" + me + " in in", "log ran")));
    export const a = meet("a", "b"), b = meet("b", "a");`,
    { in: "x" },
  );
  await project.expect("-j2 --parallel a b", { stdout: lines("✓ Met", "✓ Met") });
  project.remove("out/a");
  await project.expect("a b", { stdout: lines("✓ a: restored", "✓ b: up to date") });
  assertEquals([project.read("out/a"), project.log], ["xx", ["ran", "ran"]]);
});
