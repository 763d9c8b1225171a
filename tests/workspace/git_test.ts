// duty beside the real git: in hooks, under odd settings, in CI, and in checkouts that lack something.
import { assertEquals, assertMatch } from "@std/assert";
import { sh } from "../../mod.ts";
import { changesSince } from "../../src/workspace/git/changed_files.ts";
import { ciBase } from "../../src/workspace/git/ci_base.ts";
import { unignoredFiles } from "../../src/workspace/git/unignored.ts";
import { PRELUDE, Project, unixTest } from "../support/project.ts";
import { json, Monorepo } from "./monorepo.ts";

const ALL = "core docs ui utils web";
const NOT_OWNER = { GIT_TEST_ASSUME_DIFFERENT_OWNER: "1" };

async function changedIn(repo, ref = "main") {
  const changes = await changesSince(ref, repo.root);
  return changes.obstacle ?? changes.files.map((file) => file.slice(repo.root.length + 1)).sort().join(" ");
}

async function idOf(repo, ref) {
  return (await repo.spawn(["git", "rev-parse", ref]).done).stdout.trim();
}

unixTest(
  "a hook of a worktree, with the project in a subfolder and a submodule in a member, sees what is there",
  async () => {
    await using repo = new Monorepo();
    await using top = new Project(undefined, { "inner/file": "one" });
    await top.setUp(`mkdir main; cp -R ${repo.root} main/js`);
    const git = (folder, ...commands) => repo.git(...commands.map((command) => `-C ${top.path(folder)} ${command}`));
    await git("inner", "init -qb main", "add -A", "commit -qm start");
    await git("main", "init -qb main", `submodule add -q ${top.path("inner")} js/libs/utils/sub`, "add -A");
    await git("main", "commit -qm start", "worktree add -q ../tree -b topic");
    await git("tree", "submodule update -q --init");
    top.write(
      "main/.git/hooks/pre-commit",
      `#!/bin/sh\ncd js; rm -f log; ${sh`${repo.command}`} -s --affected name web.lint`,
    );
    const ranInHook = async () => {
      await git("tree", "commit -qam next --allow-empty");
      return top.read("tree/js/log").trim().split("\n").sort().join(" ");
    };
    assertEquals(await ranInHook(), "web.lint");
    top.write("tree/js/libs/utils/sub/file", "two");
    assertEquals(await ranInHook(), "ui.name utils.name web.lint web.name");
  },
);

unixTest("in the hook of a worktree, a command's git knows its folder and what is being committed", async () => {
  await using repo = await Monorepo.onBranch({
    more: 'export const staged = duty({ workdir: "libs/ui" }, "git diff --cached --name-only --relative > ../../log");',
  });
  await repo.git("worktree add -q tree.tmp -b topic");
  repo.write(".git/hooks/pre-commit", `#!/bin/sh\n${sh`${repo.command}`} -s staged`);
  for (const member of ["ui", "core"]) repo.write(`tree.tmp/libs/${member}/src`, "new");
  await repo.git("-C tree.tmp commit -qam next");
  assertEquals(repo.read("tree.tmp/log"), "src\n");
});

unixTest("git's settings, and marks in its index, change no answer", async () => {
  await using repo = await Monorepo.onBranch();
  const settings = ["diff.autoRefreshIndex false", "diff.renames copies", "diff.relative true", "color.ui always"];
  await repo.git(...[...settings, "status.showUntrackedFiles no"].map((setting) => `config ${setting}`));
  Deno.utimeSync(repo.path("apps/web/src"), 1, 1);
  await repo.git("update-index --assume-unchanged libs/ui/src", "update-index --skip-worktree libs/core/src");
  assertEquals(await changedIn(repo), "");
  for (const file of ["libs/ui/src", "libs/core/src", 'apps/"é\n']) repo.write(file, "new");
  assertEquals(await changedIn(repo), 'apps/"é\n libs/core/src libs/ui/src');
});

Deno.test("a failure of git keeps its reason, and hides no file", async () => {
  await using repo = await Monorepo.onBranch({ files: { "libs/core/a.tmp": "one" } });
  await repo.git("add -f libs/core/a.tmp");
  assertEquals(await repo.chosen("--affected", { env: NOT_OWNER, stderr: /takes all members.*safe\.directory/ }), ALL);
  const lint = () =>
    repo.ran("utils.lint", { env: NOT_OWNER, stderr: /^duty: warning: ignored files.*safe\.directory.*\n$/ });
  await lint();
  repo.write("libs/core/a.tmp", "two");
  assertEquals(await lint(), "utils.lint");

  repo.write(".git/index", "not an index, though long enough to be read as one");
  assertMatch(await changedIn(repo), /^git fails: .*index/);
  repo.remove(".git");
  repo.write(".git", "gitdir: ../moved");
  assertMatch(await changedIn(repo), /^git fails: not a git repository: .*moved/);
  assertEquals(await unignoredFiles(repo.path("libs/core")), ["a.tmp", "package.json", "src"]);
});

unixTest("a git that a signal has stopped hides no file, and is worth no warning", async () => {
  await using repo = await Monorepo.onBranch();
  repo.write("bin/git", "#!/bin/sh\nkill -TERM $$");
  await repo.ran("utils.lint");
  repo.write("libs/core/a.tmp");
  assertEquals(await repo.ran("utils.lint"), "utils.lint");
});

Deno.test("each event of GitHub and GitLab names its base", async () => {
  await using project = new Project();
  const github = (name, event, more = {}) => {
    project.write(name, json(event));
    return { GITHUB_ACTIONS: "true", GITHUB_EVENT_NAME: name, GITHUB_EVENT_PATH: project.path(name), ...more };
  };
  const gitlab = (more) => ({ GITLAB_CI: "true", CI_COMMIT_BEFORE_SHA: "b", ...more });
  const branch = "refs/remotes/origin/x refs/heads/x";
  for (
    const [env, names] of [
      [github("push", { before: "b" }), "b"],
      [{ GITHUB_ACTIONS: "true", GITHUB_EVENT_NAME: "push" }, ""],
      [
        github("pull_request", { before: "b", pull_request: { base: { sha: "s" } } }, { GITHUB_BASE_REF: "x" }),
        `${branch} s`,
      ],
      [github("pull_request_review", { pull_request: { base: { ref: "x" } } }, { GITHUB_BASE_REF: "" }), branch],
      [github("merge_group", { merge_group: { base_sha: "s" } }), "s"],
      [github("schedule", null), undefined],
      [gitlab({}), "b"],
      [gitlab({ CI_MERGE_REQUEST_DIFF_BASE_SHA: "d", CI_MERGE_REQUEST_TARGET_BRANCH_NAME: "x" }), `d ${branch}`],
      [gitlab({ CI_MERGE_REQUEST_DIFF_BASE_SHA: "d", CI_MERGE_REQUEST_TARGET_BRANCH_SHA: "t" }), "t d"],
      [{ CI: "true" }, undefined],
    ]
  ) assertEquals(ciBase(env)?.names.join(" "), names, json(env));
});

Deno.test("in CI --affected compares with the event's base, and takes all without one", async () => {
  await using repo = await Monorepo.onBranch();
  for (const [file, branch] of [["apps/docs/src", "release"], ["libs/ui/src", "main"]]) {
    repo.write(file, "new");
    await repo.git("commit -qam change", `update-ref refs/remotes/origin/${branch} HEAD`);
  }
  const request = { GITHUB_ACTIONS: "true", GITHUB_BASE_REF: "release" };
  const push = (before) => ({ GITLAB_CI: "true", CI_COMMIT_BEFORE_SHA: before });
  for (
    const [flag, env, members, stderr] of [
      ["--affected", request, "ui web", /compares with origin\/release, the base of the pull request/],
      ["--affected", push("0".repeat(40)), ALL, /takes all members, because there is no earlier commit/],
      ["--affected", push("1".repeat(40)), ALL, /does not know the commit before the push, 1{12}\n/],
      ["--affected", { CI: "true" }, ALL, /takes all members, because HEAD has no commit that origin\/main lacks/],
      ["--affected=HEAD", { CI: "true" }, "", /warning: --affected compares HEAD with itself/],
    ]
  ) assertEquals(await repo.chosen(flag, { env, stderr, stdout: /^/ }), members, json(env));
  assertEquals(await changedIn(repo, "release"), "libs/ui/src");
  assertMatch(await changedIn(repo, "1".repeat(40)), /knows no branch or commit/);

  const dropped = await idOf(repo, "HEAD");
  await repo.git("reset -q --hard HEAD~1");
  assertEquals(await repo.chosen("--affected", { env: push(dropped), stderr: /before the push/ }), "ui web");
});

Deno.test("a package that is not checked out affects its users, also with what it depends on", async () => {
  await using repo = await Monorepo.onBranch();
  repo.write("libs/core/src", "new");
  await repo.commit();
  await repo.git("sparse-checkout set apps libs/ui");
  await repo.expect("--affected --why name", {
    stdout: "ui is affected because it depends on @acme/utils, which is not checked out\n" +
      "web is affected because it depends on ui\n",
  });
});

Deno.test("a dutyfile and its modules affect the members whose duties come from them", async () => {
  await using repo = await Monorepo.onBranch({
    more: 'import "./tools/all.ts"; const text = `import "./tools/none.ts"`;',
    files: {
      "apps/docs/dutyfile.ts": `${PRELUDE} import "../../tools/docs.ts";`,
      ...Object.fromEntries(["all", "docs", "none"].map((name) => [`tools/${name}.ts`, ""])),
    },
  });
  for (const file of ["tools/none.ts", "tools/docs.ts"]) repo.write(file, "// New");
  assertEquals(await repo.chosen("--affected"), "docs");
  repo.write("tools/all.ts", "// New");
  assertEquals(await repo.chosen("--affected"), ALL);
});

unixTest("logs, litter and duty's own output are not among the root's inputs", async () => {
  await using repo = await Monorepo.onBranch();
  await repo.ran("docs.lint");
  for (const file of ["npm-debug.log", ".DS_Store", ".dutyfile.ts.swp", "apps/web/new"]) repo.write(file);
  repo.write("log");
  await repo.setUp(`${sh`${repo.command}`} --affected name docs.lint > out.txt 2> errors.txt`);
  assertEquals(repo.log, ["web.name"]);
});

Deno.test("env files count though git ignores them, unless they are excluded", async () => {
  await using repo = await Monorepo.onBranch({
    options: '{ inputs: ["*.json", "!**/.env.test"] }',
    files: {
      ".gitignore": ".env*\nlog\n",
      "apps/docs/dutyfile.ts":
        `${PRELUDE} export const lint = duty({ inputs: ["src", "!.env"] }, () => Deno.writeTextFile("log", "docs\\n", { append: true }));`,
    },
  });
  await repo.ran("lint");
  for (
    const [files, ran] of [
      [".env.test libs/ui/.env.test apps/docs/.env apps/web/.env/pyvenv.cfg libs/ui/.env.swp", ""],
      ["libs/ui/.env.local", "ui.lint web.lint"],
      [".env", "core.lint docs ui.lint utils.lint web.lint"],
    ]
  ) {
    for (const file of files.split(" ")) repo.write(file, "A=1");
    assertEquals(await repo.ran("lint"), ran, files);
  }
});

Deno.test("no text in a dutyfile cuts a member off from its workspace", async () => {
  await using repo = new Monorepo({
    more: '// Was { members: ["old/*"] }\nconst reviewers = { members: ["ann"] };',
    files: { "libs/ui/dutyfile.ts": "// The root has the workspace().\nexport {};" },
  });
  repo.write(
    "dutyfile.ts",
    repo.read("dutyfile.ts").replace("{ workspace }", "{ workspace as all }").replace("workspace(", "all("),
  );
  assertEquals(await repo.ran("name", { cwd: "libs/ui" }), "ui.name");
});

Deno.test("a duty that runs a member's from code depends on that member's env files", async () => {
  await using repo = new Monorepo({
    more: `import { lint } from "./apps/docs/dutyfile.ts";
      export const all = duty({ inputs: ["package.json"] }, async () => { log("all"); await lint.run(); });`,
    files: { "apps/docs/dutyfile.ts": `${PRELUDE} export const lint = duty({ inputs: ["src"] }, () => {});` },
  });
  assertEquals([await repo.ran("all"), await repo.ran("all")], ["all", ""]);
  repo.write("apps/docs/.env", "A=1");
  assertEquals(await repo.ran("all"), "all");
});
