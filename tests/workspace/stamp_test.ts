// The stamp that stands for a whole plan's checks must miss nothing that they would see.
import { assert, assertEquals } from "@std/assert";
import { ANY, Project, unixTest } from "../support/project.ts";
import { json, untilStamped } from "./monorepo.ts";

const DUTYFILE = `import { gitFiles, workspace } from "@x/duty";
  export default workspace((pkg) => ({
    build: pkg.script("build", { inputs: [gitFiles], outputs: ["dist"], clean: true, inputEnv: ["MODE"],
      env: { FLAVOUR: Deno.readTextFileSync("flavour.md") } }),
  }));`;
const scripts = { build: "echo $$ > dist; exit ${CODE:-0}" };

const CHANGES = {
  "an edit that keeps the size and the time": "cp -p app/src/a t.md; echo 2 > app/src/a; touch -r t.md app/src/a",
  "a new file in a folder that was empty": "touch app/empty/deep/new",
  "a file that git is told to track": "git add -f app/ignored",
  "the executable bit": "chmod +x app/src/a",
  "what a link leads to": "echo 2 > elsewhere/target",
  "a dependency's file": "echo 2 > lib/a",
  "an ignored env file": "echo A=1 > .env",
  "a new dependency": `echo '${
    json({ name: "lib", scripts, dependencies: { tool: "file:../elsewhere" } })
  }' > lib/package.json`,
  "a deleted output": "rm app/dist",
  "what the dutyfile computes": "echo 2 > flavour.md",
  "a deleted record": "rm .duty/v1/duties/* app/dist",
};

unixTest("a run with nothing to do is answered by a stamp, and no change gets past it", async () => {
  await using project = new Project(DUTYFILE, {
    "package.json": json({ workspaces: ["app", "lib"] }),
    "app/package.json": json({ name: "app", scripts, dependencies: { lib: "*" } }),
    "lib/package.json": json({ name: "lib", scripts }),
    "elsewhere/package.json": "{}",
    ".gitignore": "dist\nbin\nignored\n.env\n",
    ...Object.fromEntries(
      ["app/src/a", "app/ignored", "lib/a", "elsewhere/target", "flavour.md"].map((it) => [it, "1\n"]),
    ),
  });
  await project.setUp("mkdir -p app/empty/deep; ln -s ../elsewhere/target app/link; git init -q; duty build");
  const isStale = async (options?) => /^✓ 2 duties: up to date\n$/.test((await project.run("build", options)).stdout);
  assertEquals((await untilStamped(project, "build")).stdout, "✓ 2 duties: up to date\n");
  for (const [change, script] of Object.entries(CHANGES)) {
    await project.setUp(script);
    assert(!await isStale(), change);
    await untilStamped(project, "build");
  }
  assert(!await isStale({ env: { MODE: "other" } }), "a variable");
  await untilStamped(project, "build");
  await project.expect("--force app.build", { env: { CODE: "1" }, code: 1, stdout: ANY });
  assert(!await isStale(), "a failure");
}, ["git"]);
