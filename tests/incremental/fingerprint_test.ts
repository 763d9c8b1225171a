import { assertEquals } from "@std/assert";
import { portableScenario } from "../support/portable.ts";
import { ANY, lines, Project, unixTest } from "../support/project.ts";
import { CACHE_PRELUDE, filesIn } from "../support/incremental.ts";

const FRESH = { stdout: "✓ go: up to date\n" };
const because = (reason, env = {}) => ({ stdout: `go runs because ${reason}\n`, env });
const withDuties = (code, files = {}) => new Project(CACHE_PRELUDE + code, files);

portableScenario(
  "inputEnv takes wildcards and !, and variables from env files count unless it excludes them",
  `export const config = { envFile: ".env" };
  export const go = duty({ inputEnv: ["VITE_*", "!VITE_PORT", "!DATABASE_URL"] }, () => {});`,
  [
    ["go", ""],
    ["go", { ...FRESH, env: { VITE_PORT: "1", DATABASE_URL: "other", NOT_VITE_A: "1" } }],
    ["--why go", because("variable VITE_A changed", { VITE_A: "" })],
    ["--why go", because("variable VITE_A changed")],
    ["--why --env-file prod go", because("variable API changed")],
    ["go", { ...FRESH, env: { API: "prod" } }],
  ],
  { ".env": "API=dev\nDATABASE_URL=mine", prod: "API=prod" },
);

portableScenario(
  "what a duty inherits counts, and how it reports does not",
  `export const go = duty({ inputs: [] }, () => {});
  export const quiet = duty({ quiet: true, timeout: 99, pre: [go] });
  export const prefixed = duty({ prefix: "true", pre: [go] });
  export const fed = duty({ stdin: "text", pre: [go] });
  export const moved = duty(async (ctx) => { using _ = ctx.cd("sub"); await go.run(); });`,
  [
    ["go", ""],
    ["quiet", FRESH],
    ...["prefixed", "fed", "go", "moved"].map((name) => [`--why ${name}`, because("the settings changed")]),
  ],
  { "sub/a": "" },
);

unixTest("of an input's mode only the executable bit counts", async () => {
  await using project = withDuties(`export const go = duty({ inputs: ["a"] }, () => {});`, { a: "" });
  await project.expect("go");
  Deno.chmodSync(project.path("a"), 0o600);
  await project.expect("go", FRESH);
  Deno.chmodSync(project.path("a"), 0o700);
  await project.expect("--why go", because("input a changed"));
});

Deno.test("a duty that is all data depends on its commands, and not on the module's text", async () => {
  const code = (command) => `export const go = duty({ inputs: [], silent: true }, "${command}");`;
  await using project = new Project(code("exit 0"));
  await project.expect("go");
  project.dutyfile(`${code("exit 0")} // A comment`);
  await project.expect("--why go");
  project.dutyfile(code("exit  0"));
  await project.expect("--why go", { stdout: /^go runs because its commands changed/ });
});

portableScenario(
  "ctx.invokedFrom counts if it was read",
  `export const go = duty({ inputs: [] }, (ctx) => void ctx.invokedFrom);
  export const blind = duty({ inputs: [] }, () => {});`,
  [
    ["go blind", ""],
    ["go", FRESH],
    ["--why go blind", {
      cwd: "sub",
      stdout: lines("go runs because the folder that duty was started in changed", "✓ blind: up to date"),
    }],
  ],
  { "sub/a": "" },
);

Deno.test("the duties that code runs count, with all that they depend on", async () => {
  await using project = withDuties(
    `export const base = duty({ inputs: ["b"], silent: true }, () => {});
    export const gen = duty({ pre: [base], inputs: ["a"], inputEnv: ["LEVEL"], outputs: ["g"], silent: true }, () =>
      put("g", read("a")));
    const plain = duty(() => gen.run());
    export const go = duty({ outputs: ["out"] }, async () => { await plain.run(); put("out", read("g")); });`,
    { a: "1", b: "1" },
  );
  const expectReason = async (reason, env = {}) => {
    await project.expect("--why go", { stdout: new RegExp(`^go runs because ${reason} changed\n`), env });
    await project.expect("go", { ...FRESH, env });
    assertEquals(project.read("out"), project.read("a"));
  };
  await project.expect("go");
  project.write("a", "2");
  await expectReason("the inputs of gen");
  project.write("b", "2");
  await expectReason("the inputs of base");
  project.remove("g");
  await expectReason("the outputs of gen");
  await expectReason("the variables of gen", { LEVEL: "1" });
  // What is stored for `go` was made under the other variable.
  project.remove("out");
  await expectReason("the variables of gen");
  project.remove("out");
  await project.expect("go", { stdout: "✓ go: restored\n" });
});

Deno.test("upstream outputs count as the duty finds them", async () => {
  await using project = withDuties(
    `export const build = duty({ outputs: ["app"], silent: true }, () => put("app", "built"));
    export const patch = duty(() => put("app", "patched"));
    export const go = duty({ pre: [build], outputs: ["out"] }, async () => { await hook(); put("out", read("app"));
      });`,
  );
  await project.expect("build patch go");
  await project.expect("go");
  assertEquals(project.read("out"), "built");
  const env = { HOOK: 'put("app", "for a while"); put("app", "built"); Deno.utimeSync("app", 1, 1)' };
  await project.expect("--why --force go", { env, stdout: /go is not recorded, because app was written while it ran/ });
});

for (
  const [name, options, text, isSkipped] of [
    ["outputs", 'outputs: ["made"]', "same", true],
    ["a stamp", 'outputs: ["made"], restore: false', "same", false],
    ["an empty file", 'outputs: ["made"]', "", false],
  ]
) {
  Deno.test(
    `after a rebuild of ${name} to the same bytes, a later duty ${isSkipped ? "is skipped" : "runs"}`,
    async () => {
      await using project = withDuties(
        `export const first = duty({ inputs: ["a"], ${options} }, () => put("made", "${text}"));
      export const go = duty({ pre: [first], inputs: [] }, () => {});`,
        { a: "1" },
      );
      await project.expect("go");
      project.write("a", "2");
      await project.expect("go", isSkipped ? FRESH : {});
    },
  );
}

unixTest("a change behind an output that is a link reaches a later duty", async () => {
  await using project = withDuties(
    `export const first = duty({ inputs: ["a"], outputs: ["dist"], clean: true }, () => { put("dist/file");
      Deno.symlinkSync("../a", "dist/link"); });
    export const go = duty({ pre: [first], outputs: ["out"] }, () => put("out", read("dist/link")));`,
    { a: "1" },
  );
  await project.expect("go");
  project.write("a", "2");
  await project.expect("go");
  assertEquals(project.read("out"), "2");
});

Deno.test("a change passes through a duty whose own outputs stay the same", async () => {
  await using project = withDuties(
    `export const core = duty({ inputs: ["a"], outputs: ["core"] }, () => put("core", read("a")));
    export const lib = duty({ pre: [core], outputs: ["lib"] }, () => put("lib"));
    export const go = duty({ pre: [lib], outputs: ["out"] }, () => put("out", read("core")));`,
    { a: "1" },
  );
  await project.expect("go");
  project.write("a", "2");
  await project.expect("go");
  assertEquals(project.read("out"), "2");
});

Deno.test("the outputs of a duty that skipIf skipped still count", async () => {
  await using project = withDuties(
    `export const fetch = duty({ outputs: ["data"], skipIf: true }, () => {});
    export const go = duty({ pre: [fetch], inputs: [] }, () => {});`,
    { data: "1" },
  );
  await project.expect("go", { stdout: ANY });
  await project.expect("go", { stdout: /go: up to date/ });
  project.write("data", "2");
  await project.expect("--why go", { stdout: /go runs because the result of fetch changed/ });
});

Deno.test("a skipped or restored duty gives its value, and one that was not plain data is made again", async () => {
  await using project = withDuties(
    `export const plain = duty({ outputs: ["out"], silent: true }, () =>
      (log("plain"), put("out"), { list: [1, "a"] }));
    export const odd = duty({ inputs: [], silent: true }, () => (log("odd"), new Set([1])));
    export const hushed = duty({ inputs: [], secrets: ["KEY"], silent: true }, () =>
      (log("hushed"), [Deno.env.get("KEY")]));
    export const go = duty(async () => console.log(JSON.stringify(await plain.run()), (await odd.run()).size,
      (await hushed.run())[0].length));`,
  );
  const expected = { stdout: '{"list":[1,"a"]} 1 8\n', env: { KEY: 'my "key"' } };
  await project.expect("go", expected);
  await project.expect("odd hushed", { env: expected.env });
  project.remove("out");
  await project.expect("odd go", expected);
  assertEquals(project.log, ["plain", "odd", "hushed", "odd", "hushed"]);
  assertEquals(Object.values(filesIn(project, ".duty")).filter((text) => text.includes("my ")), []);
});

Deno.test("a value that names the project's folder is not taken to another", async () => {
  await using project = withDuties(`export const go = duty({ inputs: [] }, (ctx) => ctx.path("dist"));`);
  await project.expect("go");
  await project.expect("go", FRESH);
  Deno.mkdirSync(project.path("moved"));
  for (const name of [".duty", "dutyfile.ts"]) Deno.renameSync(project.path(name), project.path(`moved/${name}`));
  await project.expect("--why go", { ...because("the project's folder changed"), cwd: "moved" });
});

Deno.test("a failure of code that was left behind takes back what was recorded and stored", async () => {
  await using project = withDuties(
    `export const go = duty({ outputs: ["out"] }, () => { put("out");
      appears("late").then(() => { throw new Error("bad"); }); });
    export const later = duty(() => { put("late"); return appears("never"); });`,
  );
  await project.expect("go later", { code: 1, stderr: /bad/ });
  project.remove("out");
  await project.expect("--why go", { code: 1, stdout: /no result to trust/, stderr: ANY });
});

Deno.test("a wildcard that has searched a large node_modules gets one hint", async () => {
  const files = Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`node_modules/p/${i}.js`, ""]));
  const duty = (globs) => `duty({ inputs: ${JSON.stringify(globs)} }, () => {})`;
  await using project = new Project(
    `export const a = ${duty(["**/*.ts"])}, b = ${duty(["."])};
    export const named = ${duty(["node_modules"])}, excluded = ${duty(["**/*.ts", "!**/node_modules"])};`,
    files,
  );
  await project.expect("named excluded");
  await project.expect("a b", {
    stderr: "duty: hint: a: its inputs search node_modules, which is large. " +
      'To leave it out, end them with "!**/node_modules"\n',
  });
});
