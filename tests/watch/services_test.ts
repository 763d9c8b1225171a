import { assertEquals } from "@std/assert";
import { gate, Project, unixTest } from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";

const SERVE = `const serve = (name, options) =>
  duty({ service: /up/, ...options }, "echo " + name + " $$ >> $LOG; echo up; exec sleep 600");`;

/** Each step is a file to edit, and all that must run for it. No service may then be down, or be up twice. */
async function assertRuns(project, args, steps) {
  const pids = () => project.log.map((line) => line.split(" ")).filter(([, pid]) => pid);
  let seen = 0;
  const check = (expected) => {
    assertEquals(project.log.slice(seen).map((line) => line.split(" ")[0]).sort().join(" "), expected);
    seen = project.log.length;
    assertEquals(pids().filter(([, pid]) => isAlive(pid)).sort(), [...new Map(pids())].sort());
  };
  const edits = steps.map(([, expected], i) => (running) => {
    check(expected);
    const next = steps[i + 1]?.[0];
    if (next) project.write(next, `${project.read(next)}\n`);
    else running.signal("SIGTERM");
  });
  project.write(".gitignore", "log\ndist\n");
  const running = project.start(`--watch ${args}`, { env: { LOG: project.path("log") } });
  for (const [i, edit] of edits.entries()) {
    await running.prints("watching for changes", i + 1);
    edit(running);
  }
  assertEquals([(await running.done).code, pids().filter(([, pid]) => isAlive(pid))], [143, []]);
}

unixTest("a change restarts the services that it reaches, and those that need them", async () => {
  await using project = new Project(
    `${SERVE}
    const migrate = duty({}, "echo migrate >> log");
    export const api = serve("api", { inputs: ["a"], pre: [migrate] }), web = serve("web", { inputs: ["w"], pre: [api] });
    export const docs = serve("docs", { inputs: ["d"] }), test = duty({ inputs: ["t"] }, "echo test >> log");
    export const dev = duty({ pre: [web, docs, test] });`,
    { a: "", w: "", d: "", t: "" },
  );
  await assertRuns(project, "dev", [
    ["", "api docs migrate test web"],
    ["w", "web"],
    ["d", "docs"],
    ["t", "test"],
    ["a", "api migrate web"],
    ["dutyfile.ts", "api docs migrate web"],
  ]);
});

unixTest("a duty that is listed before a service, or that writes its inputs, reaches it", async () => {
  await using project = new Project(
    `${SERVE}
    export const first = duty({ inputs: ["f"] }, "true"), make = duty({ inputs: ["m"], outputs: ["dist"] }, "cp m dist");
    export const a = serve("a", { inputs: [] }), b = serve("b", { inputs: ["dist"] }), c = serve("c", { inputs: [] });
    export const dev = duty({ pre: [parallel(duty({ pre: [first, a] }), make, b, c)] });`,
    { f: "", m: "" },
  );
  await assertRuns(project, "dev", [["", "a b c"], ["f", "a"], ["m", "b"]]);
});

unixTest("a save in a member restarts its service and those of the members that depend on it", async () => {
  const manifest = (name, dependencies) => JSON.stringify({ name, dependencies });
  await using project = new Project(
    `import { workspace } from "@x/duty"; ${SERVE}
    export default workspace((pkg) => ({
      build: duty({ pre: ["^build"], inputs: ["src"], outputs: ["dist"] }, "cp src dist"),
      dev: pkg.name === "ui" ? undefined : serve(pkg.name, { pre: ["^build"] }),
    }));`,
    {
      "package.json": JSON.stringify({ workspaces: ["p/*"] }),
      "tsconfig.json": "{}",
      "p/web/package.json": manifest("web", { ui: "*" }),
      "p/ui/package.json": manifest("ui"),
      "p/api/package.json": manifest("api"),
      ...Object.fromEntries(["web", "ui", "api"].map((name) => [`p/${name}/src`, ""])),
    },
  );
  await assertRuns(project, "dev", [
    ["", "api web"],
    ["p/api/src", "api"],
    ["p/ui/src", "web"],
    ["tsconfig.json", "api web"],
  ]);
}, ["git"]);

unixTest("while the watch waits, a service that ends or crashes leaves the others up", async () => {
  await using project = new Project(
    `${SERVE}
    const ends = (code) => duty({ service: true, title: "ends", inputs: [] }, "${gate("stop")}; exit " + code);
    export const a = ends(0), b = ends(3), c = serve("c", { inputs: [] }), d = serve("d", { inputs: [], pre: [b] });
    export const dev = duty({ pre: [a, c, d] });`,
  );
  const running = project.start("--watch dev", { env: { LOG: "log" } });
  await running.prints("watching for changes");
  const [c, d] = project.log.map((line) => line.split(" ")[1]);
  project.write("stop");
  await running.prints("the service a has ended");
  await until(() => !isAlive(d));
  assertEquals(isAlive(c), true);
});
