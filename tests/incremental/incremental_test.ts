import { assert, assertEquals } from "@std/assert";
import { copyOfCheckout } from "../support/forms.ts";
import { ANY, assertOutcome, DUTY, gate, Project, ROOT, unixTest } from "../support/project.ts";
import { until } from "../support/running.ts";
import { filesIn } from "../support/incremental.ts";

const BUILD = `import { suffix } from "./helper.ts";
export const build = duty({
  title: "Build", params: { mode: "dev" }, inputs: ["src/**/*.txt", "!src/skip"], outputs: ["dist"],
  inputEnv: ["FLAVOUR"],
}, (ctx, { mode }) => ctx.run(sh\`sh build.sh \${mode + suffix}\`));`;
const FILES = {
  "helper.ts": 'export const suffix = "";',
  "src/a.txt": "aaa",
  "src/deep/b.txt": "bbb",
  "build.sh": `mkdir -p dist; cat src/*.txt src/deep/*.txt > dist/all 2>/dev/null; echo $1 > dist/mode
echo built >> log; eval "$THEN"`,
};
const [RAN, FRESH, RESTORED] = ["✓ Build\n", "✓ build: up to date\n", "✓ build: restored\n"].map((stdout) => ({
  stdout,
}));
const because = (reason) => ({ stdout: `build runs because ${reason}\n${RAN.stdout}` });

/** The same build without a shell, and so without THEN. */
const PORTABLE_BUILD = BUILD.replace(
  /ctx\.run.*/,
  `ctx.run(portable("write dist/all all", "write dist/mode " + mode + suffix, "log built",
    "exit " + (Deno.env.get("CODE") ?? 0))));`,
);

function afterBuild(name, body, { test = unixTest, dutyfile = BUILD } = {}) {
  test(name, async () => {
    await using project = new Project(dutyfile, FILES);
    await project.expect("--why build", because("there is no record of an earlier run"));
    await body(project);
  });
}

const EVERYWHERE = { test: Deno.test, dutyfile: PORTABLE_BUILD };

/** The recorded metadata under which src/a.txt need not be read again. It is empty while the file is young. */
function stampOfInput(project) {
  const [{ name }] = Deno.readDirSync(project.path(".duty/v1/duties"));
  return JSON.parse(project.read(`.duty/v1/duties/${name}`)).inputs[0][2];
}

const CHANGES = {
  "input src/a.txt changed": (project) => project.write("src/a.txt", "edited"),
  "input src/.c.txt was added": (project) => project.write("src/.c.txt"),
  "input src/c.txt was added (and 1 more)": (p) => Deno.renameSync(p.path("src/a.txt"), p.path("src/c.txt")),
  "input src/deep/b.txt was deleted": (project) => project.remove("src/deep/b.txt"),
  "input src/deep/b.txt changed": (project) => Deno.chmodSync(project.path("src/deep/b.txt"), 0o755),
  "module dutyfile.ts changed": (project) => project.write("dutyfile.ts", `${project.read("dutyfile.ts")} `),
  "module helper.ts changed": (project) => project.write("helper.ts", 'export const suffix = "!";'),
  "the settings changed": (project) => project.write("duty.json", '{"target": "es5"}'),
};
for (const [reason, change] of Object.entries(CHANGES)) {
  afterBuild(`a duty runs again because ${reason}`, async (project) => {
    await project.expect("build", FRESH);
    change(project);
    await project.expect("--why build", because(reason));
    await project.expect("--why build", FRESH);
  }, reason === "input src/deep/b.txt changed" ? {} : EVERYWHERE);
}

afterBuild("an edit that keeps the size and the modification time is seen", async (project) => {
  const path = project.path("src/a.txt");
  // First at once, and then when the record has come to trust the file's metadata.
  for (const text of ["AAA", "aAa"]) {
    const { mtime } = Deno.statSync(path);
    project.write("src/a.txt", text);
    Deno.utimeSync(path, mtime, mtime);
    await project.expect("build", RAN);
    await project.settled();
    await project.expect("build", FRESH);
    assert(stampOfInput(project));
  }
}, EVERYWHERE);

afterBuild("a restore saves the inputs' metadata too, so that the next one need not read them", async (project) => {
  Deno.utimeSync(project.path("src/a.txt"), 1, 1);
  await project.settled();
  project.remove("dist");
  await project.expect("build", RESTORED);
  assert(stampOfInput(project).startsWith("3 1000 "));
  await project.expect("build", FRESH);
}, EVERYWHERE);

afterBuild("touching, excluded files, reporting flags and moving the project change nothing", async (project) => {
  Deno.utimeSync(project.path("src/a.txt"), 1, 1);
  project.write("src/skip/x.txt");
  project.write("src/other.md");
  await project.expect("-e -c none build", { ...FRESH, env: { DUTY_RUN_QUIET: "1" } });
  await project.setUp("mkdir moved; cp -pR .duty dist src *.ts moved");
  await project.expect("build", { ...FRESH, cwd: "moved" });
  assertOutcome(await project.shell("git init -q; git status --porcelain -uall | grep -c '\\.duty'"), {
    code: 1,
    stdout: "0\n",
  });
});

afterBuild("other arguments and variables run again, and earlier outputs come back", async (project) => {
  await project.expect("--why build prod", because("the arguments changed"));
  await project.expect("--why build prod", { ...because("variable FLAVOUR changed"), env: { FLAVOUR: "" } });
  await project.expect("build", RESTORED);
  assertEquals(project.read("dist/mode"), "dev\n");
  await project.expect("build", FRESH);
  await project.expect("--why --force build", because("--force was given"));
});

afterBuild("a deleted output is restored, and an edited one is built", async (project) => {
  for (const path of ["dist/all", "dist"]) {
    project.remove(path);
    await project.expect("build", RESTORED);
    assertEquals([project.read("dist/all"), project.log], ["aaabbb", ["built"]]);
  }
  project.write("dist/all", "aaabbX");
  await project.expect("build", RAN);
});

afterBuild("restoring deletes only what the duty wrote itself", async (project) => {
  project.write("src/a.txt", "new");
  await project.expect("build", { ...RAN, env: { THEN: "touch dist/extra" } });
  project.write("src/a.txt", "aaa");
  await project.expect("build", RESTORED);
  assert(!project.exists("dist/extra"));
  project.write("dist/mine", "precious");
  await project.expect("--why build", because("output dist/mine was added"));
  assertEquals(project.read("dist/mine"), "precious");
});

afterBuild("outputs behind a linked folder are checked, and never written through it", async (project) => {
  await project.setUp("mv dist elsewhere; ln -s elsewhere dist");
  await project.expect("--force build", RAN);
  await project.expect("build", FRESH);
  project.remove("elsewhere/all");
  await project.expect("build", RAN);
});

afterBuild("restoring keeps modes, links and empty folders", async (project) => {
  const THEN = "chmod 751 dist/all; ln -s all dist/link; ln -s /nowhere dist/dangling; mkdir -m 700 dist/empty";
  await project.expect("--force build", { ...RAN, env: { THEN } });
  const describe = async () => (await project.shell("ls -l dist | awk 'NR > 1 { print $1, $9, $11 }'")).stdout;
  const before = await describe();
  project.remove("dist");
  await project.expect("build", RESTORED);
  assertEquals([await describe(), before.split("\n").length], [before, 6]);
});

for (
  const [name, args, options] of [
    ["failed", "--force build", { env: { THEN: "exit 1" }, code: 1 }],
    ["failed under nofail", "--force -z build", { env: { THEN: "exit 1" } }],
    ["was interrupted", "--force build", { env: { THEN: "kill -INT 0; exec sleep 600" }, code: 130 }],
    ["was killed", "--force build", { env: { THEN: "kill -KILL 0" }, code: 137 }],
    ["had an input edited, and put back", "--force build", {
      env: { THEN: "printf x > src/a.txt; printf aaa > src/a.txt" },
    }],
  ]
) {
  afterBuild(`after a run that ${name}, the next one runs`, async (project) => {
    await project.expect(args, { ...options, stdout: ANY });
    await project.expect("--why build", because("its last run left no result to trust"));
  });
}

afterBuild("after a command that failed, on any system, the next one runs", async (project) => {
  await project.expect("--force build", { env: { CODE: "3" }, code: 3, stdout: ANY });
  await project.expect("--why build", because("its last run left no result to trust"));
}, EVERYWHERE);

afterBuild("an input that is edited during the run is built by the next", async (project) => {
  await project.expect("--force build", { ...RAN, env: { THEN: "printf late > src/a.txt" } });
  await project.expect("build", RAN);
  assertEquals(project.read("dist/all"), "latebbb");
});

afterBuild("a dry run neither records nor restores", async (project) => {
  project.remove("dist");
  await project.expect("--dry build", { stdout: "sh build.sh dev\n" });
  assert(!project.exists("dist"));
  project.write("src/a.txt", "new");
  await project.expect("--dry build", { stdout: "sh build.sh dev\n" });
  await project.expect("build", RAN);
});

for (
  const damage of [
    "head -c 40 $f > cut; mv cut $f",
    ": > $f",
    "echo null > $f",
    "rm $f; mkdir $f",
    "sed -i.old s/1/2/ $f",
  ]
) {
  afterBuild(`damaged state means a run: ${damage}`, async (project) => {
    await project.setUp(`for f in $(find .duty/v1 -type f); do ${damage}; done`);
    await project.expect("build", RAN);
    await project.expect("build", FRESH);
  });
}

afterBuild("a damaged copy of an output is never restored", async (project) => {
  await project.setUp(
    "for f in .duty/v1/outputs/*/*; do case $f in *.json) ;; *) echo bad > $f;; esac; done; rm -r dist",
  );
  await project.expect("build", RAN);
  assertEquals(project.read("dist/all"), "aaabbb");
});

afterBuild("whatever the stored state says, only declared outputs inside the project are written", async (project) => {
  await using outside = new Project();
  const forge = async (make) => {
    const entry = [...Deno.readDirSync(project.path(".duty/v1/outputs"))][0].name;
    const path = `.duty/v1/outputs/${entry}/manifest.json`;
    const manifest = JSON.parse(project.read(path));
    const outputs = make(manifest.outputs.find(([name]) => name === "dist/all")[1]).map((item) => [...item, ""]);
    const listing = new TextEncoder().encode(outputs.map(([name, content]) => `${name}\0${content}\0`).join(""));
    const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", listing)).toHex();
    project.write(path, JSON.stringify({ ...manifest, outputs, digest }));
    project.remove("dist");
  };
  await forge((file) => [["dist/forged", file]]);
  await project.expect("build", RESTORED); // The forgeries below would pass for real.
  project.remove("dist");
  await project.expect("--force build", RAN);
  for (
    const make of [
      (file) => [[`dist/../../${outside.root.split("/").at(-1)}/x`, file]],
      (file) => [[outside.path("x"), file]],
      (file) => [["dist/out", `link ${outside.root}`], ["dist/out/x", file]],
      (file) => [["helper.ts", file]],
      () => [["dist/x", "file 644 ../../../../helper.ts"]],
    ]
  ) {
    await forge(make);
    await project.expect("build", RAN);
    assertEquals([[...Deno.readDirSync(outside.root)], project.read("helper.ts")], [[], FILES["helper.ts"]]);
  }
});

afterBuild("two runs at once build once", async (project) => {
  project.write("src/a.txt", "new");
  const first = project.start("build", { env: { THEN: gate("go") } });
  await until(() => project.log.length === 2);
  const second = project.start("build");
  await second.prints("waiting for another duty process");
  project.write("go");
  assertOutcome(await first.done, RAN);
  assertOutcome(await second.done, { ...FRESH, stderr: ANY });
});

Deno.test(
  "a duty that starts itself in another process is not recorded, since that one rewrote its outputs",
  async () => {
    await using project = new Project(
      `export const go = duty({ params: { inner: false }, outputs: ["out"], silent: true },
    (ctx, { inner }) => ctx.run(inner ? portable("write out inner") : [...${JSON.stringify(DUTY)}, "go", "--inner"]));`,
    );
    await project.expect("--why go", { stdout: /go is not recorded, because another run was replacing its outputs/ });
  },
);

afterBuild("a list of files that is damaged does not make the user's files the duty's", async (project) => {
  project.write("dist/mine", "precious");
  await project.expect("build", RAN);
  const [record] = Object.keys(filesIn(project, ".duty/v1/duties"));
  await project.settled();
  await project.expect("build", FRESH);
  assert(!project.read(record).includes('"stamp":""'));
  project.write(record, project.read(record).replace(/\n.*/, "\ndamaged}"));
  await project.expect("--why --force build", { stdout: /not stored/ });
  assertEquals(JSON.parse(project.read(record)).own, []);
}, EVERYWHERE);

afterBuild("a duty that starts itself in another process does not wait for itself", async (project) => {
  project.install();
  await project.expect("--force build", { ...RAN, env: { THEN: "THEN= duty build other" } });
  assertEquals(project.log.length, 3);
});

const canMount = Deno.build.os === "linux" &&
  await Promise.try(() => new Deno.Command("unshare", { args: ["-rm", "true"] }).output()).then(
    ({ success }) => success,
    () => false,
  );

for (
  const [name, setup] of [["full", "cat /dev/zero > .duty/filler"], ["read-only", "mount -o remount,ro,bind .duty"]]
) {
  Deno.test(`a ${name} disk ends in a correct result (needs mount namespaces)`, { ignore: !canMount }, async () => {
    await using project = new Project(BUILD, {
      ...FILES,
      "inside.sh": `mkdir .duty; mount -t tmpfs -o size=256k none .duty; duty build; ${setup} 2>/dev/null
        printf new > src/a.txt; duty build; cat dist/all; printf aaa > src/a.txt; duty build; cat dist/all`,
    });
    const stderr = /^(duty: warning: cannot write to .duty: .*\n)+$/;
    assertOutcome(await project.shell("unshare -rm sh inside.sh"), {
      stdout: "✓ Build\n✓ Build\nnewbbb✓ Build\naaabbb",
      stderr,
    });
  });
}

afterBuild("the cache stays within its limit, and drops the oldest first", async (project) => {
  const env = { DUTY_TASKS_CACHE_LIMIT: "30000" };
  for (const mode of ["b", "c", "d"]) await project.expect(`build ${mode}`, { ...RAN, env });
  assertEquals([...Deno.readDirSync(project.path(".duty/v1/outputs"))].length, 2);
  await project.expect("build c", RESTORED);
  await project.expect("build b", RAN);
}, EVERYWHERE);

unixTest("a change reaches the duties that depend on it, through plain ones too", async () => {
  await using project = new Project(
    `const step = (name, options) => duty({ silent: true, ...options }, () => log(name));
    export const a = step("a", { inputs: ["a"] }), plain = duty({ pre: [a] }),
      b = step("b", { inputs: ["b"], pre: [plain], silent: false });`,
    { a: "", b: "" },
  );
  await project.expect("b");
  await project.expect("b", { stdout: "✓ a: up to date\n✓ b: up to date\n" });
  project.write("a", "new");
  await project.expect("a");
  await project.expect("--why b", { stdout: "✓ a: up to date\nb runs because the result of a changed\n" });
  assertEquals(project.log, ["a", "b", "a", "b"]);
});

for (
  const [name, dutyfile, stderr] of [
    [
      "its inputs match nothing",
      `duty({ inputs: ["scr/**"] }, () => log("ran"))`,
      'duty: warning: go: input "scr/**" matches no file\n',
    ],
    [
      "an output was not written",
      `duty({ outputs: ["out"] }, () => log("ran"))`,
      'duty: warning: go: output "out" matches no file, so this run is not cached\n',
    ],
    [
      "its imports cannot be known",
      `duty({ inputs: [] }, async () => { await import("node:" + "os"); log("ran"); })`,
      "",
    ],
    [
      "it starts a job",
      `duty({ inputs: [], silent: true }, async (ctx) => { await ctx.start("exec sleep 600"); log("ran"); })`,
      "",
    ],
    [
      "a duty that it ran tolerated a failure",
      `duty({ inputs: [] }, async () => { await duty({ nofail: true, silent: true }, (c) => c.run("false")).run();
        log("ran"); })`,
      "",
    ],
  ]
) {
  unixTest(`a duty is never skipped if ${name}`, async () => {
    await using project = new Project(`export const go = ${dutyfile};`);
    for (const _ of [1, 2]) await project.expect("go", { stderr });
    assertEquals(project.log, ["ran", "ran"]);
  });
}

unixTest("a file that is both input and output is never overwritten from the cache", async () => {
  await using project = new Project(
    `export const go = duty({ inputs: ["f"], outputs: ["f"], silent: true }, (ctx) => ctx.run("sort -o f f"));`,
    { f: "b\na\n" },
  );
  for (const _ of [1, 2]) await project.expect("go");
  await project.expect("-S go", { stdout: "✓ go: up to date\n" });
  project.write("f", "d\nc\n");
  await project.expect("go");
  assertEquals(project.read("f"), "c\nd\n");
});

unixTest("a dutyfile that imports the library by path, this copy or another, can be up to date", async () => {
  await using copy = await copyOfCheckout();
  await using project = new Project();
  for (const root of [ROOT, copy.root]) {
    project.write(
      "dutyfile.ts",
      `import { duty } from "${root}/mod.ts";
      export const go = duty({ inputs: [] }, () => import(/* untracked */ "node:" + "os").then(() => {}));`,
    );
    await project.expect("go");
    await project.expect("--why go", { stdout: "✓ go: up to date\n" });
  }
}, ["git"]);

unixTest("a config that cannot be read leaves the imports in doubt, and the duty runs", async () => {
  await using project = new Project(BUILD, {
    ...FILES,
    "helper.ts": 'export { suffix } from "./lib/suffix.ts";',
    "lib/suffix.ts": 'import "node:path"; export const suffix = "";',
    "lib/deno.json": '{"importMap": "missing.json"}',
  });
  for (let run = 0; run < 2; run++) {
    await project.expect("--why build", because("the import map of lib/deno.json cannot be read"));
  }
  project.write("lib/missing.json", "{}");
  await project.expect("build", RAN);
  await project.expect("build", FRESH);
});
