// What makes two runs of a duty the same, within one invocation and from one to the next.
import { assert, assertEquals } from "@std/assert";
import { ANY, gate, lines, Project, scenario, scriptProject, unixTest } from "../support/project.ts";

const PUSH = `const on = (place, id) => ({
    id, start: (spec) => new LocalRunner().start({ ...spec, env: { ...spec.env, PLACE: place } }) });
  export const push = duty({ inputs: ["a"] }, "echo $PLACE >> log");`;

async function pushes(project, args, env = {}) {
  project.write("log");
  await project.expect(args, { env, stdout: ANY });
  return project.log.join();
}

unixTest("a runner without an id is told from any other, though it shows nothing of itself", async () => {
  const duties = (place) =>
    `${PUSH} export const one = duty({ runner: on("${place}"), pre: [push] });
    export const two = duty({ runner: on(Deno.env.get("HOST") ?? "two"), pre: [push] });`;
  await using project = new Project(duties("one"), { a: "" });
  assertEquals(await pushes(project, "one two"), "one,two");
  assertEquals([await pushes(project, "one"), await pushes(project, "one")], ["one", ""]);
  assertEquals([await pushes(project, "two"), await pushes(project, "two", { HOST: "web" })], ["two", "web"]);
  assertEquals(await pushes(project, "one"), "one");
  project.dutyfile(duties("uno"));
  assertEquals(await pushes(project, "one"), "uno");
});

unixTest("runners that a script makes in a loop, or of its arguments, are told apart", async () => {
  await using project = scriptProject(`${PUSH}
    for (const place of Deno.args) await new Executor({ push }, { config: { run: { runner: on(place) } } }).execute("push");`);
  project.write("a");
  assertEquals([await pushes(project, "x y"), await pushes(project, "x"), await pushes(project, "z")], [
    "x,y",
    "x",
    "z",
  ]);
});

unixTest("runners with an id go by that alone", async () => {
  await using project = new Project(
    `${PUSH} export const [one, same, two] = ["one", "one", "two"].map((id) => duty({ runner: on(id, id), pre: [push] }));`,
    { a: "" },
  );
  await project.expect("one same", { stdout: lines("✓ echo $PLACE >> log") });
  assertEquals([await pushes(project, "same", { OTHER: "1" }), await pushes(project, "two")], ["", "two"]);
});

scenario(
  "equal prefixes all run, but for one that a step inherits or that ctx.config has shown",
  `const options = { prefix: "echo p", capture: "none", silent: true };
  export const twice = duty(options, (ctx) => ctx.run("true", { prefix: "echo p" }));
  const step = duty({ prefix: sh\`echo p\` }, "true");
  export const inherits = duty({ ...options, pre: [step] });
  export const shown = duty(options, (ctx) => ctx.run("true", { prefix: ctx.config.run.prefix }));`,
  { twice: "p\np\n", inherits: "p\n", shown: "p\n" },
);

scenario(
  "a step runs again for a duty that hands it other input",
  `const show = duty((ctx) => ctx.run("cat"));
  export const [a, b, c] = ["a", "b", "b"].map((stdin) => duty({ stdin, capture: "none", silent: true, pre: [show] }));`,
  { "a b c": "ab" },
);

scenario(
  "--why names what keeps a run from being recorded",
  `export const lax = duty({ inputs: ["a"], silent: true }, (ctx) => ctx.run("exit 1", { nofail: true }));
  export const asks = duty({ inputs: ["a"] }, (ctx) => ctx.confirm("Sure?"));`,
  {
    "--why lax": { stdout: /\nlax is not recorded, because the command `exit 1` failed\n$/ },
    "--why --yes asks": { stdout: /\nasks is not recorded, because the question "Sure\?" was asked\n$/ },
  },
  { a: "" },
);

scenario("options after the function get a warning", "export const go = duty(() => {}, { pre: [] });", {
  go: { stderr: /warning: what follows the function in duty\(\) is ignored/ },
});

scenario(
  "-T does not end a service that is not waited for",
  `export const api = duty({ service: true }, "sleep 0.6; touch lived; exec sleep 600");
  export const test = duty({ pre: [api], allowOverrides: false }, "${gate("lived")}");`,
  { "-s -T 0.2 test": { stdout: ANY } },
);

function watchedLibrary() {
  const scripts = {
    build: `mkdir -p dist; echo PROD > dist/x; echo build >> ../log; test -z "$HOLD" || { ${gate("go")}; }`,
    dev: "mkdir -p dist; echo DEV > dist/x; echo dev >> ../log; echo up; exec sleep 600",
  };
  const project = new Project(undefined, {
    "package.json": '{"workspaces": ["lib", "app"]}',
    "lib/package.json": JSON.stringify({ name: "lib", scripts }),
    "app/package.json": JSON.stringify({ name: "app", dependencies: { lib: "*" }, scripts: { dev: "sleep 600" } }),
    "lib/src/a": "",
    ".gitignore": "log\ndist\ngo\n",
    "dutyfile.ts": `import { workspace } from "@x/duty";
      export default workspace((pkg) => ({
        build: pkg.script("build", { inputs: ["src"], outputs: ["dist"], clean: true }),
        dev: pkg.script("dev", { pre: ["^build"], service: true }) }));`,
  });
  return project;
}

unixTest("a member's service starts after its build", async () => {
  await using project = watchedLibrary();
  const running = project.start("-j9 dev");
  await running.prints("[lib.dev] up");
  assertEquals(project.log, ["build", "dev"]);
  running.signal("SIGTERM");
  await running.done;
  await project.expect("build", { stdout: "✓ lib.build: restored\n" });
  assertEquals(project.read("lib/dist/x"), "PROD\n");
});

unixTest("a build that overlaps its member's service in another process is not recorded", async () => {
  await using project = watchedLibrary();
  const building = project.start("--why -c none lib.build", { env: { HOLD: "1" } });
  await project.setUp(gate("log"));
  await project.start("lib.dev").prints("up");
  project.write("lib/go");
  assert((await building.done).stdout.includes("not recorded, because the service lib.dev was up"));
  await project.expect("-s lib.build");
  assertEquals(project.read("lib/dist/x"), "PROD\n");
});
