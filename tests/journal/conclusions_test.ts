import { assertEquals } from "@std/assert";
import { calledBy, doubtAbout, upstreamOf } from "../../src/journal/conclusions.ts";
import { Journal } from "../../src/journal/journal.ts";

function journal(name, ...events) {
  const it = new Journal({ name, duty: { isIncremental: name.startsWith("inc") } }, {}, undefined, {}, []);
  for (const event of events) it.add(event);
  return it;
}
const command = (outcome) => ({ kind: "command", command: "x", outcome });
const waited = (phase, run, as = "step") => ({ kind: "waited", phase, run, as });
const lax = journal("lax", command("forgiven"));
const names = (runs) => runs.map(({ task }) => task.name);

Deno.test("what casts doubt on a run", () => {
  for (
    const [events, doubt] of [
      [[command("passed"), { kind: "read invokedFrom" }], undefined],
      [[command("passed"), command("forgiven")], "the command `x` failed"],
      [[command("dry")], "the command `x` was only printed"],
      [[command("disowned")], "the command `x` was disowned"],
      [[{ kind: "asked", question: "Sure?" }], 'the question "Sure?" was asked'],
      [[{ kind: "job" }], "a job was started"],
      [[{ kind: "error" }], "an error was caught"],
      [[waited("pre", lax)], undefined],
      [[waited("body", lax, "call")], "the command `x` failed in lax"],
      [[waited("body", journal("mid", waited("pre", lax)), "call")], undefined],
      [[waited("body", journal("mid", waited("post", lax)), "call")], "the command `x` failed in lax"],
      [[waited("pre", lax, "call"), { kind: "skip", outcome: "skipped" }], "the command `x` failed in lax"],
    ]
  ) assertEquals(doubtAbout(journal("go", ...events)), doubt);
});

Deno.test("the duties before a run are the nearest incremental ones that it needs", () => {
  const [far, near, other] = ["inc-far", "inc-near", "inc-other"].map((name) => journal(name));
  near.add(waited("pre", far));
  const go = journal(
    "go",
    waited("pre", journal("plain", waited("body", near, "call"))),
    waited("pre", other, "earlier"),
  );
  assertEquals([names(upstreamOf(go)), names(calledBy(go))], [["inc-near"], []]);
});

Deno.test("a chain of 50,000 runs needs no stack", () => {
  let top = lax;
  for (let i = 0; i < 50_000; i++) top = journal("link", waited("body", top, "call"));
  assertEquals([doubtAbout(top), calledBy(top).length], ["the command `x` failed in lax", 50_000]);
});
