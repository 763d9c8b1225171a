import { assert, assertEquals, assertMatch } from "@std/assert";
import { ANY, assertOutcome, DENO, gate, lines, Project, refused } from "../support/project.ts";
import { audit, straceTest } from "./support.ts";

const json = JSON.stringify;
const FILES = { "src/a.txt": "a", "src/b.txt": "b", "conf.txt": "c", "public/x.css": "x", "public/y.css": "y" };
const NOTE = "Not checked: variables";

/** For each duty, its findings as `[kind, advice]`. */
const adviceIn = ({ of }) =>
  Object.fromEntries(
    Object.values(of).map(({ duty, findings }) => [duty, findings.map(({ kind, add }) => [kind, add])]),
  );

/** Audits a duty for each case, `[script, findings, options]`, each in a folder of its own. */
async function checkCases(cases, { setUp = ":", before = [] } = {}) {
  await using project = new Project();
  const names = Object.keys(cases);
  const exports = names.map((name) => {
    for (const [path, text] of Object.entries(FILES)) project.write(`${name}/${path}`, text);
    const [script, , options] = cases[name];
    const go = `duty(${json({ inputs: ["src"], ...options })}, ${json(script)})`;
    return `export const ${name} = collection({ go: ${go} }, { root: "${name}" });`;
  });
  project.dutyfile(exports.join("\n"));
  await project.setUp(`for name in ${names.join(" ")}; do (cd $name; ${setUp}); done`);
  const all = names.map((name) => `${name}.go`).join(" ");
  for (const flags of before) await project.run(`${flags} ${all}`);
  const result = await audit(project, all);
  assertEquals(adviceIn(result), Object.fromEntries(names.map((name) => [`${name}.go`, cases[name][1]])), result.said);
  return result;
}

straceTest("the report says what to paste, and the events have the files", async () => {
  await using project = new Project(
    `export const lib = duty({ inputs: ["src"], outputs: ["out"], silent: true }, "cat src/* > out");
    export const web = duty({ inputs: ["src"], silent: true }, "cat conf.txt public/* out > log.txt; cat .env; true");
    export const plain = duty({ silent: true }, "mkdir -p dist; cat src/* out > dist/all");`,
    FILES,
  );
  const result = await audit(project, "lib web plain");
  assertOutcome(result, {
    ...refused("the audit has findings for web"),
    stdout: lines(
      "✓ lib: its declarations hold",
      "✗ web reads 3 files that it does not declare",
      '    inputs: "conf.txt", "public"',
      "✗ web writes log.txt, outside its outputs",
      '    outputs: "log.txt"',
      "✗ web reads out, and does not wait for what makes it",
      '    pre: "lib"',
      "- plain has no inputs, so it always runs. It could have:",
      '    pre: ["lib"],',
      '    inputs: ["src"],',
      '    outputs: ["dist"],',
      `${NOTE}, and files that were looked for in vain: .env`,
    ),
  });
  assertEquals(result.of.web.findings[0].files, ["conf.txt", "public/x.css", "public/y.css"]);
  assertEquals(result.of.plain.proposal, { pre: ["lib"], inputs: ["src"], outputs: ["dist"] });
  assertEquals(result.events.at(-1).code, 1);
  await project.expect("lib", { stdout: ANY });
  await project.expect("--audit lib plain", { stdout: /hold\n- plain/ });
});

straceTest("a folder that is listed and not declared is no clean bill", async () => {
  const cases = {
    ls: ["ls public", "public"],
    glob: ["echo public/*", "public"],
    find: ["find . -name '*.css'", "empty, public"],
    empty: ["ls empty", "empty"],
    outside: ["ls ../shared", "../shared"],
    declared: ["ls -R src public empty", "", { inputs: ["src", "public/*.css", "empty"] }],
    ignored: ["ls public", "", { auditIgnore: ["public"] }],
    own: ["mkdir -p dist/a tmp; ls -R dist tmp; rmdir tmp; ls . ..", "", { outputs: ["dist"] }],
    opened: ["test -d public; cd public", ""],
  };
  const { of } = await checkCases(
    Object.fromEntries(Object.entries(cases).map(([name, [script, , options]]) => [name, [script, [], options]])),
    { setUp: "mkdir -p empty ../shared" },
  );
  for (const [name, [, folders]] of Object.entries(cases)) {
    const shown = folders.split(", ").map((it) => it.startsWith("../") ? it.slice(3) : `${name}/${it}`).join(", ");
    const wanted = folders ? [`whether a new file matters in ${shown}, which it has listed`] : [];
    assertEquals(of[`${name}.go`].unseen, wanted, name);
  }
});

const reads = (...inputs) => ["reads", { inputs }];
const writes = (...outputs) => ["writes", { outputs }];
const remembers = (...outputs) => ["remembers", { outputs }];
const OUT = { outputs: ["dist"] };

straceTest("reads and writes, by whatever way", () =>
  checkCases({
    chdir: ["cd public; (cd ..; cat src/*); cat ../conf.txt", [reads("conf.txt")]],
    script: ["./tool", [reads("tool")]],
    list: [["cat", "conf.txt"], [reads("conf.txt")]],
    bare: [["./bare"], [reads("bare")]],
    link: ["cat link.txt", [reads("link.txt")]],
    linked: ["cat link.txt conf.txt", [], { inputs: ["link.txt"] }],
    outside: ["cat passwd", [reads("passwd")]],
    up: ["cat deep/../a.txt", []],
    above: ["cat ../link/conf.txt", [reads("../link/conf.txt")]],
    excluded: ["cat src/*", [reads("src/b.txt")], { inputs: ["src", "!src/b*"] }],
    listing: ["ls -lR; test -f conf.txt", []],
    hard: ["mkdir dist; ln conf.txt dist/c", [reads("conf.txt")], OUT],
    temporary: ["cat src/* > tmp; cat tmp; rm tmp", []],
    renamed: ["mkdir dist; cat src/* > tmp; mv tmp dist/a; cat dist/a", [], OUT],
    folder: ["mkdir tmp; cat src/* > tmp/a; mv tmp made; cat made/a", [writes("made")]],
    beside: ["echo > public/z.css; ln -s a public/l", [writes("public/l", "public/z.css")]],
    many: ["for n in 1 2 3 4; do echo > public/$n.o; done", [writes("public/*.o")]],
    opened: [": <> conf.txt", [reads("conf.txt")]],
    created: [": <> new.db", [writes("new.db")]],
    installed: ["cat node_modules/p/i.js .git/HEAD env/lib/p.py; echo > node_modules/p/log", []],
    member: ["cat node_modules/m/*", [reads("public")]],
    ignored: ["cat conf.txt public/*; echo > log", [reads("conf.txt")], { auditIgnore: ["public", "log"] }],
    stamp: ["echo > elsewhere; echo > dist", [], { ...OUT, restore: false }],
    edited: ["echo >> src/a.txt; echo > dist", [["writes", { restore: false }]], { ...OUT, clean: true }],
    awkward: ["cat new*", [reads('new\n"\\*.txt')]],
    pty: ["cat conf.txt", [reads("conf.txt")], { pty: true, fallback: false }],
  }, {
    setUp: `printf '#!/bin/sh\n' > tool; echo true > bare; chmod +x tool bare; ln -s conf.txt link.txt
      ln -s /etc/passwd passwd; mkdir -p src/.in node_modules/p .git env/lib; ln -s src/.in deep; ln -s ../public node_modules/m
      touch node_modules/p/i.js .git/HEAD env/pyvenv.cfg env/lib/p.py 'new\n"*.txt'`,
  }), ["script"]);

const COUNTER = "mkdir -p .cache; echo x$(cat .cache/n) > n; mv n .cache/n";
const ONCE = "test -f memo || cat src/* > memo; cat memo";

straceTest("what a duty remembers, whether or not it writes it again", async () => {
  const cases = {
    counter: [COUNTER, [remembers(".cache/n")]],
    once: [ONCE, [remembers("memo")]],
    declared: [COUNTER, [], { outputs: [".cache"] }],
    unrestored: [ONCE, [], { restore: false }],
    // Only the time of the source is asked for.
    make: ["test dist -nt conf.txt || cp conf.txt dist", [reads("conf.txt")], OUT],
    warm: ["mkdir -p node_modules/.cache/t; cd node_modules/.cache/t; cat c || echo > c", []],
  };
  await checkCases(cases, { before: ["--audit", "--audit"] });
  const { of } = await checkCases(cases, { before: [""] });
  assertEquals(of["warm.go"].unseen, ["what it would read without warm/node_modules/.cache"]);
  assertEquals(of["make.go"].unseen, ["what it would read without make/dist"]);
});

straceTest("a memory that another duty declares is still a memory, and their folder is not claimed", async () => {
  await using project = new Project(
    `const script = "mkdir -p tmp; test -f tmp/memo || cat src/* > tmp/memo; cat tmp/memo";
    export const build = duty({ inputs: ["src"] }, script);
    export const check = duty({ inputs: ["src"], outputs: ["tmp/memo"] }, script);`,
    FILES,
  );
  assertEquals(adviceIn(await audit(project, "build")), { build: [writes("tmp/memo")] });
  assertEquals(adviceIn(await audit(project, "build")), { build: [remembers("tmp/memo")] });
});

straceTest("what a fingerprint covers through other duties is no finding, and the rest is", async () => {
  await using project = new Project(
    `export const gen = duty({ inputs: ["conf.txt"], outputs: ["gen"] }, "cp conf.txt gen");
    export const lib = duty({ pre: [gen], inputs: ["src"], outputs: ["lib"] }, "cat gen src/* > lib");
    export const check = duty({ inputs: ["public"] }, "cat public/*");
    const loose = duty({}, "cp conf.txt loose");
    const helper = duty({}, "cat conf.txt");
    export const far = duty({ pre: [lib, check], inputs: ["src/a.txt"] }, "cat lib gen public/* src/*");
    export const undeclared = duty({ pre: [loose], inputs: ["src"] }, "cat loose");
    export const caller = duty({ inputs: ["public"] }, async (ctx) => {
      await helper.run();
      await check.run();
      Deno.writeTextFileSync("made", "");
      await ctx.run("cat made dutyfile.ts");
    });
    export const steps = duty({ inputs: ["src"], pre: [(ctx) => ctx.run("cat conf.txt")] }, "true");
    export const first = duty({ inputs: ["src", "last"] }, "cat last; true");
    export const last = duty({ pre: [first], inputs: ["src"], outputs: ["last"] }, "echo > last");
    export const format = duty({ inputs: ["src"], outputs: ["src"] }, "true");
    export const alone = duty({ inputs: ["src", "lib"] }, "cat lib");`,
    FILES,
  );
  // On a clean tree the race shows as a failure.
  const cold = await audit(project, "alone");
  assertEquals(adviceIn(cold), { alone: [["races", { pre: ["lib"] }]] });
  assertEquals(cold.of.alone.unseen, ["what it would do if it did not fail"]);
  const result = await audit(project, "far undeclared caller steps last");
  assertEquals(Object.entries(adviceIn(result)).filter(([, findings]) => findings.length > 0), [
    ["far", [reads("src/b.txt")]],
    ["undeclared", [reads("loose")]],
    ["caller", [reads("conf.txt"), writes("made")]],
  ]);
  assertEquals(adviceIn(await audit(project, "alone")), { alone: [["races", { pre: ["lib"] }]] });
});

straceTest("files elsewhere in the repository count, and a file in git that is edited is a source", async () => {
  await using project = new Project(undefined, { "shared/a.txt": "", "app/src/a.txt": "", "app/notes": "a" });
  project.dutyfile(
    `const inputs = ["src"];
    export const up = duty({ inputs }, "cat ../shared/*; echo > ../made");
    export const pasted = duty({ inputs: ["../shared"], restore: false }, "cat ../shared/*; echo > ../made");
    export const edits = duty({ inputs, outputs: ["out"], clean: true }, "sed -i s/a/b/ notes; echo > out");`,
    "app/dutyfile.ts",
  );
  await project.setUp("git init -q; git add -A");
  assertEquals(adviceIn(await audit(project, "up pasted edits", { cwd: "app" })), {
    up: [reads("../shared"), ["writes", { restore: false }]],
    pasted: [],
    edits: [reads("notes"), ["writes", { restore: false }]],
  });
}, ["git"]);

straceTest("in a workspace, a dependency's files count by themselves, and a stranger's do not", async () => {
  const member = (name, scripts, dependencies = {}) => ({
    [`packages/${name}/package.json`]: json({ name, scripts, dependencies }),
    [`packages/${name}/src/a`]: "",
  });
  await using project = new Project(undefined, {
    "package.json": json({ workspaces: ["packages/*"] }),
    "dutyfile.ts": `import { workspace } from "@x/duty";
      export default workspace((pkg) => ({ go: pkg.script("go", { inputs: ["src"] }), plain: pkg.script("plain") }));`,
    ...member("a", { go: "cat ../b/src/a ../../package.json", plain: "cat ../b/src/a package.json src/a" }, { b: "*" }),
    ...member("b", { go: "cat ../c/package.json" }),
    ...member("c", { go: "cat ../*/package.json" }),
  });
  const result = await audit(project, "go plain");
  assertEquals(adviceIn(result), { "a.go": [], "b.go": [reads("../c/package.json")], "c.go": [], "a.plain": [] });
  assertEquals(result.of["a.plain"].proposal, { inputs: ["src"] });
  assertMatch(result.of["c.go"].unseen[0], /^whether it depends on packages.a.package.json, packages.b.package.json/);
});

straceTest("under --only, a step that is left out still counts as one", async () => {
  await using project = new Project(
    `export const lib = duty({ inputs: ["src"], outputs: ["lib"] }, "cat src/* > lib");
    export const app = duty({ pre: [lib], inputs: ["public"] }, "cat lib public/*");`,
    FILES,
  );
  await project.setUp("duty lib");
  assertEquals(adviceIn(await audit(project, "--only app")), { app: [] });
});

straceTest("what is out of sight is said, and never called clean", async () => {
  using server = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const ask = [DENO, "eval", `await Deno.connect({ port: ${server.addr.port} })`];
  await using project = new Project(
    `const inputs = ["src"];
    export const code = duty({ inputs }, (ctx) => ctx.run("true"));
    export const root = duty({ inputs }, "sudo true");
    export const far = duty({ inputs, runner: { start: (spec) => new LocalRunner().start(spec) } }, "true");
    export const daemon = duty({ inputs, outputs: ["pid"] }, "sleep 30 > /dev/null 2>&1 & echo $! > pid");
    export const times = duty({ inputs }, "test conf.txt -nt src/a.txt || true");
    export const client = duty({ inputs }, ${json(ask)});
    export const bytes = duty({ inputs }, "echo > $(printf 'a\\\\377')");`,
    { ...FILES, "bin/sudo": '#!/bin/sh\n"$@"' },
  );
  const result = await audit(project, "code root far daemon times client bytes");
  await project.setUp("kill $(cat pid); rm a?");
  assertEquals(result.stdout.match(/^\? .*/gm), [
    "? code: the audit cannot see what its functions do",
    "? root: the audit cannot see what sudo runs",
    "? far: the audit cannot see what its runner does",
    "? daemon: the audit cannot see a process that it left running",
    "? times: the audit cannot see whether it depends on conf.txt, which it has looked at",
    `? client: the audit cannot see what the server at localhost:${server.addr.port} does for it`,
    "? bytes: the audit cannot see files whose names are not UTF-8",
  ]);
  assert(!result.stdout.includes("hold"));
  assertEquals(result.code, 0);
});

straceTest("commands end as they do without an audit", async () => {
  await using project = new Project(
    `const inputs = ["src"];
    export const fails = duty({ inputs }, "echo out; echo err >&2; exit 3");
    export const killed = duty({ inputs }, "kill -9 $$");
    export const missing = duty({ inputs }, ["nowhere"]);
    export const denied = duty({ inputs }, ["./conf.txt"]);
    export const late = duty({ inputs, timeout: 0.3 }, "sleep 30");
    export const input = duty({ inputs, stdin: "typed", capture: "none", env: { "a.b": "c" } }, "cat", ["printenv", "a.b"]);`,
    FILES,
  );
  for (const name of ["fails", "killed", "missing", "denied", "late", "input"]) {
    const [forced, audited] = [await project.run(`--force ${name}`), await project.run(`--audit ${name}`)];
    assertOutcome({ ...audited, stdout: audited.stdout.replace(/(\? |✓ input: its)[^]*/, "") }, forced);
  }
});

straceTest("a signal reaches the command, and leaves no trace behind", async () => {
  await using project = new Project(
    `export const go = duty({ inputs: ["src"], capture: "none" }, "trap 'echo bye; exit 1' TERM; echo up; ${
      gate("x")
    }");`,
    { ...FILES, "tmp/keep": "" },
  );
  const running = project.start("--audit go", { env: { TMPDIR: project.path("tmp") } });
  await running.prints("up");
  running.signal("SIGTERM");
  assertOutcome(await running.done, { code: 143, stdout: /^up\nbye\n[^\n]*\n$/, stderr: ANY });
  assertEquals([...Deno.readDirSync(project.path("tmp"))].filter(({ name }) => name.includes("trace")), []);
});

straceTest("a lost tracer fails the audit", async () => {
  const script = "kill -9 $(sed -n 's/TracerPid://p' /proc/$$/status)";
  await using project = new Project(
    `export const go = duty({ inputs: ["src"], nofail: true }, ${json(script)});`,
    FILES,
  );
  const { stdout } = await project.expect("--audit go", {
    ...refused("go: cannot be audited: its trace is cut short"),
    stdout: ANY,
  });
  assert(!stdout.includes("hold"));
});

straceTest("where there can be no audit, nothing runs", async () => {
  await using project = new Project('export const go = duty({ inputs: ["src"] }, () => log("ran"));', FILES);
  await project.expect("--audit --watch go", refused(/cannot go with --watch/, 2));
  await project.expect("go --audit --watch", refused(/cannot go with --watch/, 2));
  await project.expect("--audit --dry go", refused(/cannot go with --dry/, 2));
  await project.expect("--audit go", {
    env: { PATH: project.path("bin") },
    ...refused(/needs strace, which is not on PATH/),
  });
  const nested = await project.shell("strace -f -e trace=none -o /dev/null duty --audit go");
  assertMatch(nested.stderr, /^duty: --audit cannot use strace: .*Tracing is forbidden here/);
  project.write("bin/strace", "#!/bin/sh\necho \"strace: unrecognized option '--seccomp-bpf'\" >&2; exit 1");
  await project.expect("--audit go", refused(/unrecognized option '--seccomp-bpf'. It takes strace 5.4 or later/));
  assertEquals([nested.code, project.log], [1, []]);
});
