import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { toFileUrl } from "@std/path";
import { readdirSync } from "node:fs";
import config from "../../../deno.json" with { type: "json" };
import * as library from "../../../mod.ts";
import PINS from "../../../scripts/build/pins.json" with { type: "json" };
import { readCoverage } from "../../../scripts/coverage.ts";
import { installDeno } from "../../../scripts/npm_tools.ts";
import { PACKAGES } from "../../../src/runtime/packages.ts";
import { build, copyOfCheckout, copyRelease } from "../../support/forms.ts";
import { ANY, assertOutcome, DENO, Project, refused, ROOT } from "../../support/project.ts";
import { freePort } from "../../support/running.ts";

/** Each file's text, by its path below `folder`. */
function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => Deno.statSync(`${folder}/${name}`).isFile);
  return Object.fromEntries(
    files.map((name) => [name.replaceAll("\\", "/"), Deno.readTextFileSync(`${folder}/${name}`)]),
  );
}

Deno.test("the release", async (test) => {
  await using home = new Project();
  await copyRelease(home.path("a b"));
  const files = filesIn(home.path("a b"));
  const entry = home.path("a b/mod.js");

  /** The files of lib/ that a run evaluates. */
  async function loadedBy(dutyfile, more = {}) {
    await using project = new Project(dutyfile, more);
    const argv = [DENO, "run", "-A", "--coverage=coverage", entry, "go"];
    assertOutcome(await project.spawn(argv).done, { stdout: ANY, stderr: ANY });
    const urls = readCoverage(project.path("coverage")).map(({ url }) => url);
    return urls.flatMap((url) => /\/a%20b\/lib\/(.*)\.js$/.exec(url)?.[1] ?? []).sort();
  }

  await test.step("loads one file for a plain run", async () => {
    assertEquals(await loadedBy('export const go = duty((ctx) => ctx.run("exit 0"));'), ["core"]);
  });

  await test.step("loads the code for workspaces and the shared cache only in a project that has them", async () => {
    const incremental = 'export const go = duty({ inputs: ["duty.json"] }, (ctx) => ctx.run(() => 0));';
    const usual = ["cache", "common", "core", "features", "files", "rolldown-runtime", "terminal"];
    assertEquals(await loadedBy(incremental, { "duty.json": "{}" }), usual);
    const settings = JSON.stringify({ tasks: { cacheUrl: `http://127.0.0.1:${freePort()}` } });
    assertEquals(await loadedBy(incremental, { "duty.json": settings }), [...usual, "shared-cache"].sort());
    const members = { "package.json": '{"workspaces": ["a"]}', "a/package.json": '{"name": "a"}' };
    const root = `import { duty, workspace } from "@x/duty";
      export default workspace(() => ({ go: duty({}, "exit 0") }));`;
    assertEquals(await loadedBy(undefined, { ...members, "dutyfile.ts": root }), [
      "common",
      "core",
      "files",
      "rolldown-runtime",
      "stamp",
      "terminal",
      "workspace",
    ]);
  });

  await test.step("exports what the source does", async () => {
    const names = 'console.log(Object.keys(await import("./a b/mod.js")).join())';
    assertOutcome(await home.spawn([DENO, "eval", names]).done, { stdout: `${Object.keys(library)}\n` });
  });

  await test.step("has the names of its functions in a stack trace", async () => {
    const script = `import { duty } from "./a b/mod.js";
      try { duty("A.", 1); } catch (error) { console.log(error.stack); }`;
    const outcome = await home.spawn([DENO, "eval", script], { env: { NO_COLOR: "1" } }).done;
    assertMatch(outcome.stdout, /^( {4}at ([\w.#]{4,}|new \w{4,}) \(.*core\.js.*\n)+ {4}at .*\$deno\$eval/m);
    assertMatch(outcome.stdout, /at duty \(/);
    assertNotMatch(outcome.stdout, /at (new )?[\w$]{1,3} \(/);
  });

  await test.step("has declarations that import no package, with the module's docs", () => {
    const declarations = Object.keys(files).filter((name) => name.endsWith(".d.ts")).map((name) => files[name]);
    assertNotMatch(declarations.join("\n"), /^(import|export)\b.* from "[^.]|^import "|import\("|<reference/m);
    assertMatch(files["mod.d.ts"], /^\/\*\*\n \* duty is a task runner/);
  });

  await test.step("passes deno check in a project with an old @types/node", async () => {
    await using project = new Project(undefined, {
      "package.json": JSON.stringify({ devDependencies: { "@types/node": "14.18.63" } }),
      "a.ts": `import "node:fs"; import { duty } from "${toFileUrl(entry)}"; duty((ctx) => ctx.run("a"));`,
    });
    for (const args of [["install"], ["check", "a.ts"]]) {
      assertOutcome(await project.spawn([DENO, ...args]).done, { stdout: ANY, stderr: ANY });
    }
  });

  await test.step("credits the packages inside", () => {
    const holders = [
      "James Long",
      "Elan Shanker",
      "Joyent",
      "the Deno authors",
      "Vitaly Puzrin",
      "Paul Miller",
      "Squirrel Chat",
    ];
    assertEquals(holders.filter((holder) => !files.NOTICES.includes(holder)), []);
    assertMatch(files.NOTICES, /deno-std is a third party's repack/);
  });

  await test.step("is the same byte for byte when built again, from another folder and Deno cache", async () => {
    await using copy = await copyOfCheckout();
    const cache = JSON.parse((await home.spawn([DENO, "info", "--json"]).done).stdout).denoDir;
    home.write("a b/lib/stale.js");
    // The packages' paths now sort on the other side of the source's.
    await build(home.path("a b"), copy.root, { DENO_DIR: copy.path(ROOT < cache ? "a" : "z") });
    const again = filesIn(home.path("a b"));
    assertEquals(Object.keys({ ...files, ...again }).filter((name) => files[name] !== again[name]), []);
    for (const [name, text] of Object.entries(files)) assert(!text.includes(ROOT) && !text.includes(cache), name);
  });

  for (
    const [cause, path, text, stderr] of [
      ["a syntax error", "src/workspace.ts", "export {", /workspace\.ts/],
      [
        "a package that does not match its pin",
        "scripts/build/pins.json",
        JSON.stringify({ ...PINS, nunjucks: "0" }),
        new RegExp(`do not match scripts/build/pins.json.*\\n  "nunjucks": "${PINS.nunjucks}"\\n(?!  ")`),
      ],
    ]
  ) {
    await test.step(`stays whole when a later build into its folder fails, for ${cause}`, async () => {
      await using copy = await copyOfCheckout();
      copy.write(path, text);
      const outcome = await copy.spawn([DENO, "run", "-A", "scripts/build/main.ts", home.path("a b")]).done;
      assertOutcome(outcome, { code: 1, stderr });
      assertEquals(Object.keys(filesIn(home.path("a b"))).sort(), Object.keys(files).sort());
    });
  }

  await test.step("runs on Deno 2.7, and names the version that an older one lacks", async () => {
    await using project = new Project(
      'export const go = duty({ inputs: ["dutyfile.ts"] }, (ctx) => ctx.run("exit 0"));',
    );
    project.write("script.js", `import { run } from ${JSON.stringify(toFileUrl(entry))}; await run("exit 0");`);
    for (const version of ["2.0.0", "2.6.8", "2.7.1"]) {
      const deno = [await installDeno(version), "run", "-A"];
      const env = { DENO_DIR: project.path(version) }; // Another version would wipe a cache that it shared.
      const message = `Deno 2.7 or later is needed, and this is ${version}. Run "deno upgrade"`;
      const isOld = version !== "2.7.1";
      project.command = [...deno, entry];
      await project.expect("go", {
        env,
        ...isOld ? refused(new RegExp(`^duty: ${message}\n`)) : { stdout: "✓ exit 0\n" },
      });
      const { code, stderr } = await project.spawn([...deno, "script.js"], { env }).done;
      assertEquals([code, stderr.includes(message)], [Number(isOld), isOld], stderr);
    }
  });
});

Deno.test("a build leaves a folder with other files alone", async () => {
  await using project = new Project(undefined, { "lib/core.js": "mine", NOTICES: "mine" });
  await project.expect(["-r", ROOT, "build", `out=${project.root}`], { code: 1, stdout: /holds no earlier build/ });
  assertEquals(project.read("lib/core.js"), "mine");
});

Deno.test("the table of packages agrees with deno.json", () => {
  for (const [name, { target }] of Object.entries(PACKAGES)) assertEquals(target, config.imports[name]);
});

Deno.test("the package can be published, with no slow types", async () => {
  await using project = new Project();
  const argv = [DENO, "publish", "--dry-run", "--allow-dirty", "-c", `${ROOT}/deno.json`];
  assertOutcome(await project.spawn(argv).done, { stdout: ANY, stderr: /Dry run complete/ });
});
