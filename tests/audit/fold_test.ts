import { assert, assertEquals } from "@std/assert";
import { fold, globFor } from "../../src/audit/fold.ts";
import { Globs } from "../../src/files/globs.ts";
import { Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

unixTest("the glob for a path matches that path, and not one like it", () => {
  const random = new Random(2);
  for (let i = 0; i < 2000; i++) {
    const path = [0, 1].map(() => `${random.text()}${random.pick(["x", "@(a)", "[id]", "(auth)", "{a,b}"])}`).join("/");
    const globs = new Globs([globFor(path)]);
    assert(globs.matches(path), JSON.stringify(path));
    for (const other of [path.replace(/[*?]/, "z"), path.replace("[id]", "i"), path.replace("{a,b}", "a")]) {
      assert(other === path || !globs.matches(other), JSON.stringify(path));
    }
  }
});

unixTest("folded globs match all that is wanted, and nothing that is forbidden", async () => {
  const random = new Random(3);
  await using project = new Project();
  const pathFrom = () => [
    ...random.list(3, () => random.pick(["a", "b", "[c]"])),
    `${random.below(6)}.${random.pick(["ts", "md"])}`,
  ];
  const all = [...new Set(Array.from({ length: 150 }, () => pathFrom().join("/")))];
  for (const path of all) project.write(path);
  for (let round = 0; round < 100; round++) {
    const wanted = all.filter(() => random.below(10) <= round % 10);
    const forbidden = all.filter((path) => !wanted.includes(path) && random.below(5) === 0);
    const other = (path) => forbidden.includes(path.slice(project.root.length + 1)) ? "forbidden" : "needless";
    const globs = new Globs(
      fold(wanted.map((path) => project.path(path)), { folder: project.path("a"), other, isShared: () => false }),
    );
    const isMatched = (path) => globs.matches(path.startsWith("a/") ? path.slice(2) : `../${path}`);
    assertEquals([wanted.filter((path) => !isMatched(path)), forbidden.filter(isMatched)], [[], []]);
  }
});
