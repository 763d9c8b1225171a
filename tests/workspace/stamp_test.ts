// The stamp that stands for a whole plan's checks must miss nothing that they would see.
import { assertEquals, assertNotEquals } from "@std/assert";
import { ANY, Project, unixTest } from "../support/project.ts";
import { json, untilStamped } from "./monorepo.ts";

const DUTYFILE = `import { gitFiles, workspace } from "@x/duty";
  export default workspace((pkg) => ({
    build: pkg.script("build", { inputs: [gitFiles], outputs: ["dist"], clean: true, inputEnv: ["MODE"],
      env: { FLAVOUR: Deno.readTextFileSync("flavour.md") } }),
  }));`;
const FRESH = "✓ 2 duties: up to date\n";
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

/** A project whose next run a stamp would answer. */
async function stamped() {
  const project = new Project(DUTYFILE, {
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
  assertEquals((await untilStamped(project, "build")).stdout, FRESH);
  return project;
}

async function assertNoticed(project, change, options?) {
  assertNotEquals((await project.run("build", options)).stdout, FRESH, change);
}

// In two projects at once, since after each change the files must first grow old.
unixTest("a run with nothing to do is answered by a stamp, and no change gets past it", async () => {
  const waiting = Object.entries(CHANGES).values();
  await Promise.all(["a variable", "a failure"].map(async (last) => {
    await using project = await stamped();
    for (const [change, script] of waiting) {
      await project.setUp(script);
      await assertNoticed(project, change);
      await untilStamped(project, "build");
    }
    if (last === "a failure") await project.expect("--force app.build", { env: { CODE: "1" }, code: 1, stdout: ANY });
    await assertNoticed(project, last, { env: last === "a variable" ? { MODE: "other" } : {} });
  }));
}, ["git"]);
