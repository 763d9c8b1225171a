import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import config from "../../deno.json" with { type: "json" };
import { FLAGS } from "../../src/cli/flags/flags.ts";
import { assertOutcome, DENO, lines, PRELUDE, Project, refused, ROOT, scenario, unixTest } from "../support/project.ts";

const HI = `export const hi = duty("Say hi.", (ctx) => ctx.run("echo hi"));`;
const WHERE = `export const where = duty((ctx) => console.log(ctx.cwd, ctx.invokedFrom));`;

Deno.test("what works without a dutyfile", async () => {
  await using project = new Project();
  await project.expect("--version", { stdout: `duty ${config.version}\n` });
  await project.expect("--debug-info", { stdout: /^- duty: .*\n- Deno: [^]*- Dutyfile: none\n/ });
  await project.expect("--completion bash", { stdout: /complete .* duty\n$/ });
  const { stdout } = await project.expect("--help", { stdout: /^Usage: duty / });
  for (const name of FLAGS.flatMap(({ long }) => long)) assertStringIncludes(stdout, `--${name}`);
  await project.expect("hi", refused(/^duty: no dutyfile.ts in .* Run "duty --init" to create one\n$/));
  await project.expect("-d nope.ts hi", refused("no dutyfile at nope.ts"));
});

Deno.test("--init writes a working dutyfile, and never overwrites one", async () => {
  await using project = new Project();
  await project.expect("--init", { stdout: /^Wrote dutyfile.ts. Try: duty hello\n/ });
  await project.expect("all hello you", { stdout: /^Hello, world\r?\n✓ Greeting\nHello, you\r?\n✓ Greeting\n$/ });
  project.write("dutyfile.ts", "mine");
  await project.expect("--init", refused("dutyfile.ts already exists"));
  assertEquals(project.read("dutyfile.ts"), "mine");
  Deno.renameSync(project.path("dutyfile.ts"), project.path("dutyfile.js"));
  await project.expect("--init", refused("dutyfile.js already exists"));
});

scenario("with no duty and no default, help and the list", HI, {
  "": { code: 1, stdout: /^Usage: [^]*Duties:\n {2}hi {2}Say hi.\n$/ },
});

scenario("wrong runner flags exit 2, and nothing runs", HI, {
  "--lsit": refused('unknown flag "--lsit". Did you mean "--list"?', 2),
  "-x hi": refused('unknown flag "-x"', 2),
  "-f": refused("-f needs a value: pretty, tap, custom=", 2),
  "-f prety hi": refused('unknown format "prety". Did you mean "pretty"?', 2),
  "hi -f json": refused('hi: unknown format "json". Use pretty, tap or custom=TEMPLATE', 2),
  "-c stdot hi": refused(/Did you mean "stdout"\?/, 2),
  "-T soon hi": refused('timeout must be a number of seconds, got "soon"', 2),
  "-j0 hi": refused('--jobs must be a whole number above 0, got "0"', 2),
  "--force=1 hi": refused("--force takes no value", 2),
  "-l -F tree": refused(/--list-format must be one of flat, nested, json/, 2),
});

const HELP = lines(
  "Usage: duty serve [FLAGS] HOST [PORT] [--open] [TAG] [REST...]",
  "",
  "Serve it.",
  "",
  "Aliases: up",
  "",
  "Parameters:",
  "  -o, --host <string>  Where. (required)",
  "  -r, --port <number>  (default: 8000)",
  "  -e, --[no-]open      (boolean, default: true)",
  "  -t, --tag <a|b>      (optional, repeatable)",
  "      --rest <string>  (optional, takes the remaining words)",
  "",
  "Flags (see duty --help):",
  "  -c --hide -f -y -Y -p -P -q -Q -s -S -z -Z --warn-only --echo --dry --command-timeout -h",
);
scenario(
  "a duty's help gives each parameter's type, default and help",
  `export const serve = duty({
  description: "Serve it.",
  aliases: ["up"],
  params: { host: param.string({ help: "Where." }), port: 8000, open: true,
    tag: param.list({ of: param.choice(["a", "b"]) }), rest: param.rest() },
}, () => console.log("ran"));`,
  { "--help serve": HELP, "-h up": HELP, "serve --help": HELP, "serve x -h": HELP, "-h srve": refused(/Did you mean/) },
);

unixTest("the dutyfile is searched upward; -d stays where the user is", async () => {
  await using project = new Project(WHERE, { "a/b/.keep": "" });
  const [root, deep] = [project.root, project.path("a/b")];
  await project.expect("where", { cwd: "a/b", stdout: `${root} ${deep}\n` });
  await project.expect("-d ../../dutyfile.ts where", { cwd: "a/b", stdout: `${deep} ${deep}\n` });
  project.dutyfile(WHERE, "a/dutyfile.js");
  project.dutyfile(WHERE, "a/b/chores.ts");
  await project.expect("-r a/b where", { stdout: `${project.path("a")} ${root}\n` });
  await project.expect("--search-root a/b --collection chores where", { stdout: `${deep} ${root}\n` });
  await project.expect("--collection chores where", refused(/no chores.ts in/));
  await project.expect("-r nowhere where", refused("search root not found: nowhere"));
});

scenario(
  "node_modules/.bin comes first on PATH",
  `export const go = duty((ctx) => ctx.run(["ls"], { capture: "none", silent: true }));`,
  { go: "local\n" },
  { "node_modules/.bin/ls": "#!/bin/sh\necho local" },
);

Deno.test("a byte-order mark, CRLF, and odd folder names", async () => {
  await using project = new Project();
  const folder = "a b #1 100% %41 é";
  project.write(
    `${folder}/dutyfile.ts`,
    `\ufeff${PRELUDE}\r\n${HI}\r\nexport const bad = duty(() => {\r\n  throw new Error("x");\r\n});\r\n`,
  );
  await project.expect("hi", { cwd: folder, stdout: "✓ echo hi\n" });
  await project.expect("bad", { cwd: folder, ...refused("bad: Error: x\n    at dutyfile.ts:4:9") });
});

Deno.test("mod.ts is the program too", async () => {
  await using project = new Project(HI);
  project.command = [DENO, "run", "-A", join(ROOT, "mod.ts")];
  await project.expect("hi", { stdout: "✓ echo hi\n" });
});

for (
  const [name, code, stderr] of [
    ["throws", 'throw new Error("top");', /^duty: Error: top\n {4}at dutyfile.ts:2:7\n$/],
    ["has a syntax error", "const x: = 1;", /^duty: SyntaxError: [^]*\n {4}at dutyfile.ts:2:10\n$/],
    ["imports a missing file", 'import "./gone.ts";', /^duty: Module not found "gone.ts".\n {4}at dutyfile.ts:2:8\n$/],
    ["imports a missing package", 'import "gone";', /"gone" not a dependency[^]*\n {4}at dutyfile.ts:2:8\n$/],
    ["imports a missing name", 'import { nope } from "@x/duty"; nope();', /export named 'nope' at dutyfile.ts:2:10\n$/],
    ["throws a string in a duty", 'export const a = duty(() => { throw "text"; });', /^duty: a: text\n$/],
    [
      "throws with a cause",
      'export const a = duty(() => { throw new Error("outer", { cause: new RangeError("inner") }); });',
      /^duty: a: Error: outer\n {4}at dutyfile.ts:2:\d+\ncaused by RangeError: inner\n {4}at dutyfile.ts:2:\d+\n$/,
    ],
  ]
) scenario(`a dutyfile that ${name} shows the user's place and no stack of ours`, code, { a: refused(stderr) });

unixTest("a closed pipe is no error", async () => {
  const many = Array.from({ length: 2000 }, (_, i) => `export const d${i} = duty("${"x".repeat(90)}", () => {});`);
  await using project = new Project(`${many.join("\n")}
    export const flood = duty((ctx) => ctx.run("yes", { hide: false }));`);
  assertOutcome(await project.shell("duty --list | head -1"), { stdout: /^ {2}d0 +x+\n$/ });
  assertOutcome(await project.shell("duty flood | head -1"), { stdout: "y\n" });
});

Deno.test("no two of the runner's flags share a spelling", () => {
  const spellings = FLAGS.flatMap(({ long, short }) => short ? [short, ...long] : long);
  assert(spellings.length > 50);
  assertEquals([...new Set(spellings)], spellings);
});

Deno.test("without its permissions, duty asks for -A", async () => {
  await using project = new Project(HI);
  project.command = project.command.filter((word) => word !== "-A");
  await project.expect("hi", refused(/needs all permissions. Use deno run -A\n$/));
});
