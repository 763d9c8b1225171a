import { assertEquals } from "@std/assert";
import { ANY, gate, Project, refused, unixTest } from "../support/project.ts";
import { Monorepo } from "../workspace/monorepo.ts";

const DUTIES = `const logs = (name, options) => duty(options, () => log(name));
  export const migrate = duty({}, "sleep 0.1; echo migrate >> log");
  export const seed = logs("seed", { after: [migrate] });
  export const report = logs("report", { after: ["seed"] });
  export const other = duty({}, "${gate("seeded")}; echo other >> log");
  export const mark = duty({ after: [migrate] }, "echo mark >> log; touch seeded");
  export const steps = duty({ pre: [report, seed, migrate] });
  export const group = duty({ pre: [parallel(mark, other, migrate)] });
  export const far = duty({ pre: [duty({ pre: [seed] }), duty({ pre: [parallel(migrate)] })] });
  export const skipped = duty({ skipIf: true, pre: [migrate] });
  export const coded = duty(() => steps.run());
  export const wrong = duty({ pre: [seed], post: [migrate] });
  export const typo = logs("typo", { after: ["migrat"] });
  export const hen = logs("hen", { after: ["egg"] }), egg = logs("egg", { after: [hen] });`;

unixTest("after orders duties that are in the run, and starts none", async () => {
  await using project = new Project(DUTIES);
  for (
    const [args, order] of [
      ["seed", "seed"],
      ["seed migrate", "migrate seed"],
      ["--no-dedupe report seed migrate", "migrate seed report"],
      ["-j3 --parallel report seed migrate", "migrate seed report"],
      ["steps", "migrate seed report"],
      ["coded", "migrate seed report"],
      ["-j3 group", "migrate mark other"],
      ["far", "migrate seed"],
      ["seed skipped", "seed"],
    ]
  ) {
    project.write("log");
    await project.expect(args, { stdout: ANY });
    assertEquals(project.log.join(" "), order, args);
  }
  await project.expect("--graph seed migrate", { stdout: "migrate\nseed\n" });
});

unixTest("under --keep-going, a duty does not run after one that has failed", async () => {
  await using project = new Project(`export const test = duty({}, "exit 3");
    export const release = duty({ after: [test] }, () => log("release"));
    export const lint = duty(() => log("lint"));
    export const both = duty({ pre: [parallel(test, release)] });`);
  for (const args of ["release test lint", "both lint"]) {
    await project.expect(`--keep-going ${args}`, { code: 3, stdout: ANY, stderr: "duty: failed: test\n" });
  }
  assertEquals(project.log, ["lint", "lint"]);
});

unixTest("an order that cannot be is refused before anything runs", async () => {
  await using project = new Project(DUTIES);
  await project.expect("wrong", refused("seed is to come after migrate, but wrong has them the other way"));
  await project.expect("hen egg", refused("cycle: by after, hen and egg must each come before the other"));
  await project.expect("typo", refused('typo: after: unknown duty "migrat". Did you mean "migrate"?'));
  assertEquals(project.log, []);
});

unixTest("in a workspace, a name in after is the member's own", async () => {
  await using repo = new Monorepo();
  repo.dutyfile(`import { workspace } from "@x/duty"; export default workspace(({ name }) => ({
    a: duty(() => log(name + ".a")), b: duty({ after: ["a"] }, () => log(name + ".b")) }));`);
  assertEquals(await repo.ran("ui.b web.a ui.a", { inOrder: true }), "ui.a ui.b web.a");
});
