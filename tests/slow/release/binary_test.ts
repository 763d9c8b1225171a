import { assert, assertEquals } from "@std/assert";
import { dirname, join } from "@std/path";
import { TARGETS } from "../../../scripts/compile.ts";
import { installDeno } from "../../../scripts/npm_tools.ts";
import { checkImportingProjects, checkPlainProject, copyRelease, importingProject } from "../../support/forms.ts";
import { ANY, assertOutcome, DENO, Project, refused, ROOT, UNIX, unixTest } from "../../support/project.ts";

/** The environment in which `deno compile` works here, if there is one, and the version of its Deno. */
async function findCompiler() {
  await using probe = new Project(undefined, { "a.js": "console.log(Deno.version.deno)" });
  const { COMPILE_DENO, DENORT_BIN } = Deno.env.toObject();
  // Another version of Deno must not share the cache, which it would wipe.
  const other = { COMPILE_DENO, DENORT_BIN, DENO_DIR: join(ROOT, ".cache", "compile") };
  for (const env of COMPILE_DENO && DENORT_BIN ? [undefined, other] : [undefined]) {
    const command = env ? 'exec "$COMPILE_DENO"' : "unset DENORT_BIN; exec deno";
    const { code, stdout } = await probe.shell(`(${command} compile -q -o a a.js) && ./a`, { env });
    if (code === 0) return { env, version: stdout.trim() };
  }
}

const compiler = UNIX ? await findCompiler() : undefined;
const reason = compiler ? "" : " (skipped: no base runtime for deno compile, and no COMPILE_DENO and DENORT_BIN)";

Deno.test(`the standalone binary${reason}`, { ignore: !compiler }, async (test) => {
  await using home = new Project();
  await copyRelease(home.path("release"));
  const build = `${
    compiler.env ? "" : "unset COMPILE_DENO DENORT_BIN; "
  } duty -r "$ROOT" compile ${Deno.build.target} "out=$PWD/dist" "from=$PWD/release"`;
  assertOutcome(await home.shell(build, { env: { ...compiler.env, ROOT } }), {
    stdout: /✓ Writing SHA256SUMS\n$/,
    stderr: ANY,
  });
  const install = (folder) =>
    home.spawn(["sh", join(ROOT, "scripts/install.sh"), `file://${home.path("dist")}`, folder]).done;
  const command = [home.path("a b/duty")];
  const offline = {
    PATH: "/usr/bin:/bin",
    DENO_DIR: home.path("empty"),
    JSR_URL: "http://127.0.0.1:1/",
    NPM_CONFIG_REGISTRY: "http://127.0.0.1:1/",
  };

  await test.step("is installed by the script", async () => {
    assertOutcome(await install("a b"), { stdout: /^Installed a b\/duty\n/ });
    assertOutcome(await home.shell("tar -tzf dist/*.tar.gz"), { stdout: "duty\nLICENSE\nNOTICES\n" });
  });

  await test.step("runs with no Deno and no network", () => checkPlainProject(command, offline));

  await test.step({
    name: `strips types (from Deno 2.8.2 on; this is ${compiler.version})`,
    ignore: compiler.version.localeCompare("2.8.2", "en", { numeric: true }) < 0,
    fn: async () => {
      const argv = [...command, "-r", join(ROOT, "tests/smoke"), "smoke", "2"];
      assertOutcome(await home.spawn(argv, { env: offline }).done, { stdout: "passed 2\n" });
    },
  });

  await test.step("hands a project's imports to deno", () => {
    return checkImportingProjects(command, {
      PATH: `${dirname(DENO)}:/usr/bin:/bin`,
      XDG_CACHE_HOME: home.path("cache"),
    });
  });

  await test.step("hands over only to a Deno that is new enough, and on one line, as deno.cmd needs", async () => {
    await using project = importingProject("deno.jsonc");
    project.dutyfile('import { shout } from "words"; export default duty(() => console.log(shout("a")));');
    project.command = command;
    const env = { XDG_CACHE_HOME: home.path("cache") };
    const useDeno = (deno) =>
      project.write("bin/deno", `#!/bin/sh\ncase "$*" in *"\n"*) exit 9;; esac; exec '${deno}' "$@"`);
    useDeno(await installDeno("2.6.8"));
    const message = `Deno 2.7 or later is needed, and ${project.path("bin/deno")} is 2.6.8. Run "deno upgrade"`;
    await project.expect("", { env, ...refused(message) });
    useDeno(await installDeno("2.7.1"));
    await project.expect("", { env, stdout: "A\n" });
  });

  await test.step("mends its copy when that has lost a file", async () => {
    await using project = importingProject("deno.jsonc");
    project.dutyfile('import { shout } from "words"; export default duty(() => console.log(shout("a")));');
    project.command = command;
    const expected = { env: { XDG_CACHE_HOME: project.path("cache") }, stdout: "A\n" };
    await project.expect("", expected);
    const { name } = [...Deno.readDirSync(project.path("cache/duty"))].find(({ isDirectory }) => isDirectory);
    project.remove(`cache/duty/${name}/lib/core.js`);
    await project.expect("", expected);
  });

  await test.step("without Deno, names the import and what to install", async () => {
    await using project = importingProject("deno.jsonc");
    for (const specifier of ["words", "npm:is-number@7.0.0", "jsr:@std/fs"]) {
      project.dutyfile(`import "${specifier}"; log("top");`);
      const { code, stderr } = await project.spawn([...command, "go"], { env: offline }).done;
      assert(stderr.includes(specifier.replace(/^npm:|@7.*/g, "")) && stderr.includes("Install Deno"), stderr);
      assertEquals([code, project.log], [1, []]);
    }
    project.dutyfile('import "./gone.ts";');
    assertOutcome(await project.spawn(command, { env: offline }).done, {
      code: 1,
      stderr: /^(?![^]*Install).*gone.ts/,
    });
  });

  await test.step("is not installed from a damaged archive", async () => {
    Deno.truncateSync(home.path(`dist/duty-${Deno.build.target}.tar.gz`), 1000);
    assertOutcome(await install("other"), { code: 1, stdout: ANY, stderr: /does not match its checksum/ });
    assert(!home.exists("other"));
  });
});

Deno.test("the release workflow's typed dutyfile passes", async () => {
  await using project = new Project();
  await project.expect(["-r", join(ROOT, "tests/smoke"), "smoke", "count=2"], { stdout: "passed 2\n" });
});

unixTest("compile packs and sums all five targets, here with a stand-in for the compiler", async () => {
  await using home = new Project(undefined, {
    compiler: `#!/bin/sh
      for word; do case $word in --output=*) file=\${word#*=};; --target=*) target=\${word#*=};; esac; done
      mkdir -p "\${file%/*}"; echo "$target" > "$file"`,
  });
  const env = { COMPILE_DENO: home.path("compiler") };
  await home.expect(["-s", "-r", ROOT, "compile", `out=${home.path("dist")}`], { env });
  const script = `shasum -a 256 -c SHA256SUMS | grep -c OK
    for archive in *.tar.gz; do tar -xzOf $archive duty; done; unzip -p *.zip duty.exe`;
  const { stdout } = await home.shell(script, { cwd: "dist" });
  assertEquals(stdout.trim().split("\n").sort(), ["5", ...TARGETS].sort());
}, ["zip", "unzip", "shasum"]);
