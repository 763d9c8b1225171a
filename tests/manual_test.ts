// A counterpart for each example in the usage manual of Python's duty, in its order.
import { ANY, lines, scenario } from "./support/project.ts";

const say = (text) => `(ctx) => ctx.run("echo ${text}")`;
const scripts = Object.fromEntries([0, 1, 2, 3, 4, 5, 6].map((n) => [`script${n}.sh`, `echo out${n}; exit $CODE`]));
const folders = { "A/B/C/.keep": "", "B/.keep": "", "subfolder/inner.txt": "" };
const HERE = `const here = async (ctx, options) => {
  const { output } = await ctx.run("pwd", { silent: true, ...options });
  console.log([output.trim(), Deno.cwd()].map((path) => "." + path.slice(import.meta.dirname.length)).join(" "));
};`;

scenario(
  "writing duties: a string, a list and a function",
  `
  const build = (config) => console.log("built", config);
  export const shell = duty((ctx) => ctx.run("echo a | grep a", { title: "Building documentation" }));
  export const list = duty((ctx) => ctx.run(["echo", "a | grep b"], { title: "Building documentation" }));
  export const call = duty(async (ctx) => console.log(\`\${await ctx.run(build, { args: ["x"] })}\`.trim()));
  export const keywords = duty((ctx) => ctx.run(({ strict }) =>
    strict, { kwargs: { strict: true }, title: "Strict" }));`,
  {
    "shell list": lines("✓ Building documentation", "✓ Building documentation"),
    "call keywords": lines('✓ build("x")', "built x", "✓ Strict"),
  },
);

scenario(
  "lazy callables",
  `
  const mkdocs = Tool.define("echo", { build: { strict: "switch" } });
  const check = lazy((name) => console.log("checking", name) ?? 3, { name: "griffe.check" });
  export const docs = duty((ctx) => ctx.run(mkdocs.build({ strict: true })));
  export const checkApi = duty((ctx) => { const call = check("pkg"); console.log("not yet"); return ctx.run(call); });
  export const uncalled = duty((ctx) => ctx.run(check, { args: ["lib"] }));`,
  {
    docs: lines("✓ echo build --strict"),
    check_api: { code: 3, stdout: lines("not yet", '✗ griffe.check("pkg") (3)', "  checking pkg") },
    uncalled: { code: 3, stdout: lines('✗ griffe.check("lib") (3)', "  checking lib") },
  },
);

scenario(
  "the table of options",
  `
  const fail = "echo out; exit 3";
  export const silent = duty((ctx) => ctx.run(fail, { silent: true }));
  export const quiet = duty((ctx) => ctx.run(fail, { quiet: true }));
  export const nofail = duty(async (ctx) => console.log((await ctx.run(fail, { nofail: true })).code));
  export const number = duty((ctx) => ctx.run("true", { number: 7, fmt: "custom={{ number }}", progress: false }));
  export const command = duty((ctx) => ctx.run(() => console.log("out") ?? false, { title: "T", command: "do it" }));
  export const pty = duty((ctx) => ctx.run("test $FORCE_COLOR = 1", { pty: true, title: "Colour" }));`,
  {
    silent: { code: 3 },
    quiet: { code: 3, stdout: lines("✗ echo out; exit 3 (3)") },
    nofail: lines("✗ echo out; exit 3 (3)", "  out", "3"),
    number: "7\n",
    command: { code: 1, stdout: lines("✗ T (1)", "  > do it", "  out") },
    pty: { stdout: "✓ Colour\n", stderr: /no pty is used/ },
  },
);

scenario(
  "default options, and overriding them",
  `
  export const clean = duty({ silent: true }, async (ctx) => { await ctx.run("true"); await ctx.run("echo x"); });
  export const runScripts = duty({ capture: true }, async (ctx) => {
    await ctx.run("sh script1.sh");
    await ctx.run("sh script3.sh", { capture: false });
  });`,
  { clean: "", "run-scripts": lines("✓ sh script1.sh", "out3", "✓ sh script3.sh") },
  scripts,
);

scenario(
  "options as a context manager, stacked",
  `
  const fmt = "custom={{ command }} {{ nofail }} {{ quiet }}";
  export const runScripts = duty({ fmt }, async (ctx) => {
    await ctx.run(": 0");
    {
      using _ = ctx.options({ nofail: true });
      await ctx.run(": 1");
      {
        using _ = ctx.options({ quiet: true });
        await ctx.run(": 2");
        {
          using _ = ctx.options({ silent: true, nofail: false });
          await ctx.run("exit 3").catch(() => console.log("3 threw"));
        }
        await ctx.run(": 4");
      }
      await ctx.run(": 5");
    }
    await ctx.run(": 6");
  });`,
  {
    run_scripts: lines(
      ": 0 false false",
      ": 1 true false",
      ": 2 true true",
      "3 threw",
      ": 4 true true",
      ": 5 true false",
      ": 6 false false",
    ),
  },
);

scenario(
  "workdir moves commands only, and does not nest",
  `${HERE}
  export const one = duty((ctx) => here(ctx, { workdir: "subfolder" }));
  export const nested = duty(async (ctx) => {
    await here(ctx);
    using _a = ctx.options({ workdir: "A" });
    await here(ctx);
    using _b = ctx.options({ workdir: "B" });
    await here(ctx);
  });`,
  { one: "./subfolder .\n", nested: lines(". .", "./A .", "./B .") },
  folders,
);

scenario(
  "cd moves the process, and nests",
  `${HERE}
  export const go = duty(async (ctx) => {
    {
      using _ = ctx.cd("A");
      await here(ctx);
      {
        using _ = ctx.cd("B");
        await here(ctx, { workdir: "C" });
        console.log(ctx.cwd === Deno.cwd());
      }
      await here(ctx);
    }
    await here(ctx);
  });`,
  { go: lines("./A ./A", "./A/B/C ./A/B", "true", "./A ./A", ". .") },
  folders,
);

scenario(
  "saving output, and passing it as input",
  `
  export const go = duty(async (ctx) => {
    const requirements = await ctx.run(["echo", "a==1"], { title: "Exporting", allowOverrides: false });
    await ctx.run(["grep", "a=="], { title: "Checking", stdin: requirements });
    await ctx.run(["cat"], { title: "Once more", stdin: requirements.output });
  });`,
  {
    go: lines("✓ Exporting", "✓ Checking", "✓ Once more"),
    "-c none go": lines("✓ Exporting", "a==1", "✓ Checking", "a==1", "✓ Once more"),
  },
);

scenario(
  "pre and post duties",
  `
  export const check = duty({ description: "Check it all!", pre: ["check_quality", "check-types"] });
  export const checkQuality = duty(${say("quality")});
  export const checkTypes = duty(${say("types")});
  export const clean = duty(${say("clean")});
  export const coverage = duty({ nofail: true, capture: false }, (ctx) => ctx.run("echo report; exit 1"));
  export const test = duty({ pre: [clean], post: [coverage], quiet: true }, ${say("test")});
  export const unaltered = duty({ post: [() => coverage.run()], silent: true }, ${say("test")});`,
  {
    check: lines("✓ echo quality", "✓ echo types"),
    test: { code: 1, stdout: lines("✓ echo clean", "✓ echo test", "✗ echo report; exit 1 (1)") },
    unaltered: lines("report", "✗ echo report; exit 1 (1)"),
  },
);

scenario(
  "aliases",
  `export const start_backend = duty({ aliases: ["start", "up"] }, ${say("up")});`,
  ["start_backend", "start-backend", "startBackend", "start", "up"].map((name) => [name, "✓ echo up\n"]),
);

scenario(
  "skipping",
  `
  export const docs = duty({ skipIf: true, skipReason: "Not on this version" }, ${say("docs")});
  export const plain = duty({ skipIf: true }, ${say("plain")});`,
  {
    "docs plain": lines("✓ Not on this version", "✓ plain: skipped"),
  },
);

scenario(
  "listing, and a duty's help",
  `
  export const checkApi = duty("Check for breaking changes.", () => {});
  export const release = duty({
    description: "Release a new package.\\n\\nIt tags, then pushes.",
    params: { version: param.string({ help: "The new version." }) },
  }, () => {});`,
  {
    "--list": lines("  check-api  Check for breaking changes.", "  release    Release a new package."),
    "--help release": {
      stdout: /^Usage: duty release .*VERSION\n\nRelease a new package.\n\nIt tags[^]*The new version[^]*-c .*-Z/,
    },
  },
);

scenario(
  "running several duties",
  `export const clean = duty(${say("clean")}); export const docs = duty(${say("docs")});`,
  {
    "clean docs": lines("✓ echo clean", "✓ echo docs"),
  },
);

scenario(
  "parameters: booleans",
  `export const docs = duty({ params: { serve: false } }, (_, { serve }) => console.log(serve));`,
  [
    ["docs", "false\n"],
    ...["", "0", "off", "N", "no", "False"].map((word) => [`docs serve=${word}`, "false\n"]),
    ["docs serve=yes", "true\n"],
    ...["-1", "anything"].map((word) => [`docs serve=${word}`, { stdout: "true\n", stderr: /neither a yes nor a no/ }]),
  ],
);

scenario(
  "parameters: a type of one's own, and variadic ones",
  `
  class Point { constructor(xy) { [this.x, this.y] = xy.split(","); } }
  export const shoot = duty({ params: { point: param.custom((xy) => new Point(xy)) } },
    (ctx, { point }) => ctx.run(sh\`echo -x \${point.x} -y \${point.y}\`));
  export const shout = duty({ params: { names: param.rest() } },
    (ctx, { names }) => ctx.run(console.log,
      { args: names.map((name) => name.toUpperCase() + "!"), capture: false, silent: true }));
  export const docs = duty({ params: { cliArgs: param.rest() } },
    (ctx, { cliArgs }) => ctx.run(Tool.command(["echo", "serve"], {})().addArgs(...cliArgs)));`,
  {
    "shoot point=5,15": "✓ echo -x 5 -y 15\n",
    "shoot 5,15": "✓ echo -x 5 -y 15\n",
    "shout herbert marvin": "HERBERT! MARVIN!\n",
    "docs -- -vs -f mkdocs.yml": "✓ echo serve -vs -f mkdocs.yml\n",
  },
);

const played = { code: 2, stdout: lines("this.mp4", "✗ echo this.mp4; exit 2 (2)") };
scenario(
  "global and local options",
  `
  export const play = duty({ capture: "both", params: { file: param.string() } },
    (ctx, { file }) => ctx.run(sh\`echo \${file}; exit 2\`, { nofail: true }));
  export const format = duty(${say("format")});
  export const check = duty(${say("check")});
  export const test = duty(${say("test")});`,
  {
    "play this.mp4": { stdout: ANY },
    "--capture=none --strict play this.mp4": played,
    "-Zc none play this.mp4": played,
    "play -Zc none this.mp4": played,
    "-cboth format check test -cnone": lines("✓ echo format", "✓ echo check", "test", "✓ echo test"),
  },
);

scenario(
  "preventing overrides",
  `export const go = duty(async (ctx) => {
    await ctx.run("sh script1.sh", { quiet: false, allowOverrides: false });
    using _ = ctx.options({ nofail: true, allowOverrides: false, env: { CODE: 1 } });
    await ctx.run("sh script2.sh");
  });`,
  { "-sqZ go": lines("✓ sh script1.sh", "✗ sh script2.sh (1)", "  out2") },
  scripts,
);

scenario(
  "capturing output",
  `export const go = duty({ fmt: "custom=[{{ output | trim }}]" }, (ctx) => ctx.run("echo out; echo err >&2"));`,
  {
    "-c stdout go": "[out]\n",
    "-c stderr go": "[err]\n",
    "-c both go": "[out\nerr]\n",
    "-c none go": { stdout: "out\n[]\n", stderr: "err\n" },
  },
);

const tapped = (
  n,
  directive = "",
) => [`not ok ${n} - echo failed && false${directive}`, "  ---", "  output: |", "    failed", "  ..."];
scenario(
  "choosing a format",
  `
  export const call = duty((ctx) => ctx.run("echo failed && false", { fmt: "tap" }));
  export const byDefault = duty({ fmt: "tap", nofail: true }, async (ctx) => {
    await ctx.run("echo failed && false");
    await ctx.run("echo failed && false");
  });
  export const task1 = duty(${say("1")});
  export const task2 = duty(${say("2")});`,
  [
    ["call", { code: 1, stdout: lines(...tapped(1), "1..1") }],
    ["by-default", lines(...tapped(1, " # TODO nofail"), ...tapped(2, " # TODO nofail"), "1..2")],
    ["--format tap task1 task2", lines("ok 1 - echo 1", "ok 2 - echo 2", "1..2")],
    ["task1 -ftap task2", lines("ok 1 - echo 1", "✓ echo 2", "1..1")],
    ["task1 task2", { env: { FAILPRINT_FORMAT: "tap" }, stdout: lines("ok 1 - echo 1", "ok 2 - echo 2", "1..2") }],
    ["task1 task2", { env: { FAILPRINT_FORMAT: "custom={{output}}" }, stdout: "1\n2\n" }],
  ],
);

// Templates in the manner of the two built-in ones there, with every construct that those use.
const PRETTY = String
  .raw`custom={% if success %}<green>✓</green>{% elif nofail %}<yellow>✗</yellow>{% else %}<red>✗</red>{% endif %} <bold>{{ title or command }}</bold>{% if failure %} ({{ code }}){% endif %}{% if failure and output and not quiet %}\n{{ ('  > ' + command + '\n') if title else '' }}{{ output|indent(2 * ' ') }}{% endif %}`;
const TAP = String
  .raw`custom={% if failure %}not {% endif %}ok {{ number }} - {{ title or command }}{% if failure and output %}\n  ---\n  {{ ('command: ' + command + '\n  ') if title else '' }}output: |\n{{ output|indent(4 * ' ') }}\n  ...{% endif %}`;
scenario(
  "the built-in formats, written as templates",
  `export const go = duty(async (ctx) => {
    await ctx.run("true");
    await ctx.run("printf 'a\\\\nb'; exit 2", { title: "T" });
  });`,
  [
    [["-f", PRETTY, "go"], { code: 2, stdout: lines("✓ true", "✗ T (2)", "  > printf 'a\\nb'; exit 2", "  a", "  b") }],
    [["-f", TAP, "go"], {
      code: 2,
      stdout: lines(
        "ok 1 - true",
        "not ok 2 - T",
        "  ---",
        "  command: printf 'a\\nb'; exit 2",
        "  output: |",
        "    a",
        "    b",
        "  ...",
      ),
    }],
  ],
);
