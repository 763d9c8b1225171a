import { assert, assertEquals } from "@std/assert";
import { OwnWrites } from "../../src/watch/own_writes.ts";
import { Project, unixTest } from "../support/project.ts";
import { until } from "../support/running.ts";
import { assertFree, server } from "../support/server.ts";
import { causes, watch } from "./support.ts";

unixTest("a burst, a deletion and a rename-save each cause one run, of what they affect", async () => {
  await using project = new Project(
    `
    export const code = duty({ inputs: ["src"], outputs: ["out"] }, (ctx) =>
      ctx.run("cat src/* > out; echo code >> log"));
    export const docs = duty({ inputs: ["docs"] }, () => log("docs"));
    export const pack = duty({ inputs: ["out"], pre: [code] }, () => {});`,
    { "src/a": "", "src/b": "", "docs/a": "" },
  );
  const running = await watch(project, "pack docs", [
    () => ["unrelated", "src/a", "src/b", "src/c", "src/a"].forEach((name, i) => project.write(name, `${i}`)),
    () => (Deno.utimeSync(project.path("src/a"), 1, 1), project.remove("src/b")),
    () => (project.write("docs/.a.tmp", "new"), Deno.renameSync(project.path("docs/.a.tmp"), project.path("docs/a"))),
  ]);
  assertEquals(causes(running), ["src/a changed (and 2 more)", "src/b changed", "docs/a changed"]);
  assertEquals(project.log, ["code", "docs", "code", "code", "docs"]);
});

for (const [place, setup] of [["a repository", "git init -q"], ["a plain folder", "true"]]) {
  unixTest(`without inputs, in ${place}, all counts but ignored files and the run's own writes`, async () => {
    await using project = new Project(
      `export const go = duty((ctx) => ctx.run("echo ran >> log; echo $$ > build/x; cat same > t; mv t same"));`,
      { ".gitignore": "build/", "build/x": "", same: "text", a: "" },
    );
    await project.setUp(setup);
    const running = await watch(project, "go", [
      () => (project.write("build/y"), project.write("a", "1")),
      () => project.write("new/folder/b"),
    ]);
    assertEquals([causes(running), project.log.length], [["a changed", "new/folder/b changed"], 3]);
  }, ["git"]);
}

unixTest("a file that every run rewrites does not make a loop", async () => {
  await using project = new Project(`export const go = duty(() => log("ran"));`, { log: "old\n" });
  const running = await watch(project, "go", []);
  assert(running.stderr.includes("log changes on every run"), running.stderr);
});

unixTest("a run that creates a file of a new name among its inputs does not make a loop", async () => {
  await using project = new Project(
    `export const go = duty({ inputs: ["src"] }, () => Deno.writeTextFileSync("src/" + crypto.randomUUID(), ""));`,
    { "src/a": "" },
  );
  const running = await watch(project, "go", [() => project.write("src/mine", "")]);
  assert(running.stderr.includes("files come or go in src/ on every run"), running.stderr);
  assert(causes(running).includes("src/mine changed"), running.stderr);
});

for (const hang of ["while (true);", "await new Promise((done) => setTimeout(done, 1e9));"]) {
  unixTest(`a dutyfile that hangs as it loads is stopped when it is mended: ${hang}`, async () => {
    await using project = new Project(`import "./lib.ts"; export const go = duty(() => console.log("ran"));`, {
      "lib.ts": `console.log("hanging"); ${hang}`,
    });
    const running = project.start("--watch go");
    await running.prints("hanging");
    project.write("lib.ts", "");
    await running.prints("ran");
    assertEquals(causes(running), ["lib.ts changed"]);
  });
}

unixTest("a missing module is watched, even where git would ignore it", async () => {
  await using project = new Project(`import "./made/a.ts"; export const go = duty(() => console.log("ran"));`, {
    ".gitignore": "made",
  });
  const running = await watch(project, "go", [() => project.write("made/a.ts", "")]);
  assertEquals(running.stdout, "ran\n");
}, ["git"]);

unixTest("a change during a run is not lost", async () => {
  await using project = new Project(
    `export const go = duty({ inputs: ["a"] }, (ctx) =>
      ctx.run("cat a >> log; until grep -q 2 a; do sleep 0.01; done"));`,
    { a: "1\n" },
  );
  const running = project.start("--watch go");
  await until(() => project.log.length);
  project.write("a", "2\n");
  await until(() => project.log.includes("2"), () => running.stderr);
});

unixTest("an import map that cannot be read does not stop the watching", async () => {
  await using project = new Project(
    'import { word } from "./lib/word.ts"; export const go = duty(() => console.log(word));',
    {
      "lib/word.ts": 'import "node:path"; export const word = "one";',
      "lib/deno.json": '{"importMap": "missing.json"}',
    },
  );
  const running = await watch(project, "go", [() => project.write("lib/word.ts", 'export const word = "two";')]);
  assertEquals(running.stdout, "one\ntwo\n");
});

unixTest("a broken dutyfile is reported and survived, and changed modules are loaded again", async () => {
  const good =
    `import { word } from "../shared/word.ts"; export const go = duty({ inputs: [] }, () => console.log(word));`;
  await using project = new Project(undefined, { "shared/word.ts": 'export const word = "one";' });
  project.dutyfile(good, "app/dutyfile.ts");
  const running = await watch(project, "go", [
    () => project.dutyfile("const x: = 1;", "app/dutyfile.ts"),
    () => project.dutyfile(`${good} `, "app/dutyfile.ts"),
    () => project.write("shared/word.ts", 'export const word = "two";'),
  ], { cwd: "app" });
  assertEquals(causes(running).slice(0, 2), ["dutyfile.ts changed", "dutyfile.ts changed"]);
  assertEquals([running.stdout, running.stderr.split("SyntaxError").length], ["one\none\ntwo\n", 2]);
});

for (const call of ["start(command, { ready: /listening/ })", "run(command)"]) {
  unixTest(`a server from ctx.${call} is restarted on a free port, after its clean-up`, async () => {
    const { port, url, command, files } = server();
    await using project = new Project(
      `const command = "${command}";
      export const serve = duty({ inputs: ["a"] }, (ctx) => { log("up"); ctx.defer(() => log("down"));
        return ctx.${call}; });`,
      { ...files, a: "" },
    );
    const running = project.start("--watch serve");
    const answers = () => fetch(url).then((response) => response.text(), () => "");
    for (const round of [1, 2, 3]) {
      await until(
        async () => project.log.filter((line) => line === "up").length === round && await answers(),
        () => running.stdout + running.stderr,
      );
      if (round < 3) project.write("a", `${round}`);
    }
    assert(!running.stdout.includes("✗"), running.stdout);
    running.signal("SIGTERM");
    assertEquals([(await running.done).code, project.log.join()], [143, "up,down,up,down,up,down"]);
    assertFree(port);
  });
}

Deno.test("an input that changes in run after run is still followed, but more and more slowly", () => {
  const warnings = [];
  const ownWrites = new OwnWrites((message) => warnings.push(message));
  const pauses = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((run) => {
    const changes = [{ path: "a", isDeclared: true, time: run * 1e5 + 50 }];
    assertEquals(ownWrites.withoutOwn(changes, { began: run * 1e5, state: "serving" }), changes);
    return ownWrites.pauseFor(changes).seconds;
  });
  assertEquals(pauses, [0, 0, 0.4, 0.8, 1.6, 3.2, 6.4, 10, 10]);
  assertEquals(warnings, [
    "a changes on every run, so runs are slowed down. If the run does that, take it out of inputs",
  ]);
  assertEquals(ownWrites.pauseFor([{ path: "a" }, { path: "b" }]).seconds, 0);
});

Deno.test("a file that came as a service started counts when it is saved later, unless it is a log", () => {
  const ownWrites = new OwnWrites(() => {});
  const see = (state, isNew) =>
    ownWrites.withoutOwn(["src/new.ts", "server.log"].map((path) => ({ path, isNew, time: 1 })), { began: 1, state })
      .map(({ path }) => path);
  assertEquals([see("finished", true), see("serving", false)], [[], ["src/new.ts"]]);
});

Deno.test("beside a service, a file that was taken for the run's own counts again after a rest", () => {
  const ownWrites = new OwnWrites(() => {});
  const save = (began, offset, state) =>
    ownWrites.withoutOwn([{ path: "a", time: began + offset }], { began, state }).length;
  assertEquals([1000, 1400, 1800].map((began) => save(began, 50, "finished")), [1, 1, 0]);
  assertEquals([save(1800, 450, "serving"), save(1800, 5000, "serving")], [0, 1]);
});

Deno.test("a user's saves during run after run are not taken for the runs' own", () => {
  const ownWrites = new OwnWrites(() => {});
  const save = (began, offset) => {
    const change = { path: "a", isNew: false, isDeclared: false, time: began + offset };
    return ownWrites.withoutOwn([change], { began, state: "finished" }).length;
  };
  assertEquals([save(1e5, 9000), save(2e5, 2000), save(3e5, 5000)], [1, 1, 1]);
  assertEquals([save(3.5e5, 5020), save(4e5, 5050)], [1, 0]);
  assertEquals(ownWrites.withoutOwn([{ path: "a", time: 5e5 }], { began: 4e5, state: "idle" }).length, 1);
  assertEquals(save(6e5, 100), 1);
});
