import { assertEquals } from "@std/assert";
import { CapturedOutput } from "../../src/command/output/captured_output.ts";
import { Random } from "../support/random.ts";

Deno.test("each stream keeps its newest bytes, in the order of arrival, across blocks", () => {
  const random = new Random(21);
  for (let round = 0; round < 60; round++) {
    const limit = random.pick([1, 100, 65_536, 100_000, 1e9]);
    const captured = new CapturedOutput("utf-8", limit);
    const written = random.list(12, () => ({
      stream: random.pick(["stdout", "stderr"]),
      text: `${random.pick([..."abcdef"])}${round}\n`.repeat(30_000).slice(0, random.pick([0, 1, 50, 65_536, 70_001])),
    }));
    for (const { stream, text } of written) captured.add(stream, new TextEncoder().encode(text));

    const room = { stdout: limit, stderr: limit };
    const kept = written.toReversed().map(({ stream, text }) => {
      const end = text.slice(Math.max(0, text.length - room[stream]));
      room[stream] -= end.length;
      return { stream, text: end };
    }).reverse();
    for (const streams of [["stdout"], ["stdout", "stderr"]]) {
      const wanted = kept.filter(({ stream }) => streams.includes(stream)).map(({ text }) => text).join("");
      assertEquals(captured.text(streams) === wanted, true);
      const tail = captured.tail(streams, 3000).replace(/^\[output truncated.*\n/, "");
      assertEquals(tail === wanted.replace(/\n$/, "").split("\n").slice(-3000).join("\n"), true);
    }
  }
});
