// The shared cache, against the real servers.
import { assertEquals, assertMatch } from "@std/assert";
import { ANY, assertOutcome, lines, Project, unixTest } from "../support/project.ts";
import { NGINX, READING_TOKEN, startNginx, startTurborepoRemoteCache, withNginx } from "./servers.ts";
import { CACHE_PRELUDE, filesIn } from "../support/incremental.ts";

const DUTIES = `${CACHE_PRELUDE}
  export const config = { run: { env: { OUT: import.meta.dirname + "/dist" } } };
  export const lib = duty({ inputs: ["lib.txt"], outputs: ["lib"] }, () => {
    log("lib");
    put("lib/index", read("lib.txt").split("\\n")[0]);
  });
  export const build = duty({ pre: [lib], inputs: ["src"], outputs: ["dist"] }, async (ctx) => {
    log("build");
    put("dist/é " + "long".repeat(40), read("lib/index"));
    put("dist/bin/tool", read("src/tool"));
    put("dist/empty", "");
    put("dist/large", "x".repeat(300_000));
    Deno.chmodSync("dist/bin/tool", 0o777 & ~Deno.umask());
    if (!Deno.env.get("HOOK")) Deno.symlinkSync("bin/tool", "dist/link"), Deno.mkdirSync("dist/folder");
    return await eval(Deno.env.get("HOOK") ?? "({ entry: 'dist/bin/tool' })");
  });
  export const lint = duty({ inputs: ["src"] }, () => log("lint"));
  export const install = duty({ inputs: ["src"], restore: false }, () => log("install"));
  export const ship = duty(async () => console.log(JSON.stringify(await build.run())));`;
const clone = (files = {}) => new Project(DUTIES, { "lib.txt": "code", "src/tool": "tool", ...files });
const SHARED = (name) => `✓ ${name}: restored from the shared cache`;

for (
  const [name, start, needs] of [["turborepo-remote-cache", startTurborepoRemoteCache, ["node", "npm"]], [
    "nginx",
    startNginx,
    NGINX ? [] : ["nginx"],
  ]]
) {
  unixTest(`with ${name}, a fresh clone under another umask runs nothing, and --force replaces an entry`, async () => {
    await using server = await start();
    await using first = clone();
    await using second = clone();
    Deno.chmodSync(second.path("src/tool"), 0o600);
    await first.expect("build lint install", { env: server.writer });
    assertEquals(server.blobs.length, 3);

    assertOutcome(await second.shell("umask 077; duty ship lint install", { env: server.reader }), {
      stdout: lines(SHARED("lib"), SHARED("build"), '{"entry":"dist/bin/tool"}', "✓ lint: passed in the shared cache"),
    });
    assertEquals([second.log, filesIn(second, "dist")], [["install"], filesIn(first, "dist")]);
    const modeOf = (path) => (Deno.lstatSync(second.path(path)).mode & 0o777).toString(8);
    assertEquals(["dist/bin/tool", "dist/large", "dist/folder"].map(modeOf), ["700", "600", "700"]);
    assertEquals(Deno.readLinkSync(second.path("dist/link")), "bin/tool");
    await second.expect("build lint", { env: server.reader, stdout: /^(✓ \w+: up to date\n){3}$/ });

    first.remove("dist");
    await first.expect("--force build", { env: { ...server.writer, HOOK: "'replaced'" } });
    await using third = clone();
    await third.expect("ship", { env: server.reader, stdout: /"replaced"\n$/ });
  }, needs);
}

Deno.test("a result goes from one clone to another, on any system", async () => {
  await using server = await startTurborepoRemoteCache();
  await using first = clone();
  await using second = clone();
  await first.expect("lib", { env: server.writer });
  await second.expect("lib", { env: server.reader, stdout: lines(SHARED("lib")) });
  assertEquals(second.read("lib/index"), "code");
});

withNginx("a dependency that is rebuilt to the same bytes lets its dependents hit", async (server) => {
  await using first = clone();
  await using second = clone({ "lib.txt": "code\nand a comment" });
  await first.expect("build", { env: server.writer });
  assertOutcome(await second.shell("umask 077; duty --why build", { env: server.reader }), {
    stdout: lines(
      "lib runs because there is no record of an earlier run",
      "lib is not taken from the shared cache, because it has no entry for these inputs",
      SHARED("build"),
    ),
  });
});

for (const megabytes of [5, 40]) {
  Deno.test(`an upload of ${megabytes} MB that the server finds too large does not end the others`, async () => {
    await using server = await startTurborepoRemoteCache({ BODY_LIMIT: "100000" });
    await using project = new Project(
      `${CACHE_PRELUDE} export const big = duty({ outputs: ["big"] }, () => {
        const noise = crypto.getRandomValues(new Uint8Array(50_000));
        for (let i = 0; i < ${megabytes * 20}; i++) Deno.writeFileSync("big", noise, { append: true });
      });
      export const small = duty({ inputs: [] }, () => appears("warned"));`,
    );
    const running = project.start("big small", { env: server.writer });
    await running.prints("warning");
    project.write("warned");
    assertOutcome(await running.done, { stderr: /^duty: warning: .*too large.*A result is not uploaded\n$/ });
    assertEquals(server.blobs.length, 1);
  });
}

withNginx("a link that leaves the project and comes back in is not uploaded", async (server) => {
  await using project = new Project(
    `export const go = duty({ outputs: ["link"] }, 'ln -s "../$(basename "$PWD")/dutyfile.ts" link');`,
  );
  await project.expect("--why go", {
    env: server.writer,
    stdout: /go is not uploaded, because the link link .* leads out/,
  });
  assertEquals(server.blobs, []);
});

withNginx("a sound entry is not called damaged when .duty cannot be written", async (server) => {
  await using first = clone();
  await using second = clone({ ".duty": "" });
  await first.expect("lib", { env: server.writer });
  await second.expect("lib", {
    env: server.reader,
    stderr: /an entry cannot be written to .duty \(it is not a folder\)/,
  });
});

withNginx("a token that another has overridden is masked too", async (server) => {
  await using project = new Project(
    `export const config = { envFile: ".env" }; export const go = duty({}, "cat .env duty.yaml; exit 1");`,
    { ".env": "DUTY_TASKS_CACHE_TOKEN=in-env-file\n", "duty.yaml": "tasks:\n  cacheToken: in-config-file\n" },
  );
  await project.expect("go", { env: server.reader, code: 1, stdout: /TOKEN=\*\*\*\n.*\n.*cacheToken: \*\*\*\n/ });
});

unixTest("under TLS, an unknown authority is named, and HTTP/2 connections may be retired", async () => {
  await using project = new Project(
    `const each = Array.from({ length: 60 }, (_, i) => ["d" + i, duty({ inputs: [] }, () => log(i))]);
    export const duties = collection(Object.fromEntries(each));
    export const all = duty({ pre: [parallel(...each.map(([, it]) => it))] });`,
  );
  const certify = "openssl req -x509 -newkey rsa:2048 -nodes -days 1";
  const made = await project.shell(
    `${certify} -keyout ca.key -out ca.pem -subj /CN=ca && ${certify} -keyout key -out pem -subj /CN=cache` +
      " -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1",
  );
  assertEquals(made.code, 0, made.stderr);
  const files = `ssl_certificate ${project.path("pem")}; ssl_certificate_key ${project.path("key")}`;
  await using server = await startNginx(` ssl http2; ${files}; keepalive_requests 10`);
  const env = { ...server.writer, DUTY_TASKS_CACHE_URL: server.url.replace("http", "https") };
  await project.expect("duties.d0", { env, stderr: /^duty: warning: .*unknown authority.*DENO_CERT.*\n$/ });

  const trusting = { env: { ...env, DENO_CERT: project.path("ca.pem") }, stdout: ANY };
  await project.expect("--force all", trusting);
  project.remove(".duty");
  await project.expect("all", trusting);
  assertEquals([server.blobs.length, project.log.length], [60, 61]);
}, NGINX ? ["openssl"] : ["nginx"]);

withNginx("tar lists a blob", async (server) => {
  await using project = clone();
  await project.expect("lib", { env: server.writer });
  assertOutcome(await project.spawn(["tar", "-tzf", server.blobs[0]]).done, {
    stdout: lines("manifest.json", "seal.json", "outputs/lib/index"),
  });
});

withNginx("only a whole and real success is uploaded, and only with cacheWrite", async (server) => {
  await using project = clone();
  await project.expect("lib");
  for (
    const [args, HOOK, code] of [
      ["build", "ctx.run('exit 1')", 1],
      ["-z build", "ctx.run('exit 1')", 0],
      ["--dry build", "0", 0],
      ["--no-shared-cache build", "0", 0],
      ["build", "ctx.run('kill -INT 0; exec sleep 600')", 130],
      ["build", "Deno.removeSync('dist', { recursive: true })", 0],
      ["build", "put('src/tool', 'edited')", 0],
      ["build", "void Deno.stat('.').then(() => { throw new Error('astray'); })", 1],
      ["build", "Deno.symlinkSync('/nowhere', 'dist/link')", 0],
    ]
  ) {
    await project.expect(args, { env: { ...server.writer, HOOK }, code, stdout: ANY, stderr: ANY });
    assertEquals([server.blobs, project.log.pop()], [[], "build"], `${args}: ${HOOK}`);
    if (project.exists("dist")) project.remove("dist");
    project.write("src/tool", HOOK + args);
    project.write("log");
  }
  project.write("dist/leftover");
  await project.expect("build", { env: server.writer, stdout: ANY });
  await project.expect("lint", { env: server.reader });
  assertEquals(server.blobs, []);
});

withNginx("a token that may only read still reads after an upload is refused", async (server) => {
  await using first = clone();
  await using second = clone({ "src/tool": "other" });
  await first.expect("lib", { env: server.writer });
  await second.expect("lint build", {
    env: { ...server.writer, DUTY_TASKS_CACHE_TOKEN: READING_TOKEN },
    stdout: lines(SHARED("lib")),
    stderr: `duty: warning: the shared cache at ${server.url}: it answered 403 (the token may not do this). ` +
      "Nothing more is uploaded\n",
  });
});

withNginx("a restore from the shared cache leaves the user's files alone", async (server) => {
  await using first = clone();
  await using second = clone({ "lib/mine": "precious" });
  await first.expect("lib", { env: server.writer });
  await second.expect("--why lib", {
    env: server.reader,
    stdout: /lib is not restored, because lib\/mine is not its own/,
  });
  assertEquals([second.log, second.read("lib/mine")], [["lib"], "precious"]);
});

withNginx("a duty that has just failed here does not pass from the shared cache", async (server) => {
  await using project = new Project(`${CACHE_PRELUDE} export const lint = duty({ inputs: [] }, () => hook());`);
  await project.expect("lint", { env: server.writer });
  const failing = { env: { ...server.reader, HOOK: "throw new Error('flaky')" }, code: 1, stderr: /flaky/ };
  await project.expect("--force lint", failing);
  await project.expect("--why lint", {
    ...failing,
    stdout: /not taken from the shared cache, because its last run here/,
  });
});

withNginx("a key has the platform, unless the duty is portable", async (server) => {
  const code =
    `if (Deno.env.has("ELSEWHERE")) Object.defineProperty(Deno, "build", { value: { ...Deno.build, arch: "other" } });
    export const native = duty({ inputs: [] }, () => log("native"));
    export const anywhere = duty({ pre: [native], inputs: [], portable: true }, () => log("anywhere"));`;
  await using first = new Project(code);
  await using second = new Project(code);
  await first.expect("anywhere", { env: server.writer });
  await second.expect("anywhere", { env: { ...server.reader, ELSEWHERE: "1" }, stdout: ANY });
  assertEquals(second.log, ["native"]);
});

withNginx("the token and the secrets reach no output, command, state or blob", async (server) => {
  await using project = new Project(
    `export const leaky = duty({ inputs: ["dutyfile.ts"], inputEnv: ["*"], secrets: ["KEY"] }, async (ctx) => {
      console.log((await ctx.run("env", { silent: true })).output.includes("DUTY_TASKS_CACHE_TOKEN"));
      await ctx.run(sh\`echo \${ctx.config.tasks.cacheToken} \${ctx.config.tasks.cacheSecret}\`,
        { hide: false, silent: true });
      return [Deno.env.get("KEY"), ctx.config.tasks.cacheToken];
    });`,
  );
  const env = { ...server.writer, DUTY_TASKS_CACHE_SECRET: "signing-secret", KEY: "private-key" };
  const { stdout, stderr } = await project.expect("--debug leaky", {
    env,
    stdout: /false\n\*\*\* \*\*\*\n/,
    stderr: ANY,
  });
  const blob = await project.spawn(["tar", "-xzOf", server.blobs[0]]).done;
  assertMatch(blob.stdout, /"hmac"/);
  const everything = [stdout, stderr, blob.stdout, ...Object.values(filesIn(project, ".duty"))].join();
  assertEquals([server.token, "signing-secret", "private-key"].filter((secret) => everything.includes(secret)), []);
});
