import { assert, assertEquals } from "@std/assert";
import { ANY, Project, unixTest } from "../support/project.ts";

const BUILD = `import { gitFiles } from "@x/duty";
  export const build = duty({ inputs: [gitFiles, "!**/*.md", "local"], outputs: ["out"], clean: true }, "echo > out");
  export const outer = duty({ inputs: [] }, () => build.run());`;
const FILES = { ".gitignore": "ignored\nlocal\nbin\nlog\n", "src/a": "", local: "" };

for (const where of ["in a repository", "outside one"]) {
  unixTest(`gitFiles is what git does not ignore, less the outputs, ${where}`, async () => {
    await using project = new Project(BUILD, FILES);
    if (where === "in a repository") await project.setUp("git init -q; git add -A");
    await project.expect("outer", { stdout: "✓ echo > out\n" });
    for (const file of ["ignored", "src/ignored", "src/a.md", "node_modules/x"]) project.write(file);
    await project.expect("outer build", { stdout: "✓ outer: up to date\n✓ build: up to date\n" });
    for (const file of ["src/a", "new/é b", "local"]) {
      project.write(file, "2");
      await project.expect("--why build", { stdout: new RegExp(`^build runs because input ${file} `) });
    }
    project.remove("src/a");
    await project.expect("--why outer", { stdout: /^outer runs because the inputs of build changed\n.*a was deleted/ });
  }, ["git"]);
}

unixTest("in a member, gitFiles is its own files, also those that an earlier duty has added", async () => {
  await using project = new Project(undefined, {
    "package.json": '{"workspaces": ["a", "b"]}',
    "a/package.json": '{"name": "a", "scripts": {"gen": "test -z \\"$GEN\\" || touch made", "test": "true"}}',
    "b/package.json": '{"name": "b", "scripts": {"test": "true"}}',
    "dutyfile.ts": `import { gitFiles, workspace } from "@x/duty";
      export default workspace((pkg) => ({ gen: pkg.script("gen"), test: pkg.script("test", { inputs: [gitFiles] }) }));`,
  });
  await project.setUp("echo bin > .gitignore; git init -q; duty test");
  project.write("b/x");
  await project.expect("test", { stdout: "✓ b.test: true\n✓ a.test: up to date\n" });
  const { stdout } = await project.expect("--why a.test a.gen a.test", { env: { GEN: "1" }, stdout: ANY });
  assert(stdout.includes("a.test runs because input a/made was added"), stdout);
}, ["git"]);

unixTest("a watch follows gitFiles, and not what git ignores", async () => {
  await using project = new Project(BUILD, FILES);
  const running = project.start("--watch build");
  await running.prints("watching for changes");
  for (const file of ["src/ignored", "src/a.md", "src/new"]) project.write(file);
  await running.prints("running again");
  running.signal("SIGTERM");
  assertEquals((await running.done).stderr.match(/\S+ changed.*/g), ["src/new changed, running again"]);
}, ["git"]);
