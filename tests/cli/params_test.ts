import { assertEquals, assertMatch } from "@std/assert";
import { duty, param } from "../../mod.ts";
import { parseCalls } from "../../src/cli/calls.ts";
import { DutyError, rethrowAbout } from "../../src/core/error.ts";
import { bindTexts } from "../../src/define/arguments.ts";
import { Registry } from "../../src/define/registry.ts";
import { Names } from "../../src/plan/names.ts";
import { portableScenario } from "../support/portable.ts";
import { Project, refused } from "../support/project.ts";
import { Random } from "../support/random.ts";

const showing = (params) =>
  `duty({ params: ${params} }, (_, args) => console.log(JSON.stringify(Object.values(args))))`;
const gives = (...values) => `${JSON.stringify(values)}\n`;
const OTHER = gives();

/** The arguments of each call in `line`, or else the error, as the program would print them. */
async function outcomeOf(line, registry) {
  try {
    let text = "";
    for (const call of parseCalls(line.split(" "), new Names(registry), registry.root)) {
      const { values } = await bindTexts(call.parsed.duty, call.parsed).catch((it) => rethrowAbout(call.fullName, it));
      text += gives(...Object.values(values));
    }
    return text;
  } catch (error) {
    if (!(error instanceof DutyError)) throw error;
    return refused(error.message, error.exitCode);
  }
}

/** `params` are those of each duty. There is also `other`, which has none. */
function table(name, params, cases) {
  Deno.test(name, async () => {
    const duties = Object.entries({ other: {}, ...params }).map(([name, params]) => [name, duty({ params }, () => {})]);
    const registry = await Registry.of(Object.fromEntries(duties), "dutyfile", { project: Deno.cwd(), source: "" });
    for (const [line, expected] of Object.entries(cases)) {
      const outcome = await outcomeOf(line, registry);
      if (!(expected.stderr instanceof RegExp)) assertEquals(outcome, expected, line);
      else assertMatch(outcome.code === expected.code ? outcome.stderr : "", expected.stderr, line);
    }
  });
}

table(
  "every spelling of a value",
  { hi: { name: param.string() } },
  Object.fromEntries(
    ["name=Jeff", "--name Jeff", "--name=Jeff", "-n Jeff", "-nJeff", "-n=Jeff", "Jeff", "-- Jeff", "name=x name=Jeff"]
      .map((words) => [`hi ${words}`, gives("Jeff")]),
  ),
);

table("switches", { go: { dryRun: false, clean: true } }, {
  "go --dry-run --no-clean": gives(true, false),
  "go --dry_run clean=off": gives(true, false),
  "go dryRun=1 --clean=no": gives(true, false),
  "go -dl": gives(true, true),
  "go yes OFF": gives(true, false),
  "go --clean other": gives(false, true) + OTHER,
  "go maybe": refused('unknown duty "maybe"'),
  "go --no-clean=1": refused("go: --no-clean takes no value"),
});

table("numbers", { go: { ratio: 1, port: param.integer({ default: 80 }) } }, {
  "go -1.5 -3": gives(-1.5, -3),
  "go --ratio -.5 port=1e3": gives(-0.5, 1000),
  "go port=80a": refused('go: port must be an integer, got "80a"'),
  "go port=1.5": refused('go: port must be an integer, got "1.5"'),
  "go port=9007199254740993": refused(/must be an integer/),
  "go ratio=": refused('go: ratio must be a number, got ""'),
  "go ratio=0x10": refused(/must be a number/),
  "go 1 ratio=2": refused('go: ratio was given twice: as "1" by position, and as "2"'),
});

const EVEN = {
  "~standard": { validate: (text) => Promise.resolve(text % 2 ? { issues: [{ message: "odd" }] } : { value: +text }) },
};

table("choices, unions, lists and parsers", {
  env: { env: param.choice(["dev", "prod"]), level: param.choice([1, 2], { optional: true }) },
  mix: { v: param.union([param.boolean(), param.integer(), param.string()]) },
  few: { v: param.union([param.integer(), param.choice(["auto"])]) },
  tags: { tag: param.list(), n: param.list({ of: param.integer(), default: [9] }) },
  url: { url: param.custom((text) => new URL(text).host) },
  schema: { n: param.custom(EVEN) },
}, {
  "env prod 2": gives("prod", 2),
  "env dev": gives("dev", null),
  "env prd": refused('env: env must be one of "dev", "prod", got "prd". Did you mean "prod"?'),
  "mix yes mix 12 mix word": gives(true) + gives(12) + gives("word"),
  "few x": refused('few: v must be an integer or one of "auto", got "x"'),
  "tags": gives([], [9]),
  "tags --tag a -t b tag=c -n 1 -n2": gives(["a", "b", "c"], [1, 2]),
  "url http://h/?a=b": gives("h"),
  "url nope": refused(/^duty: url: invalid url "nope": Invalid URL/),
  "schema 4": gives(4),
  "schema 3": refused('schema: invalid n "3": odd'),
});

table(
  "where a duty's words end",
  { needs: { name: param.string() }, may: { name: "none" }, test: { coverage: false, files: param.rest() } },
  {
    "needs other other": gives("other") + OTHER,
    "may other": gives("none") + OTHER,
    "may --name other": gives("other"),
    "may name=a=b=c": gives("a=b=c"),
    "may --name --x": gives("--x"),
    "may -- name=x": gives("name=x"),
    "test a.ts b.ts other": gives(false, ["a.ts", "b.ts"]) + OTHER,
    "test --filter=x -vs K=v --coverage": gives(true, ["--filter=x", "-vs", "K=v"]),
    "test -- yes other --coverage -- -h": gives(false, ["yes", "other", "--coverage", "--", "-h"]),
    "other needs": refused('needs: missing required parameter "name". Pass it as name=<string>'),
    "other may --name": refused("may: --name needs a value"),
    "may nmae=x": refused('may: unknown parameter "nmae". Did you mean "name"?'),
    "may --nmae x": refused('may: unknown flag "--nmae". Did you mean "--name"?'),
    "other -- x": refused(/no parameter is left for "x"/),
    "other --force": OTHER,
  },
);

portableScenario(
  "the program runs the calls in order, and none of them if a later one is wrong",
  `export const hi = ${showing("{ name: param.string(), times: 1 }")};`,
  {
    "hi a hi b 2 --force": gives("a", 1) + gives("b", 2),
    "hi a hi": refused('hi: missing required parameter "name". Pass it as name=<string>'),
    "hi a hi b times=x": refused('hi: times must be a number, got "x"'),
  },
);

portableScenario(
  "a duty's flags win over the runner's, and automatic ones avoid them",
  `
  export const go = duty({ params: { quiet: false, color: "", say: param.string({ short: "s", default: "" }) } },
    (ctx, args) => ctx.run("exit 0", { title: JSON.stringify(Object.values(args)) }));`,
  {
    "go --quiet -o red -s hi": `✓ ${gives(true, "red", "hi")}`,
    "go -uc none": `✓ ${gives(true, "", "")}`,
    "go --silent": "",
    "go -c al": refused(/capture must be one of/, 2),
  },
);

Deno.test("any text reaches a duty unchanged, in any spelling", async () => {
  await using project = new Project(`export const go = ${showing("{ value: param.string(), rest: param.rest() }")};`);
  const random = new Random(1);
  const values = Array.from({ length: 300 }, () => random.text());
  const spellings = [(v) => [`value=${v}`], (v) => [`--value=${v}`], (v) => ["--value", v], (v) => ["-v", v]];
  const words = values.flatMap((value) => ["go", ...random.pick(spellings)(value)]);
  const { stdout } = await project.run([...words, "go", "x", "--", ...values]);
  assertEquals(stdout, values.map((value) => gives(value, [])).join("") + gives("x", values));
});
