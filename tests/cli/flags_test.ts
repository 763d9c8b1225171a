// Flags after a duty's name, and parameters that take them.
import { assertEquals } from "@std/assert";
import { parseCalls } from "../../src/cli/calls.ts";
import { Registry } from "../../src/define/registry.ts";
import { Names } from "../../src/plan/names.ts";
import { duty, param } from "../../mod.ts";
import { portableScenario } from "../support/portable.ts";
import { ANY, lines, PRELUDE, Project, refused } from "../support/project.ts";

const showing = (params) =>
  `duty({ params: ${params} }, (_, args) => console.log(JSON.stringify(Object.values(args))))`;

portableScenario(
  "global flags work after a name, unless the duty has a use for the word",
  `export const config = { region: "eu" };
  const top = Deno.env.get("A");
  export const go = duty({ params: { verbose: false }, inputs: ["other.ts"] }, (ctx) =>
    console.log(ctx.config.region, top));
  export const own = ${showing('{ force: false, config: "" }')}, rest = ${showing("{ words: param.rest() }")};
  export const bad = duty(() => { throw "bad"; }), ask = duty({ confirm: "Sure?" }, () => console.log("yes"));`,
  [
    ["go go --force", lines("eu undefined", "eu undefined")],
    ["go -vj2 --set region=us", "us undefined\n"],
    ["go --env-file vars --config settings.json", "asia 1\n"],
    ["ask --yes", "yes\n"],
    ["bad --keep-going own", { code: 1, stdout: '[false,""]\n', stderr: /failed: bad/ }],
    ["go --graph", "go\n"],
    ["own --force --config x rest --force", lines('[true,"x"]', '[["--force"]]')],
    ["elsewhere --duties-file other.ts", "other\n"],
    ["og -d other.ts", refused('unknown duty "og". Did you mean "go"?')],
    ["ok --duties-file needy.ts --env-file vars", ""],
    ["go -d other.ts", refused('unknown duty "go"')],
    ["go -j0", refused('--jobs must be a whole number above 0, got "0"', 2)],
    ["go --froce", refused('go: unknown flag "--froce". Did you mean "--force"?')],
  ],
  {
    vars: "A=1",
    "needy.ts": `${PRELUDE} Deno.env.get("A").length; export const ok = duty(() => {});`,
    "settings.json": '{ "region": "asia" }',
    "other.ts": `${PRELUDE} export const elsewhere = duty(() => console.log("other"));`,
  },
);

portableScenario(
  "counts, greedy rests, names of one letter, and all that is missing",
  `export const release = duty(() => console.log("release"));
  export const count = ${showing('{ verbose: param.count(), name: "" }')};
  export const test = ${showing("{ cover: false, words: param.rest() }")};
  export const exec = ${showing("{ cover: false, words: param.rest({ greedy: true }) }")};
  export const ls = ${showing("{ long: false, l: false }")};
  export const needs = ${showing("{ a: param.string(), someB: param.integer() }")}, calls = duty(() => needs.run());`,
  {
    "count 1": '[0,"1"]\n',
    "count -vvv --verbose": '[4,""]\n',
    "count verbose=2 -v": '[3,""]\n',
    "count verbose=x": refused('count: verbose must be a whole number, got "x"'),
    "exec -k release -q --cover --help --force": '[true,["-k","release","-q","--help","--force"]]\n',
    "test -k release": {
      stdout: lines('[false,["-k"]]', "release"),
      stderr: /^duty: warning: "release" is taken as a duty.* "test -- -k release".*greedy.*\n$/,
    },
    "test -k a release test --k=a release": { stdout: ANY },
    "ls -l": "[false,true]\n",
    needs: refused('needs: missing required parameters "a", "some-b". Pass them as a=<string> some-b=<integer>'),
    calls: refused(/"a", "someB". Pass them as .with\(\{ a, someB \}\)/),
  },
);

Deno.test("100,000 words are read with a few looks at each", async () => {
  const go = duty({ params: { words: param.rest() } }, () => {});
  const registry = await Registry.of({ go }, "dutyfile", { project: Deno.cwd(), source: "" });
  let looks = 0;
  const words = new Proxy(["go", ...Array(100_000).fill("word")], {
    get: (all, key) => ++looks && all[key],
    set: () => false,
  });
  const [call] = parseCalls(words, new Names(registry), registry.root);
  assertEquals([call.parsed.texts.get("words").length, looks < 1_000_000], [100_000, true]);
});

portableScenario(
  "a hidden duty runs, and is in no list",
  `export const secret = duty({ hidden: true }, () => console.log("ran")), open = duty(() => {});
  export const inner = collection({ a: duty({ hidden: true }, () => {}) });`,
  {
    secret: "ran\n",
    "-l -F nested": "  open\n",
    "-l -F json": { stdout: /^(?!.*(secret|inner))/ },
    "--complete -- duty": "open\n",
    secert: refused('unknown duty "secert"'),
  },
);

Deno.test("--help lists the duties, and works when the dutyfile is broken", async () => {
  await using project = new Project('export const hi = duty("Say hi.", "echo hi");');
  await project.expect("--help", { stdout: /^Usage: [^]*\nDuties:\n {2}hi {2}Say hi.\n$/ });
  for (const code of ['throw new Error("broken");', "const x: = 1;", 'import "gone";']) {
    project.dutyfile(code);
    await project.expect("--help", { stdout: /^Usage: [^]*Show the version.\n$/, stderr: /at dutyfile.ts:2/ });
  }
});

portableScenario(
  "a default may be a namespace",
  `const build = duty(() => console.log("built")), docs = collection({ build }, { default: build });
  export const site = collection({ docs }, { default: docs });
  export default collection({}, { default: "site" });`,
  { "": "built\n", site: "built\n" },
);
