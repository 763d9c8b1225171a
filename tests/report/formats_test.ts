import { assert, assertEquals, assertMatch } from "@std/assert";
import { parse } from "@std/yaml";
import { ANY, assertOutcome, lines, Project, refused, scenario, unixTest } from "../support/project.ts";

const THREE = `export const go = duty({ nofail: true }, async (ctx) => {
  await ctx.run("echo hi");
  await ctx.run("echo no; exit 2");
  await ctx.run(["sh", "-c", "printf 'a\\\\n\\\\nb'; exit 3"], { title: "Linting" });
});
export const one = duty((ctx) => ctx.run("true"));`;

scenario("pretty", THREE, {
  go: lines(
    "✓ echo hi",
    "✗ echo no; exit 2 (2)",
    "  no",
    "✗ Linting (3)",
    `  > sh -c 'printf '\\''a\\n\\nb'\\''; exit 3'`,
    "  a",
    "",
    "  b",
  ),
});

const GREEN = "\x1b[32m✓\x1b[39m \x1b[1mtrue\x1b[22m\n";
scenario("colour off a terminal needs FORCE_COLOR", THREE, [
  ["one", { env: { FORCE_COLOR: "1" }, stdout: GREEN }],
  ["one", { env: { FORCE_COLOR: "0" }, stdout: "✓ true\n" }],
  [["-f", "custom=<green>✓</green> <bold>{{ command }}</bold>", "one"], { env: { FORCE_COLOR: "1" }, stdout: GREEN }],
]);

const DATA = "<red>{{ 7 * 7 }}</red> {% if %} %c %s $& \\n";
scenario(
  "commands, titles and output are data",
  `const data = ${JSON.stringify(DATA)};
  export const go = duty((ctx) => ctx.run(() =>
    process.stdout.write(data) && 1, { title: data, command: data, echo: true, echoFormat: "$ {command}" }));`,
  [
    ["go", { code: 1, stdout: lines(`$ ${DATA}`, `✗ ${DATA} (1)`, `  > ${DATA}`, `  ${DATA}`) }],
    [["-f", "custom={{ title }}|{{ output|indent(' ' * 2) }}|<i>{{ '2 * \"x\"' }}</i><p>", "go"], {
      code: 1,
      stdout: lines(`$ ${DATA}`, `${DATA}|  ${DATA}|2 * "x"<p>`),
    }],
  ],
);

scenario(
  "a broken template names its fault before anything runs",
  `
  export const first = duty(() => console.log("ran"));
  export const bad = duty({ fmt: "custom={% if code %}" }, () => {});`,
  [
    [["-f", "custom={{ code", "first"], refused("custom format: expected variable end")],
    [["-f", "custom={% if failure %}{{ code|nope }}{% endif %}", "first"], refused(/filter not found: nope\n$/)],
    ["first bad", refused(/^duty: bad: custom format: .*endif/)],
  ],
);

unixTest("prove accepts tap, whatever titles and output hold", async () => {
  await using project = new Project(
    `export const go = duty({ fmt: "tap", echo: true }, async (ctx) => {
    await ctx.run("true\\ntrue", { title: "two\\nok 9 - lines" });
    await ctx.run("true", { silent: true });
    await ctx.run("echo '  ok 7'; echo 1..1; exit $CODE # a: b", { title: "x # TODO" });
  });`,
    { "run.t": "#!/bin/sh\nexec duty go" },
  );
  assertOutcome(await project.shell("CODE=0 prove -e sh run.t"), { stdout: /Tests=2,[^]*Result: PASS/ });
  const failed = await project.shell("CODE=1 prove -e sh run.t");
  assertMatch(failed.stdout, /Failed 1\/2 subtests/);
  assert(!failed.stdout.includes("Parse errors"));

  const { stdout } = await project.run("go", { env: { CODE: "1" } });
  const block = parse(/ {2}---\n([^]*) {2}\.\.\./.exec(stdout)[1]);
  assertEquals(block, { command: "echo '  ok 7'; echo 1..1; exit $CODE # a: b", output: "  ok 7\n1..1\n" });
}, ["prove"]);

/** The workflow commands that the Actions runner would obey in `text`. */
function obeyed(text) {
  const commands = [];
  let token;
  for (const line of text.split(/\r\n|\r|\n/)) {
    const [, name, data] = /^\s*::([^\s:]+).*?::(.*)/.exec(line) ?? /##\[([^\]\s]+).*?\](.*)/.exec(line) ?? [];
    if (token) token = name === token ? undefined : token;
    else if (name === "stop-commands") token = data;
    else if (name) commands.push(line);
  }
  assertEquals(token, undefined, "Commands were left switched off.");
  return commands;
}

const ACTIONS = { env: { GITHUB_ACTIONS: "true" } };

unixTest("under GitHub Actions a failure is an annotation, and long output a group", async () => {
  await using project = new Project(`
    export const short = duty((ctx) => ctx.run("echo 100%; echo b; exit 2", { title: "Lint" }));
    export const long = duty((ctx) => ctx.run("seq 100; exit 1", { title: "Long" }));
    export const caught = duty((ctx) => ctx.run("exit 1").catch(() => {}));
    export const thrown = duty(() => { throw new Error("a, b"); });`);
  const commandsOf = async (args) => obeyed((await project.run(args, ACTIONS)).stdout);
  assertEquals(await commandsOf("short"), ["::error title=short::Lint: exit code 2%0A100%25%0Ab"]);
  assertEquals(await commandsOf("-z short"), ["::warning title=Lint::exit code 2%0A100%25%0Ab"]);
  assertEquals(await commandsOf("caught"), []);
  assertMatch((await commandsOf("long")).join("\n"), /^::group::Output of Long\n::endgroup::\n::error .*%0A100$/);
  assertMatch((await commandsOf("thrown")).join(), /^::error title=thrown,file=.*dutyfile.ts,line=6::Error: a, b/);
  await project.expect("short", { code: 2, stdout: /^[^:]*$/ });
});

unixTest("captured output never injects a workflow command", async () => {
  const evil = "::error::a\n  ::add-mask::b\nx\r::warning::c\ntext ##[error]d\n::endgroup::\n::stop-commands::e";
  await using project = new Project(
    `
    export const go = duty((ctx) => ctx.run("cat evil; exit 1", { title: Deno.readTextFileSync("evil") }));
    export const again = duty(async (ctx) => { throw new Error((await ctx.run("cat evil")).output); });`,
    { evil },
  );
  for (
    const args of ["go", "-ftap go", "-f custom={{output}} go", "--hide=false go", "--parallel -cnone go go", "again"]
  ) {
    const { stdout, stderr } = await project.expect(args, { ...ACTIONS, code: 1, stdout: ANY, stderr: ANY });
    assert((stdout + stderr).includes("::add-mask::b"), args);
    assertEquals([...obeyed(stdout), ...obeyed(stderr)].filter((line) => !line.startsWith("::error title=")), [], args);
  }
});
