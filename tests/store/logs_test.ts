// `--log` and `--clear-cache`.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { ANY, lines, Project, refused, scenario, unixTest } from "../support/project.ts";

const DUTIES = `export const build = duty({ inputs: ["a"], outputs: ["out"] }, "cp a out; echo warning: $(cat a) >&2");
  export const code = duty({ inputs: ["a"], params: { key: param.string({ secret: true, default: "hunter22" }) } },
    async (ctx, { key }) => {
      console.log("key is", key);
      await ctx.read("echo a value");
      await ctx.run(sh\`echo \${key}\`);
    });
  export const big = duty({ inputs: ["a"] }, "seq 400000");
  export const api = duty({ service: /up/ }, "echo up; sleep 600");
  export const probe = duty({ pre: [api] }, "true");
  export const plain = duty({}, "true");`;

unixTest("a log is that of the run whose result stands, also after a restore", async () => {
  await using project = new Project(DUTIES);
  await project.expect("--log build", refused("build has no log yet. To make one, run it with --force"));
  for (const text of ["1", "2", "1", "1"]) {
    project.write("a", text);
    await project.expect("-s build");
    await project.expect("--log build", { stdout: `warning: ${text}\n` });
  }
  await project.expect("--dry --force build", { stdout: ANY });
  assertEquals(project.read(".duty/v1/logs/build.log"), "warning: 1\n");
});

scenario("a log has what code and services print, and no secret", DUTIES, [
  ["-s code probe", "key is ***\n"],
  ["--log code", lines("key is ***", "***")],
  ["--log api", "up\n"],
  ["--log plain", refused(/plain has no log: only a duty with inputs/)],
], { a: "" });

scenario(
  "a log lacks the secrets of duties that are not in the run",
  `export const config = { envFile: ".env" };
  export const publish = duty({ secrets: ["*_TOKEN"] }, "true");
  export const test = duty({ inputs: [".env"] }, "cat .env");`,
  [["-s test", ""], ["--log test", "MY_TOKEN=***\n"]],
  { ".env": "MY_TOKEN=hunter22\n" },
);

unixTest("a log is bounded, and keeps its end", async () => {
  await using project = new Project(DUTIES, { a: "" });
  await project.expect("-s big");
  const log = project.read(".duty/v1/logs/big.log");
  assert(log.length <= 2 ** 20);
  assertMatch(log, /^duty: earlier output is left out\n\d+\n[^]*\n400000\n$/);
});

unixTest("a log that cannot be written is a warning, and one that is a link is not followed", async () => {
  await using project = new Project(DUTIES, { a: "1", mine: "mine" });
  await project.setUp("mkdir -p .duty/v1/logs; ln -s $PWD/mine .duty/v1/logs/build.log");
  await project.expect("-s build");
  assertEquals(project.read("mine"), "mine");
  await project.setUp("rm -r .duty; touch .duty");
  await project.expect("-s probe", { stderr: "duty: warning: cannot write to .duty: it is not a folder\n" });
});

unixTest("--clear-cache drops the results, and duty still knows its own files", async () => {
  await using project = new Project(DUTIES);
  const build = (text, stdout) => (project.write("a", text), project.expect("build", { stdout }));
  for (const text of "12") await build(text, /✓ cp/);
  await project.expect("--debug-info", { stdout: /- Cache: 2 stored results, 0.0 MB\n/ });
  await project.expect("--clear-cache", { stdout: "Dropped 2 stored results, 0.0 MB.\n" });
  await build("2", /up to date/);
  for (const text of "13") await build(text, /✓ cp/);
  await build("1", /restored/);
});

unixTest("outputs that were there first get one hint, with the fix", async () => {
  const dutyfile = `export const build = duty({ inputs: ["a"], outputs: ["dist"] }, "cp a dist");`;
  await using project = new Project(dutyfile, { a: "1", "dist/old": "" });
  const env = { CI: "1" };
  await project.expect("build", { env, stdout: ANY, stderr: /^duty: hint: build is not stored, .*clean: true\n$/ });
  project.write("a", "2");
  await project.expect("build", { env, stdout: "✓ cp a dist\n" });
});
