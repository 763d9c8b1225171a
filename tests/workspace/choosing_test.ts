import { assertEquals } from "@std/assert";
import { parseFilter } from "../../src/workspace/choose/filter.ts";
import { lines, Project, refused, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { json, Monorepo } from "./monorepo.ts";

const ALL = "core docs ui utils web";

Deno.test("--filter has pnpm's syntax", async () => {
  await using repo = new Monorepo();
  for (
    const [filters, members, cwd] of [
      ["web @acme/core", "core web"],
      ["@acme/u*", "ui utils"],
      ["./libs/ui ./apps/*", "docs ui web"],
      ["./libs", "core ui utils"],
      ["u*{libs}...", "core ui utils"],
      ["ui^...", "core utils"],
      ["...utils", "ui utils web"],
      ["...^utils !web", "ui"],
      ["!...ui", "core docs utils"],
      [".... ../core", "core ui web", "libs/ui"],
    ]
  ) {
    assertEquals(
      await repo.chosen(filters.split(" ").map((it) => `--filter=${it}`).join(" "), { cwd }),
      members,
      filters,
    );
  }
  assertEquals(await repo.ran("--filter ui test"), "core.build ui.build ui.test");
  await repo.expect("--filter wbe name", refused('--filter "wbe" matches no member. Did you mean "web"?'));
  await repo.expect("--filter apps/web name", refused(/A folder starts with a dot, as in .\/apps\/web/));
  await repo.expect("--filter ... name", refused(/names no member/));
  await repo.expect("--filter utils build", {
    stderr: "duty: build: nothing to do, as no chosen member has this duty\n",
  });
});

Deno.test("a filter is read back as it was put together", () => {
  const random = new Random(3);
  for (let i = 0; i < 2000; i++) {
    const [excludes, withDependents, withDependencies, caret] = Array.from({ length: 4 }, () => random.below(2) === 0);
    const name = random.pick([undefined, "web", "@a/b.c", "*-x*"]);
    const folder = random.pick([undefined, "a/b", "a/*"]);
    const since = name || folder ? random.pick([undefined, "HEAD^"]) : "origin/main";
    const core = `${name ?? ""}${folder ? `{${folder}}` : ""}${since ? `[${since}]` : ""}`;
    const mark = caret ? "^" : "";
    const text = `${excludes ? "!" : ""}${withDependents ? `...${mark}` : ""}${core}${
      withDependencies ? `${mark}...` : ""
    }`;
    const withoutSelf = caret && (withDependents || withDependencies);
    assertEquals(
      parseFilter(text),
      { excludes, name, folder, since, withDependents, withDependencies, withoutSelf },
      text,
    );
  }
});

Deno.test("shards are parts of what is chosen", async () => {
  await using repo = new Monorepo();
  assertEquals([await repo.chosen("--shard 1/2"), await repo.chosen("--shard 2/2")], ["core ui web", "docs utils"]);
  assertEquals(await repo.ran("--filter ./apps --shard 2/2 build"), "core.build ui.build web.build");
  assertEquals(await repo.chosen("--shard 6/6", { stderr: /nothing to do.* shard 6\/6 has no member/ }), "");
  await repo.expect("--shard 3/2 name", refused(/such as 2\/4, got "3\/2"/, 2));
});

Deno.test("choosing members needs a workspace", async () => {
  await using project = new Project("export const a = duty(() => {});");
  for (const flag of ["--filter=a", "--affected", "--shard=1/2"]) {
    await project.expect(`${flag} a`, refused(/needs a workspace/));
  }
});

for (
  const [name, change, members] of [
    ["a committed edit", (repo) => repo.git("rm -q libs/ui/src", "commit -qm edit"), "ui web"],
    ["an edit that is not committed", (repo) => repo.write("libs/core/src", "new"), "core ui utils web"],
    ["an untracked file", (repo) => repo.write("apps/docs/a b/é", ""), "docs"],
    [
      "a file moved between members",
      (repo) => repo.git("mv apps/docs/src libs/ui/moved", "commit -qm move"),
      "docs ui web",
    ],
    ["a deleted member", (repo) => repo.remove("libs/utils"), "ui web"],
    ["a renamed package", (repo) => repo.write("libs/ui/package.json", json({ name: "kit" })), "kit web"],
    ["a new lock file", (repo) => repo.write("package-lock.json", "{}"), ALL],
    [
      "a commit that has a tag called main",
      (repo) => repo.git("rm -q libs/ui/src", "commit -qm edit", "tag main"),
      "ui web",
    ],
    ["only its own side of a fork", async (repo) => {
      await repo.git("switch -q main");
      repo.write("libs/core/src", "later");
      await repo.git("commit -qam later", "switch -q feature");
      repo.write("apps/docs/src", "new");
    }, "docs"],
  ]
) {
  Deno.test(`--affected sees ${name}`, async () => {
    await using repo = await Monorepo.onBranch();
    await change(repo);
    assertEquals(await repo.chosen("--affected"), members);
  });
}

Deno.test("--affected says why, and says when there is nothing to do", async () => {
  await using repo = await Monorepo.onBranch();
  for (const file of ["README.md", "tools/script", "libs/ui/ignored.tmp"]) repo.write(file);
  await repo.expect("--affected name", { stderr: "duty: nothing to do in the workspace, as no member is affected\n" });
  await repo.expect("--affected --graph=json name", { stdout: /^\{"members":\[\],/, stderr: /nothing to do/ });
  repo.write("libs/ui/src", "new");
  await repo.commit();
  await repo.expect("--affected --why name", {
    stdout: lines("ui is affected because libs/ui/src changed", "web is affected because it depends on ui"),
  });
  assertEquals(await repo.chosen("--affected=HEAD~1 --filter ./apps"), "web");
  assertEquals(await repo.chosen("--filter [main]"), "ui");
  await repo.expect("--affected=mian name", refused('--affected: git knows no branch or commit "mian"'));
  await repo.expect("--affected main name", refused(/write --affected=main\n/));
  await repo.expect("--affected=--output=x name", refused(/knows no branch or commit/));
});

unixTest("--affected sees a change in a member behind a link", async () => {
  await using repo = new Monorepo({ files: { "elsewhere/package.json": json({ name: "react" }) } });
  Deno.symlinkSync("../elsewhere", repo.path("libs/linked"));
  await repo.git("init -qb main", "add -A", "commit -qm start");
  repo.write("elsewhere/new");
  assertEquals(await repo.chosen("--affected"), "react web");
});

for (
  const [link, target, members] of [
    ["tsconfig.json", "config/ts.json", ALL],
    ["apps/docs/tsconfig.json", "../../config/ts.json", "docs"],
    ["libs/ui/config", "../../config", "ui web"],
  ]
) {
  unixTest(`--affected sees an edit, and a deletion, behind the link ${link}`, async () => {
    await using repo = new Monorepo({ files: { "config/ts.json": "" } });
    Deno.symlinkSync(target, repo.path(link));
    await repo.git("init -qb main", "add -A", "commit -qm start");
    repo.write("config/ts.json", "new");
    assertEquals(await repo.chosen("--affected"), members);
    repo.remove("config");
    assertEquals(await repo.chosen("--affected"), members);
  });
}

for (
  const [name, links, change] of [
    ["a link on the way", "ln -s one shared/now; ln -s ../../shared/now/f apps/docs/l", "ln -sfn two shared/now"],
    ["a link in the middle", "ln -s one/f shared/f; ln -s ../../shared/f apps/docs/l", "ln -sfn two/f shared/f"],
    [
      "a link in a linked folder",
      "ln -s ../two/f shared/one/k; ln -s ../../shared/one apps/docs/l",
      "echo > shared/two/f",
    ],
    ["a link to a folder above", "ln -s ../.. apps/docs/l", "echo > shared/two/f"],
  ]
) {
  unixTest(`--affected sees a change through ${name}`, async () => {
    await using repo = new Monorepo({ files: { "shared/one/f": "1", "shared/two/f": "2" } });
    await repo.setUp(links);
    await repo.git("init -qb main", "add -A", "commit -qm start");
    await repo.setUp(change);
    assertEquals(await repo.chosen("--affected"), "docs");
  });
}

Deno.test("in a folder that its repository ignores --affected warns, and takes all", async () => {
  await using repo = await Monorepo.onBranch();
  await repo.git("clone -q . copy.tmp");
  repo.remove("copy.tmp/.git");
  await repo.expect("--affected name", {
    cwd: "copy.tmp",
    stderr: /takes all members, because git ignores this folder/,
  });
  assertEquals(repo.read("copy.tmp/log").split("\n").length, 6);
});

Deno.test("the option inputs decides --affected too", async () => {
  await using repo = await Monorepo.onBranch({ options: '{ inputs: ["config"] }' });
  repo.write("tsconfig.json");
  repo.write("apps/docs/new");
  assertEquals(await repo.chosen("--affected"), "docs");
  repo.write("config/base.json");
  assertEquals(await repo.chosen("--affected"), ALL);
});

Deno.test("without a merge base --affected warns, and takes all", async () => {
  await using repo = await Monorepo.onBranch();
  repo.write("apps/docs/src", "new");
  await repo.commit();
  await using other = new Monorepo();
  assertEquals(await other.chosen("--affected", { stderr: /takes all members, because git finds no repository/ }), ALL);
  for (const [folder, flags] of [["one", "--single-branch"], ["all", "--no-single-branch"]]) {
    await repo.git(`clone -q --depth=1 ${flags} --no-local . ${other.path(folder)}`);
    await other.expect("--affected name", { cwd: folder, stderr: /takes all members.* The clone is shallow/ });
    assertEquals(other.read(`${folder}/log`).split("\n").length, 6);
  }
});
