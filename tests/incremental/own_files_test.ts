import { assert, assertEquals } from "@std/assert";
import { portableScenario } from "../support/portable.ts";
import { ANY, lines, Project, refused, unixTest } from "../support/project.ts";
import { until } from "../support/running.ts";
import { CACHE_PRELUDE, filesIn } from "../support/incremental.ts";

const ADVICE = ". If all the outputs are this duty's, delete them once, or set clean: true";
const RESTORED = { stdout: "✓ go: restored\n" };
const FRESH = { stdout: "✓ go: up to date\n" };

/** `go` copies the files of `src` to `dist`. */
function hasBirthTimes() {
  const file = Deno.makeTempFileSync();
  const { birthtime } = Deno.statSync(file);
  Deno.removeSync(file);
  return birthtime !== null;
}

function copying(options = "", files = {}) {
  return new Project(
    `${CACHE_PRELUDE} export const go = duty({ inputs: ["src"], outputs: ["dist"], ${options} }, async () => {
      log("ran");
      for (const { name } of Deno.readDirSync("src")) put("dist/" + name, read("src/" + name));
      await hook();
    });`,
    { "src/a": "1", ...files },
  );
}

Deno.test("a file of the user's among the outputs is kept, and keeps them from being stored", async () => {
  await using project = copying("", { "dist/mine": "v1" });
  const notStored = `go is not stored, because dist/mine was not written by this run${ADVICE}`;
  await project.expect("--why go", {
    stdout: lines("go runs because there is no record of an earlier run", notStored),
  });
  await project.expect("--why go", { stdout: lines(notStored, "✓ go: up to date") });
  project.write("dist/mine", "v2");
  for (const text of ["2", "1"]) {
    project.write("src/a", text);
    await project.expect("go");
  }
  assertEquals(filesIn(project, "dist"), { "dist/a": "1", "dist/mine": "v2" });
});

Deno.test("a file that was there before does not become the duty's by being rewritten", async () => {
  await using project = copying("", { "dist/a": "mine" });
  await project.expect("--why go", { stdout: /not stored, because dist\/a was there before/ });
  await project.expect("--why --force go", { stdout: /not stored, because dist\/a was there before/ });
  project.remove("dist");
  await project.expect("go");
  project.remove("dist");
  await project.expect("go", RESTORED);
});

Deno.test("an edit blocks a restore, which says so, and the stored result outlives the run", async () => {
  await using project = copying();
  await project.expect("go");
  project.write("dist/a", "edited");
  await project.expect("--why go", {
    stdout: /^go runs .*\ngo is not restored, because dist\/a is not its own.*clean/,
  });
  project.remove("dist");
  await project.expect("go", RESTORED);
});

Deno.test("a leftover is neither stored nor brought back", async () => {
  await using project = copying("", { "src/old": "" });
  await project.expect("go");
  project.remove("src/old");
  await project.expect("--why go", { stdout: /not stored, because dist\/old was not written/ });
  project.remove("dist");
  await project.expect("go");
  assertEquals(filesIn(project, "dist"), { "dist/a": "1" });
});

Deno.test("what a failed run has created is its own", async () => {
  await using project = copying();
  await project.expect("go", { env: { HOOK: "throw new Error('no')" }, code: 1, stderr: ANY });
  await project.expect("go");
  project.remove("dist");
  await project.expect("go", RESTORED);
});

Deno.test("a restore leaves what other arguments have added, however many runs ago", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE} export const go = duty({ params: { os: "linux" }, inputs: ["a"], outputs: ["dist"] },
      (_, { os }) => put("dist/" + os, read("a")));`,
    { a: "1" },
  );
  for (const args of ["go", "go mac"]) await project.expect(args);
  project.write("a", "2");
  await project.expect("go");
  project.write("a", "1");
  await project.expect("--why go", { stdout: /not restored, because dist\/mac comes from other arguments/ });
  assertEquals(filesIn(project, "dist"), { "dist/linux": "1", "dist/mac": "1" });
});

portableScenario(
  "arguments with outputs of their own do not outdate each other",
  `${CACHE_PRELUDE} export const go = duty({ params: { os: "linux" }, outputs: ({ os }) =>
    ["dist/" + os], clean: true },
    (_, { os }) => put("dist/" + os, os));`,
  [["go go mac", ""], ["go", FRESH], ["go mac", FRESH]],
);

for (const where of ["one process", "two processes"]) {
  Deno.test(`a file that a neighbour writes meanwhile, in ${where}, is not the duty's`, async () => {
    await using project = new Project(
      `${CACHE_PRELUDE}
      export const js = duty({ outputs: ["dist"] }, async () => { log("js"); await appears("dist/css"); put("dist/js");
        });
      export const css = duty({ outputs: ["dist/css"] }, async () => { await appears("log"); put("dist/css"); });`,
    );
    const commands = where === "one process" ? ["--why -j2 --parallel js css"] : ["--why js", "css"];
    const [{ stdout }] = await Promise.all(commands.map((args) => project.run(args)));
    assert(
      stdout.includes("js is not stored, because dist/css is also an output of a duty that ran at the same time"),
      stdout,
    );
  });
}

unixTest("neither is one that a neighbour writes through a link", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE}
    export const js = duty({ outputs: ["dist"] }, async () => { log("js"); await appears("dist/css"); put("dist/js");
      });
    export const css = duty({ outputs: ["public/css"] }, async () => { await appears("log"); put("public/css"); });`,
  );
  await project.setUp("mkdir dist; ln -s dist public");
  await project.expect("--why -j2 --parallel js css", {
    stdout: /js is not stored, because dist\/css is also an output/,
  });
});

Deno.test("a run whose outputs another process cleans meanwhile is not recorded", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE}
    export const slow = duty({ outputs: ["dist"] }, async () => { put("dist/a"); await appears("go"); put("dist/b"); });
    export const other = duty({ outputs: ["dist"], clean: true }, () => put("dist/c"));`,
  );
  const slow = project.start("--why slow");
  await until(() => project.exists("dist/a"));
  await project.expect("other");
  project.write("go");
  assert((await slow.done).stdout.includes("slow is not recorded, because another run was replacing its outputs"));
});

unixTest("the notice of a killed run does not count against its neighbours", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE} export const dies = duty({ outputs: ["dist"] }, () => Deno.kill(Deno.pid, "SIGKILL"));
    export const go = duty({ outputs: ["dist"] }, () => put("dist/a"));`,
  );
  await project.expect("dies", { code: 137 });
  await project.expect("go");
  project.remove("dist");
  await project.expect("go", RESTORED);
});

Deno.test("clean deletes the outputs first, and lets a restore replace them", async () => {
  await using project = copying("clean: true", { "dist/deep/junk": "" });
  await project.expect("--dry go");
  assert(project.exists("dist/deep/junk"));
  await project.expect("go");
  assertEquals(project.exists("dist/deep"), false);
  project.write("dist/a", "edited");
  project.write("dist/junk");
  await project.expect("go", RESTORED);
  assertEquals(filesIn(project, "dist"), { "dist/a": "1" });
});

Deno.test("clean leaves excluded files and .git, also for a duty that is not exported", async () => {
  const kept = { "dist/keep/a": "", "dist/.git/HEAD": "", "dist/tree/.git": "" };
  await using project = new Project(
    `export const go = duty(() => duty({ outputs: ["dist", "!dist/keep"], clean: true }, () => {}).run());`,
    { ...kept, "dist/junk": "" },
  );
  await project.expect("go");
  assertEquals(filesIn(project, "dist"), kept);
});

unixTest("clean deletes a link, and nothing behind one", async () => {
  await using project = copying("clean: true", { "elsewhere/mine": "" });
  Deno.symlinkSync("elsewhere", project.path("dist"));
  await project.expect("go");
  assertEquals(filesIn(project, "elsewhere"), { "elsewhere/mine": "" });
  project.dutyfile(`export const go = duty({ outputs: ["link/*"], clean: true }, () => {});`);
  Deno.symlinkSync("elsewhere", project.path("link"));
  await project.expect("go", refused(/clean: link\/mine lies behind the link link, so it is not deleted/));
  assert(project.exists("elsewhere/mine"));
});

Deno.test("clean is refused before anything runs", async () => {
  await using project = new Project();
  const clashes = (path) =>
    `its inputs and its outputs both match ${path}. Exclude the outputs from the inputs with "!"`;
  for (
    const [options, others, cause] of [
      ['inputs: ["src"], outputs: ["src/gen"]', "[]", clashes("src/gen")],
      ['inputs: ["**/*.ts"], outputs: ["dist"]', "[]", clashes("dist/x.ts")],
      ['outputs: ["."]', "[]", "its outputs are its whole folder"],
      [
        'outputs: ["dist"]',
        '["dist/*.css"]',
        "its outputs and those of other both match dist/x.css. Give each duty outputs of its own",
      ],
    ]
  ) {
    project.dutyfile(`export const other = duty({ outputs: ${others} }, () => log("ran"));
      export const go = duty({ ${options}, clean: true }, () => log("ran"));`);
    await project.expect("other go", refused(`go: clean is refused, because ${cause}`));
  }
  assertEquals(project.log, []);
});

Deno.test("clean deletes nothing if an input, or a file that duty reads, is among the files", async () => {
  const files = { ab: "", b: "", "a.ts": "", "package.json": "{}", "duty.toml": "", "my.env": "" };
  await using project = new Project(undefined, files);
  for (
    const [glob, file] of [["*b", "ab"], ["*.ts", "dutyfile.ts"], ["*.json", "package.json"], ["*.toml", "duty.toml"], [
      "*.env",
      "my.env",
    ]]
  ) {
    const inputs = file === "ab" ? '["a*"]' : "[]";
    project.dutyfile(
      `export const go = duty({ inputs: ${inputs}, outputs: ["${glob}"], clean: true }, () => log("ran"));`,
    );
    await project.expect(
      "--env-file my.env go",
      refused(new RegExp(`clean: ${file} is an input, or a file that duty reads`)),
    );
  }
  assertEquals([Object.keys(files).filter((name) => !project.exists(name)), project.log], [[], []]);
});

unixTest("clean deletes nothing that a link leads an input or an env file to", async () => {
  const links = {
    "src/logo": "mkdir src; ln -s ../dist/img/logo src/logo",
    "src/img": "mkdir src; ln -s ../dist/img src/img",
    src: "ln -s dist/img src",
    ".env": "mkdir src; touch src/a; ln -s dist/img/logo .env",
  };
  for (const [link, script] of Object.entries(links)) {
    await using project = new Project(
      `export const config = { envFile: ".env" };
      export const go = duty({ inputs: ["src"], outputs: ["dist"], clean: true }, () => log("ran"));`,
      { "dist/img/logo": "A=mine", "dist/z": "" },
    );
    await project.setUp(script);
    await project.expect("go", refused(/clean: dist\/img\/logo is an input, or a file that duty reads/));
    assertEquals([filesIn(project, "dist"), project.log], [{ "dist/img/logo": "A=mine", "dist/z": "" }, []], link);
  }
});

unixTest("clean deletes an output that is a link to an input, of either kind", async () => {
  await using project = new Project(
    `export const go = duty({ inputs: ["a"], outputs: ["dist"], clean: true, silent: true },
      "mkdir dist && ln a dist/hard && ln -s ../a dist/soft");`,
    { a: "mine" },
  );
  for (const _ of [1, 2]) await project.expect("--force go");
  assertEquals(project.read("a"), "mine");
});

Deno.test("clean keeps out of node_modules, and is refused after ctx.cd", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE} export const go = duty({ outputs: ["**/*.js"], clean: true }, () => put("new.js"));
    export const moved = duty(async (ctx) => { using _ = ctx.cd("node_modules"); await go.run(); });`,
    { "old.js": "", "node_modules/p/i.js": "" },
  );
  await project.expect("moved", refused(/clean is refused, because ctx.cd has moved it to node_modules/));
  assert(project.exists("old.js"));
  await project.expect("go");
  assertEquals([project.exists("old.js"), project.exists("node_modules/p/i.js")], [false, true]);
});

unixTest(
  "a file that a run moves into its outputs is not its own",
  async () => {
    await using project = copying("", { "inbox/photo": "the only copy" });
    await project.expect("go");
    project.write("src/a", "2");
    await project.expect("--why go", {
      env: { HOOK: 'Deno.renameSync("inbox/photo", "dist/photo")' },
      stdout: /dist\/photo was moved/,
    });
    project.write("src/a", "1");
    await project.expect("go");
    assertEquals(project.read("dist/photo"), "the only copy");
  },
);

Deno.test(
  "a file that a run copies into its outputs with its times is its own, where files have a birth time",
  { ignore: Deno.build.os !== "linux" || !hasBirthTimes() },
  async () => {
    await using project = copying();
    await project.expect("go");
    project.remove("dist");
    await project.expect("--force go", { env: { HOOK: 'Deno.utimeSync("dist/a", 1, 1)' } });
    project.remove("dist");
    await project.expect("go", RESTORED);
  },
);

Deno.test("a restore starts on nothing that it cannot finish", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE} export const go = duty({ inputs: ["a"], outputs: ["dist", "!**/keep"] }, () => {
      if (read("a") === "2") Deno.removeSync("dist/x");
      put(read("a") === "1" ? "dist/x" : "dist/x/inner");
    });`,
    { a: "1" },
  );
  await project.expect("go");
  project.write("a", "2");
  await project.expect("go");
  project.write("a", "1");
  project.write("dist/x/keep");
  await project.expect("--why go", { code: 1, stdout: /dist\/x holds something that is not an output/, stderr: ANY });
  assertEquals(Object.keys(filesIn(project, "dist")).sort(), ["dist/x/inner", "dist/x/keep"]);
});

unixTest("a private output is private in the store too", async () => {
  await using project = copying();
  await project.expect("go", { env: { HOOK: 'Deno.chmodSync("dist/a", 0o600)' } });
  const pack = Object.keys(filesIn(project, ".duty")).find((path) => path.endsWith("/pack"));
  assertEquals(Deno.statSync(project.path(pack)).mode & 0o077, 0);
});

Deno.test("a file named .duty is left alone", async () => {
  await using project = copying("", { ".duty": "mine" });
  for (const _ of [1, 2]) {
    await project.expect("go", { stderr: "duty: warning: cannot write to .duty: it is not a folder\n" });
  }
  assertEquals([project.read(".duty"), project.log], ["mine", ["ran", "ran"]]);
});

Deno.test("a duty that runs one with restore: false is not restored either", async () => {
  await using project = new Project(
    `${CACHE_PRELUDE} export const install = duty({ inputs: [], restore: false, silent: true }, () => {});
    export const middle = duty({ inputs: [], silent: true }, () => install.run());
    export const go = duty({ outputs: ["out"] }, async () => { await middle.run(); log("ran"); put("out"); });`,
  );
  await project.expect("middle");
  await project.expect("go");
  await project.expect("go", FRESH);
  project.remove("out");
  await project.expect("go");
  assertEquals(project.log, ["ran", "ran"]);
});

Deno.test("restore: false skips, and never stores", async () => {
  await using project = copying("restore: false");
  await project.expect("go");
  await project.expect("go", FRESH);
  project.remove("dist");
  await project.expect("go");
  assertEquals(project.log, ["ran", "ran"]);
});

Deno.test("outputs over the limit get a warning, and the duty is still skipped", async () => {
  await using project = copying("", { "src/big": "x".repeat(50_000) });
  const env = { DUTY_TASKS_CACHE_LIMIT: "20000" };
  const stderr =
    "duty: warning: go: its outputs take 57344 bytes, and tasks.cacheLimit is 20000, so they are not cached\n";
  await project.expect("go", { env, stderr });
  await project.expect("go", { env, ...FRESH });
});

Deno.test("a file that is too large for the pack comes back, unless its copy is damaged", async () => {
  const big = "x".repeat(300_000);
  await using project = copying("", { "src/big": big, "src/twin": big, "src/empty": "" });
  await project.expect("go");
  const built = filesIn(project, "dist");
  project.remove("dist");
  await project.expect("go", RESTORED);
  assertEquals(filesIn(project, "dist"), built);
  project.write(Object.keys(filesIn(project, ".duty/v1/outputs")).find((path) => /[\da-f]{64}$/.test(path)), "bad");
  project.remove("dist");
  await project.expect("--why go", { stdout: /not restored, because the copy of dist\/big is damaged/ });
  assertEquals(filesIn(project, "dist"), built);
});

Deno.test("a duty may delete .duty while it runs", async () => {
  await using project = copying();
  await project.expect("go", { env: { HOOK: "Deno.removeSync('.duty', { recursive: true })" } });
  await project.expect("go", FRESH);
});

unixTest('clean: "own" never loses a file that was there before, however a run rewrites it', async () => {
  const edits = ["touch dist/*", "sed s/x/y/ dist/mine > tmp; mv tmp dist/mine", "cat src/a >> dist/mine"];
  await Promise.all(edits.map(async (edit) => {
    await using project = new Project(
      `export const go = duty({ inputs: ["src"], outputs: ["dist"], clean: "own" }, "cp src/* dist; ${edit}");`,
      { "src/a": "1", "dist/a": "old" },
    );
    const build = async (text, stdout, mine) => {
      project.write("src/a", text);
      await project.expect("go", { stdout, stderr: ANY });
      assertEquals([project.read("dist/a"), project.read("dist/mine").slice(0, 6)], [text, mine], edit);
    };
    project.write("dist/mine", "first\n");
    await build("1", /cp/, "first\n");
    project.write("src/b");
    await build("2", /cp/, "first\n");
    project.remove("src/b");
    await build("1", /restored/, "first\n");
    assertEquals(project.exists("dist/b"), false);
    await build("3", /cp/, "first\n");
    project.write("dist/mine", "second");
    await build("4", /cp/, "second");
    await build("1", /cp/, "second");
  }));
});

unixTest('under clean: "own", a restore does not delete a file that a run has only rewritten', async () => {
  await using project = new Project(
    `export const go = duty({ inputs: ["a"], outputs: ["dist"], clean: "own" },
      "mkdir -p dist; touch dist/a; for file in dist/*; do cat a >> $file; done");`,
  );
  for (const text of ["1", "2", "3", "1"]) {
    project.write("a", text);
    if (text === "2") project.write("dist/mine", "mine");
    await project.expect("go", { stdout: /mkdir/ });
  }
  assertEquals(project.read("dist/mine"), "mine231");
});

unixTest("nobody is advised to delete a file that git tracks", async () => {
  await using project = copying("", { "dist/mine": "" });
  await project.setUp("git init -q; git add dist");
  await project.expect("--why go", {
    stdout: /dist\/mine was not written by this run. git tracks it.*"!"\n/,
    stderr: ANY,
  });
}, ["git"]);
