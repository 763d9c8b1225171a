import { listenerSource } from "../../src/signals/listener_thread.ts";
import { ANY, assertOutcome, DENO, Project } from "../support/project.ts";

Deno.test("the code that a listener's worker gets refers to nothing outside it", async () => {
  await using project = new Project(undefined, { "whole.js": listenerSource(), "broken.js": "attempt();" });
  const lint = (file) => project.spawn([DENO, "lint", "--rules-tags=", "--rules-include=no-undef", file]).done;
  assertOutcome(await lint("whole.js"), { stderr: ANY });
  assertOutcome(await lint("broken.js"), { code: 1, stderr: /attempt is not defined/ });
});
