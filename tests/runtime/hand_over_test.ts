import { assertEquals } from "@std/assert";
import { basename, join, toFileUrl } from "@std/path";
import { importingProject } from "../support/forms.ts";
import { ANY, assertOutcome, DENO, Project, ROOT, unixTest } from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";

Deno.test("a workspace member's dutyfile sees the workspace's imports and its own", async () => {
  await using project = new Project(undefined, {
    "deno.json": JSON.stringify({ workspace: ["app", "lib"], imports: { shared: "./shared.js" } }),
    "shared.js": "export default 1;",
    "lib/deno.json": '{"name": "@a/lib", "exports": "./mod.js"}',
    "lib/mod.js": "export default 2;",
    "app/deno.json": '{"imports": {"own": "./own.js"}}',
    "app/own.js": "export default 3;",
  });
  project.dutyfile(
    `import a from "shared"; import b from "@a/lib"; import c from "own";
    export default duty({ inputs: [] }, () => console.log(a, b, c));`,
    "app/dutyfile.ts",
  );
  await project.expect("", { cwd: "app", stdout: "1 2 3\n" });
  await project.expect("", { cwd: "app", stdout: "✓ default: up to date\n" });
  for (const [name, stdout] of [["shared.js", "4 2 3\n"], ["app/own.js", "4 2 4\n"], ["lib/mod.js", "4 4 4\n"]]) {
    project.write(name, "export default 4;");
    await project.expect("", { cwd: "app", stdout });
  }
});

/** Runs `code` with src/runtime/user_cache.ts, on the cache in the project's folder. */
async function withCache(project, code, env = {}) {
  const module = JSON.stringify(toFileUrl(join(ROOT, "src/runtime/user_cache.ts")));
  const script = `import { cachedFolder, cachedJson } from ${module};
    const copy = (source) => cachedFolder(source, async () => {
      console.log("made");
      return new Map([["mod.js", "é"], ["lib/a.js", "aaa"]]);
    }); ${code}`;
  const options = { env: { XDG_CACHE_HOME: project.path("cache"), DENO_DIR: project.path("deno"), ...env } };
  const outcome = await project.spawn([DENO, "eval", script], options).done;
  assertOutcome(outcome, { stdout: ANY });
  return outcome.stdout;
}

const entriesOf = (project) => [...Deno.readDirSync(project.path("cache/duty"))].map(({ name }) => name).sort();

Deno.test("a copy is made again when any file of it is lost, cut short or altered", async () => {
  await using project = new Project();
  assertEquals(await withCache(project, 'await copy("a"); await copy("a");'), "made\n");
  const folder = `cache/duty/${entriesOf(project)[0]}`;
  for (const name of ["mod.js", "lib/a.js", "digests.json"]) {
    const path = `${folder}/${name}`;
    const zeros = new Uint8Array(Deno.statSync(project.path(path)).size);
    for (const damage of [() => project.remove(path), () => project.write(path), () => project.write(path, zeros)]) {
      damage();
      assertEquals(await withCache(project, 'await copy("a"); await copy("a");'), "made\n");
      assertEquals([project.read(`${folder}/mod.js`), project.read(`${folder}/lib/a.js`)], ["é", "aaa"]);
    }
  }
  const map = (await withCache(project, "console.log(await cachedJson({ a: 1 }))")).trim();
  Deno.writeTextFileSync(map, "{");
  await withCache(project, "await cachedJson({ a: 1 })");
  assertEquals(Deno.readTextFileSync(map), '{"a":1}');
});

Deno.test("a new copy trims what no run has used for two weeks, and nothing that is not duty's", async () => {
  const stale = ["0.1.0-0123456789abcdef/mod.js", "0.1.0-0123456789abcdef.json", "work-1e1d42c2278fbaad/deno.json"];
  await using project = new Project(undefined, { "cache/duty/notes.txt": "" });
  await withCache(project, 'await copy("used"); await cachedJson({});');
  const kept = entriesOf(project);
  for (const name of stale) project.write(`cache/duty/${name}`);
  const longAgo = new Date(Date.now() - 15 * 86_400_000);
  for (const name of entriesOf(project)) Deno.utimeSync(project.path(`cache/duty/${name}`), longAgo, longAgo);
  const fresh = await withCache(
    project,
    'await copy("used"); await cachedJson({}); console.log(await cachedJson([]));',
  );
  assertEquals(entriesOf(project), [...kept, basename(fresh.trim())].sort());
});

Deno.test("without a cache folder that can be written, a copy lasts as long as the run", async () => {
  await using project = new Project(undefined, { cache: "a file", "tmp/.keep": "" });
  const env = { TMPDIR: project.path("tmp"), TMP: project.path("tmp") };
  const code = 'console.log(Deno.readTextFileSync(await copy("a") + "/lib/a.js")); Deno.exit(0);';
  assertEquals(await withCache(project, code, env), "made\naaa\n");
  assertEquals([...Deno.readDirSync(project.path("tmp"))].map(({ name }) => name), [".keep"]);
});

Deno.test("members that import only the library and local files need no hand-over", async () => {
  await using project = new Project(undefined, {
    "package.json": '{"workspaces": ["a"]}',
    "dutyfile.ts": 'import { workspace } from "@x/duty"; console.log("top"); export default workspace();',
    "a/package.json": '{"name": "a"}',
    "a/word.ts": 'export default "local";',
  });
  project.dutyfile('import word from "./word.ts"; export const go = duty(() => console.log(word));', "a/dutyfile.ts");
  await project.expect("go", { stdout: "top\nlocal\n" });
});

unixTest("a run that was handed over stops, with its clean-ups, when duty is killed", async () => {
  await using project = importingProject("deno.jsonc");
  project.dutyfile(`import "words";
    export const go = duty((ctx) => {
      ctx.defer(() => log("clean-up " + Deno.env.has("DUTY_PARENT")));
      return ctx.run(portable("pid pid", "log ready", "hang"));
    });
    export const next = duty(() => log("next"));`);
  const running = project.start("go next");
  await until(() => project.log.includes("ready"));
  running.signal("SIGKILL");
  await running.done;
  assertEquals([project.log, isAlive(project.read("pid"))], [["ready", "clean-up false"], false]);
});
