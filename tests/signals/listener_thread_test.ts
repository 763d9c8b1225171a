import { listenerSource } from "../../src/signals/listener_thread.ts";
import { ANY, assertOutcome, DENO, Project, TESTED } from "../support/project.ts";

Deno.test("the code that a listener's worker gets refers to nothing outside it", async () => {
  await using project = new Project(undefined, { "whole.js": listenerSource(), "broken.js": "attempt();" });
  const lint = (file) => project.spawn([DENO, "lint", "--rules-tags=", "--rules-include=no-undef", file]).done;
  assertOutcome(await lint("whole.js"), { stderr: ANY });
  assertOutcome(await lint("broken.js"), { code: 1, stderr: /attempt is not defined/ });
});

Deno.test("a script starts its listener however it was bundled", async () => {
  await using project = new Project('await run("exit 0");');
  for (const flags of [["--keep-names"], ["--keep-names", "--minify"]]) {
    const argv = [DENO, "bundle", "-q", "-c", `${TESTED}/deno.json`, ...flags, "-o", "one.js", "dutyfile.ts"];
    assertOutcome(await project.spawn(argv).done, { stderr: ANY });
    assertOutcome(await project.spawn([DENO, "run", "-A", "one.js"]).done, { stdout: "✓ exit 0\n" });
  }
});
