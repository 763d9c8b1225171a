// `--only`, lists and pointers in a workspace.
import { assertEquals, assertMatch } from "@std/assert";
import { lines, Project, refused, scenario, unixTest } from "../support/project.ts";
import { Terminal } from "../support/terminal.ts";
import { json, Monorepo } from "./monorepo.ts";

scenario(
  "--only runs the named duties without their steps",
  `export const a = duty({ confirm: "Sure?" }, "echo a");
  export const b = duty({ pre: [a, () => console.log("step")], post: ["c"] }, "echo b");
  export const c = duty({}, "echo c");
  export const all = duty({ pre: [b] });`,
  {
    "--only b": "✓ echo b\n",
    "--only --yes b a": "✓ echo a\n✓ echo b\n",
    "--only --graph b": "b\n",
    "--only all": { stderr: "duty: all: nothing to do, as it has only steps, which --only leaves out\n" },
  },
);

unixTest("--only keeps a pass only if the steps that it left out were up to date", async () => {
  await using repo = new Monorepo();
  await repo.ran("ui.test");
  assertEquals(await repo.ran("--only --force ui.test"), "ui.test");
  assertEquals(await repo.ran("ui.test"), "");
  repo.write("libs/ui/src", "edited");
  assertEquals(await repo.ran("--only ui.test"), "ui.test");
  assertEquals(await repo.ran("ui.test"), "ui.build ui.test");
  assertEquals(await repo.ran("--only --force test"), "core.test docs.test ui.test utils.test web.test");
});

unixTest("lists follow --filter and the member's folder, and a bare duty is short", async () => {
  await using repo = new Monorepo();
  const names = async (args, cwd?) => (await repo.run(args, { cwd })).stdout.match(/^ *[\w.]+/gm).join("").trim();
  const ofUi = "ui.build  ui.lint  ui.name  ui.test";
  assertEquals(await names("--list", "libs/ui"), ofUi);
  assertEquals(await names("--list --filter ui"), ofUi);
  assertMatch(await names("--list docs", "libs/ui"), /^docs.build/);
  await repo.expect("--list --filter ui --filter docs", { stdout: /^ *build +\(in 2 members\)\n(?![^]*core)/ });
  await repo.expect("", {
    code: 1,
    stdout: /^Duties:\n(.*members\)\n){4}\nMembers: core, docs, ui, utils, web\n\n.*\n$/,
  });
});

unixTest("--choose finds a member's duty by its words, among the chosen members", async () => {
  await using repo = new Monorepo();
  using terminal = await Terminal.open(repo);
  terminal.start("duty --choose --filter core --filter docs");
  assertMatch(await terminal.shows(/docs.lint/), /^(?![^]*web\.)/);
  terminal.type("test core");
  await terminal.shows(/Run: test core\n> core.test$/);
  terminal.press("Enter");
  await terminal.finish();
  assertEquals(repo.log, ["core.build", "core.test"]);
}, ["tmux"]);

unixTest("habits from other runners get a pointer, and a script that is no duty the line to add", async () => {
  const files = { "apps/docs/package.json": json({ name: "docs", scripts: { "story:book": "true" } }) };
  await using repo = new Monorepo({ files });
  const line = '  "story:book": pkg.script("story:book"),\n';
  for (
    const [args, ending, code] of [
      ["--continue test", "Here that is --keep-going\n", 2],
      ["--concurrency=4 test", "Here that is --jobs\n", 2],
      ["run build", "Name the duty alone: duty build\n"],
      ["@acme/web#build", 'Here that is "web.build"\n'],
      ["story:book", line],
      ["docs.story:book", line],
    ]
  ) {
    const outcome = await repo.run(args);
    assertEquals([outcome.code, outcome.stderr.slice(-ending.length)], [code ?? 1, ending]);
  }
  for (const [option, advice] of [["dependsOn", /Here that is pre/], ["env", /go in inputEnv/]]) {
    await using project = new Project(`export const a = duty({ ${option}: ["x"] }, "true");`);
    await project.expect("a", refused(advice));
  }
});

unixTest("--dry names the member of each command", async () => {
  await using repo = new Monorepo();
  repo.dutyfile(`import { workspace } from "@x/duty"; export default workspace(() => ({ hi: duty({}, "echo hi") }));`);
  await repo.expect("--dry ui.hi web.hi", { stdout: lines("ui.hi: echo hi", "web.hi: echo hi") });
});
