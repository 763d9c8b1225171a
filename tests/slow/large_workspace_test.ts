// A dense graph under macOS's limit of open files. No member has an `exports` map, so each counts through its files.
import { assertEquals } from "@std/assert";
import { assertOutcome, Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

const COUNT = 300;

for (const pre of ['["^build"]', "[]"]) {
  unixTest(`${COUNT} members with pre: ${pre} are built, recorded, and outdated by what they reach`, async () => {
    await using project = new Project(
      `import { workspace } from "@x/duty";
      export default workspace((pkg) => ({
        build: pkg.script("build", { pre: ${pre}, inputs: ["src"], outputs: ["dist"], clean: true }),
      }));`,
      { "package.json": '{"workspaces": ["m/*"]}', ".gitignore": "dist\nlog\nbin\n" },
    );
    const random = new Random(23);
    const edited = COUNT - 40;
    const reached = new Set([edited]);
    for (let i = 0; i < COUNT; i++) {
      const needs = i === 0 ? [] : Array.from({ length: 5 }, () => random.below(i));
      if (needs.some((it) => reached.has(it))) reached.add(i);
      const dependencies = Object.fromEntries(needs.map((it) => [`p${it}`, "*"]));
      const scripts = { build: `cp src dist; echo ${i} >> ../../log` };
      project.write(`m/p${i}/package.json`, JSON.stringify({ name: `p${i}`, dependencies, scripts }));
      project.write(`m/p${i}/src`, `${i}`);
    }
    await project.setUp("git init -q");
    const build = async () => {
      project.write("log");
      const outcome = await project.shell("ulimit -n 256; duty -s -j2 build", { limitMs: 600_000 });
      assertOutcome(outcome, { stderr: /^(duty: waiting for a job slot.*\n)?$/ });
      return new Set(project.log.map(Number));
    };
    assertEquals((await build()).size, COUNT);
    assertEquals(await build(), new Set());
    project.write(`m/p${edited}/src`, "edited");
    assertEquals(await build(), reached);
  }, ["git"]);
}
