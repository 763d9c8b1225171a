import { assertEquals, assertMatch } from "@std/assert";
import { PRELUDE, Project, unixTest } from "../support/project.ts";
import { until } from "../support/running.ts";
import { causes, watch } from "./support.ts";

/** Writes each group of files in turn. Of a group, only the last file may cause the run. */
async function assertReactsTo(project, args, groups, options?) {
  const edit = (name) => project.write(name, `${project.exists(name) ? project.read(name) : ""}\n`);
  const running = await watch(project, args, groups.map((names) => () => names.forEach(edit)), options);
  assertEquals(causes(running), groups.map((names) => `${names.at(-1)} changed`), running.stderr);
}

unixTest("a rooted namespace's inputs are watched in its folder, as they are for the arguments", async () => {
  await using project = new Project(
    `const go = duty({ params: { at: "" }, inputs: ({ at }) => [at, "../common"] }, () => {});
    export const web = collection({ go }, { root: "web" });`,
    { "web/src/a": "", "common/a": "" },
  );
  await assertReactsTo(project, "web.go src", [["src/a", "web/other", "web/src/a"], ["common/a"]]);
});

unixTest("the inputs of a duty that code runs are watched", async () => {
  await using project = new Project(
    `export const inner = duty({ inputs: ["b"] }, () => {}), go = duty({ inputs: ["a"] }, () => inner.run());`,
    { a: "", b: "" },
  );
  await assertReactsTo(project, "go", [["c", "b"], ["b"]]);
});

unixTest("so they are if its caller starts out up to date", async () => {
  await using project = new Project(
    `export const inner = duty({ inputs: ["b"] }, () => {}), go = duty({ inputs: ["a"] }, () => inner.run());`,
    { a: "", b: "" },
  );
  await project.expect("go");
  await assertReactsTo(project, "go", [["c", "b"]]);
});

unixTest("a config or env file that appears counts", async () => {
  await using project = new Project(`export const config = { envFile: ".env" }, go = duty({ inputs: [] }, () => {});`);
  await assertReactsTo(project, "go", [["other", ".env"], ["duty.json"]]);
});

unixTest("a service is restarted when its inputs change", async () => {
  await using project = new Project(
    `export const api = duty({ service: /up/, inputs: ["a"] }, portable("log start", "echo up", "hang"));
    export const dev = duty({ pre: [api] });`,
    { a: "" },
  );
  await assertReactsTo(project, "dev", [["b", "a"], ["a"]]);
  await until(() => project.log.length === 3);
});

function monorepo() {
  const manifest = (name, ...needs) =>
    JSON.stringify({ name, dependencies: Object.fromEntries(needs.map((it) => [it, "*"])) });
  return new Project(
    `import { workspace } from "@x/duty";
    export default workspace((pkg) => ({
      build: pkg.name === "types" ? undefined : duty({ pre: ["^build"], inputs: ["src"] }, () => {}),
      lint: duty(() => {}),
    }));`,
    {
      "package.json": JSON.stringify({ workspaces: ["p/*"] }),
      "tsconfig.json": "{}",
      "p/web/package.json": manifest("web", "ui"),
      "p/ui/package.json": manifest("ui", "types"),
      "p/types/package.json": manifest("types"),
      "p/other/package.json": manifest("other"),
      "p/ui/dutyfile.ts": `${PRELUDE} export const own = duty(() => {});`,
      ...Object.fromEntries(["web", "ui", "types", "other"].map((name) => [`p/${name}/src/a`, ""])),
    },
  );
}

unixTest("in a workspace, a member's duty is watched with all that it depends on", async () => {
  await using project = monorepo();
  await assertReactsTo(project, "web.build", [
    ["p/other/src/a", "README.md", "p/ui/src/a"],
    ["p/types/new/file"],
    ["tsconfig.json"],
    ["p/web/package.json"],
    ["p/ui/dutyfile.ts"],
  ]);
}, ["git"]);

unixTest("an ignored env file that is created later counts, in a member or in the root", async () => {
  await using project = monorepo();
  project.write(".gitignore", ".env*");
  await assertReactsTo(project, "web.build", [["p/other/.env", "p/ui/.env.swp", "p/ui/.env.local"], [".env"]]);
}, ["git"]);

for (const step of ['duty({}, "test -e ok")', '(ctx) => ctx.run("test -e ok")']) {
  unixTest(`while a step without inputs has failed, any file may mend it: ${step}`, async () => {
    await using project = new Project(`export const go = duty({ inputs: ["a"], pre: [${step}] }, () => {});`, {
      a: "",
    });
    await assertReactsTo(project, "go", [["ok"], ["other", "a"]]);
  }, ["git"]);
}

unixTest("deleting the project's folder ends the watch", async () => {
  await using project = new Project(undefined, { "app/a": "" });
  project.dutyfile(`export const go = duty({ service: true, inputs: ["a"] }, "exec sleep 600");`, "app/dutyfile.ts");
  const running = project.start("--watch go", { cwd: "app" });
  await running.prints("watching for changes");
  // The folder itself goes last, and that is not announced.
  await project.setUp("rm -r app/* app/.duty");
  await running.prints("watching for changes", 2);
  Deno.removeSync(project.path("app"), { recursive: true });
  const { code, stderr } = await running.done;
  assertEquals(code, 1);
  assertMatch(stderr, /duty: the watch ends, as the folder .*app has been deleted or moved\n$/);
});

unixTest("a member's duty without inputs watches its folder and its dependencies', also from inside it", async () => {
  await using project = monorepo();
  await assertReactsTo(project, "lint", [["p/web/src/a", "p/ui/notes"], ["p/types/src/a"]], { cwd: "p/ui" });
}, ["git"]);
