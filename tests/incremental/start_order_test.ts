import { assertEquals } from "@std/assert";
import { waysToTheEnd } from "../../src/incremental/start_order.ts";
import { filesIn } from "../support/incremental.ts";
import { Project } from "../support/project.ts";

Deno.test("a task's way is its own time, and the longest of those that wait for it", () => {
  const task = (seconds, ...pre) => ({ kind: "task", seconds, pre });
  const base = task(1);
  const [short, long] = [task(2, base), task(5, base)];
  const top = task(1, { kind: "parallel", nodes: [short, long] });
  const ways = waysToTheEnd(new Set([top, short, long, base]), ({ seconds }) => seconds);
  assertEquals([top, short, long, base].map((it) => ways.get(it)), [1, 3, 6, 7]);
});

Deno.test("the duty with the longest recorded way starts first, unless there is one job", async () => {
  await using project = new Project(
    `const step = (name, pre) => duty({ inputs: ["in"], pre }, () => log(name));
    export const [a, b, c, d] = [..."abcd"].map((name) => step(name));
    export const slow = step("slow", [d]);
    export default duty({ pre: [parallel(a, b, c, slow)] });`,
    { in: "" },
  );
  const firstUnder = async (flags) => {
    for (const [path, text] of Object.entries(filesIn(project, ".duty/v1/duties"))) {
      project.write(path, text.replace(/"seconds":[\d.]+/, `"seconds":${text.includes('"duty":"slow"') ? 60 : 1}`));
    }
    project.write("log");
    await project.expect(flags);
    return project.log[0];
  };
  assertEquals([await firstUnder("-j1"), await firstUnder("--force -j2"), await firstUnder("--force -j1")], [
    "a",
    "d",
    "a",
  ]);
});
