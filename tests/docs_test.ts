import { assert, assertEquals } from "@std/assert";
import { dirname, join, toFileUrl } from "@std/path";
import { stat } from "../src/core/path.ts";
import { DUTY_OPTIONS } from "../src/define/duty_options.ts";
import { ANY, assertOutcome, DENO, lines, Project, ROOT, TESTED, unixTest } from "./support/project.ts";
import { freePort } from "./support/running.ts";

const CONFIG = join(ROOT, "deno.json");
const pagesIn = (folder) =>
  [...Deno.readDirSync(join(ROOT, folder))].map(({ name }) => `${folder}/${name}`).filter((it) => it.endsWith(".md"));
const PAGES = ["README.md", ...pagesIn("docs"), ...pagesIn("docs/contributing")];
const textOf = (page) => Deno.readTextFileSync(join(ROOT, page));
const blocksOf = (page) => [...textOf(page).matchAll(/^```(\w+) ?(.*)\n([^]*?)^```/gm)].map((match) => match.slice(1));

/** Writes a block as a file: the one that follows its language, or else the dutyfile. */
function writeBlock(project, [language, name, text], folder = ".") {
  if (language !== "console" && (language === "ts" || name)) project.write(`${folder}/${name || "dutyfile.ts"}`, text);
}

// In one call, and against the copy under test: a release has declarations, which are quicker to check than the source.
Deno.test("the examples on every page pass deno check", async () => {
  await using project = new Project();
  const modules = PAGES.flatMap((page) =>
    blocksOf(page).flatMap((block, i) => {
      const [language, name, text] = block;
      writeBlock(project, block, page);
      if (language !== "ts") return [];
      const path = `${page}/${name || `example${i}.ts`}`;
      project.write(path, text);
      return path;
    })
  );
  assert(modules.length > 40);
  const own = Object.entries(JSON.parse(Deno.readTextFileSync(join(TESTED, "deno.json"))).imports)
    .filter(([, target]) => target.startsWith("./"))
    .map(([name, path]) => [name, toFileUrl(join(TESTED, path)).href]);
  const imports = { ...JSON.parse(textOf("deno.json")).imports, ...Object.fromEntries(own) };
  project.write("config.json", JSON.stringify({ imports, lock: false, nodeModulesDir: "none" }));
  assertOutcome(await project.spawn([DENO, "check", "-q", "-c", "config.json", ...modules]).done, {});
});

/** So that duty's exit code counts, even if another command follows it. */
const NOTING_FAILURE = 'duty() { command duty "$@" || { failed=$?; return $failed; }; }';

/** What a reader takes the exit code to be. Where the output does not tell, the command must end in `# exits N`. */
function impliedCode(command, stdout) {
  const stated = /# exits (\d+)$/.exec(command) ?? /^✗ .*\((\d+)\)$/m.exec(stdout);
  return Number(stated?.[1] ?? /^duty: (?!warning)/m.test(stdout));
}

// A console block runs on the files so far.
for (const page of PAGES.filter((page) => blocksOf(page).some(([language]) => language === "console"))) {
  unixTest(`the commands in ${page} print what it shows, and exit as that implies`, async () => {
    await using project = new Project();
    project.write("bin/deno", `#!/bin/sh\nshift; exec '${DENO}' run --config '${TESTED}/deno.json' "$@"`);
    for (const block of blocksOf(page)) {
      const [language, , text] = block;
      writeBlock(project, block);
      if (language !== "console") continue;
      for (const [, command, stdout] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
        const outcome = await project.shell(`exec 2>&1; ${NOTING_FAILURE}\n${command}\nexit \${failed:-$?}`);
        assertOutcome(outcome, { stdout, code: impliedCode(command, stdout) });
      }
    }
  }, page === "docs/audit.md" ? ["strace"] : []);
}

Deno.test("links in the docs lead somewhere", () => {
  for (const page of PAGES) {
    for (const [, path, anchor] of textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)) {
      const target = textOf(path ? join(dirname(page), path) : page);
      const anchors = [...target.matchAll(/^#+ (.*)/gm)]
        .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
      assert(!anchor || anchors.includes(anchor), `${page}: #${anchor}`);
    }
  }
});

Deno.test("the architecture page names files that exist", () => {
  const named = [...textOf("docs/contributing/architecture.md").matchAll(/`(\w+\/[\w/]*(?:\.ts)?)`/g)].map(([, path]) =>
    path
  );
  const exists = (path) => ["", "src", "src/report"].some((base) => stat(join(ROOT, base, path)));
  assert(named.length > 30);
  assertEquals(named.filter((path) => !exists(path)), []);
});

Deno.test("the README links to every page", () => {
  assertEquals(PAGES.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`)), []);
});

Deno.test("every option is in the manual", () => {
  assertEquals(Object.keys(DUTY_OPTIONS).filter((name) => !textOf("docs/options.md").includes(`\`${name}\``)), []);
});

// `duty check` checks their types, along with those of the source.
unixTest("the examples in JSDoc run", async () => {
  await using project = new Project();
  const argv = [DENO, "test", "-A", "--no-check", "--doc", "-c", CONFIG, join(ROOT, "mod.ts"), join(ROOT, "src")];
  assertOutcome(await project.spawn(argv, { env: { NO_COLOR: "1" } }).done, {
    stdout: /ok \| \d\d passed/,
    stderr: ANY,
  });
});

unixTest("the example project builds, rests, serves and fails", async () => {
  await using project = new Project();
  await project.setUp('cd "$EXAMPLE" && cp -R dutyfile.ts pages src "$OLDPWD"', {
    env: { EXAMPLE: join(ROOT, "examples/site") },
  });
  await project.expect("", { stdout: /^(✓ (Linting|Testing)\n){2}✓ Building the site\n$/ });
  await project.expect("", { stdout: /^(✓ (lint|test|build): up to date\n){3}$/ });
  project.remove("dist");
  const port = freePort();
  await project.expect(`smoke ${port}`, {
    stdout: lines("✓ build: restored", `✓ Serving on port ${port}`, "✓ Reading the front page"),
  });
  project.write("src/render.ts", project.read("src/render.ts").replace("&amp;", "&"));
  await project.expect("ci", { code: 1, stdout: /✗ Testing \(1\)\n[^]*AssertionError/ });
});
