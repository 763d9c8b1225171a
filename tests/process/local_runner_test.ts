import { assertEquals } from "@std/assert";
import { lines, Project, scenario, unixTest } from "../support/project.ts";

const tool = (name) => `#!/bin/sh\necho ${name}`;

scenario(
  "PATH has each node_modules/.bin from the command's folder upward, nearest first",
  `export const go = duty({ workdir: "packages/web/src", capture: "none", silent: true }, async (ctx) => {
    await ctx.run("tool; hoisted");
    await ctx.run(["tool"]);
    console.log((await ctx.run(["tool"], { capture: "both", env: { OTHER: undefined } })).output.trim());
    await ctx.run(["tool"], { workdir: "packages" });
    await ctx.run("mkdir -p node_modules/.bin; cp ../../../new node_modules/.bin; new");
    await ctx.run("echo $PATH", { env: { PATH: "/bin" } });
    const runner = { start: ({ env }) => (console.log(env), { exited: Promise.resolve(0), stop() {} }) };
    await ctx.run("tool", { runner });
  });`,
  { go: lines("web", "hoisted", "web", "web", "root", "new", "/bin", "{}") },
  {
    "node_modules/.bin/tool": tool("root"),
    "node_modules/.bin/hoisted": tool("hoisted"),
    "packages/web/node_modules/.bin/tool": tool("web"),
    "packages/web/src/index.ts": "",
    "new": tool("new"),
  },
);

scenario(
  "a tool of node_modules/.bin that exits with 127 is not taken for a missing one",
  `export const go = duty((ctx) => ctx.run(["tool"], { workdir: "web" }));`,
  { go: { code: 127, stdout: "✗ tool (127)\n" } },
  { "web/node_modules/.bin/tool": "#!/bin/sh\nexit 127" },
);

unixTest("a real pty takes any input without an echo, and has a size", async () => {
  await using project = new Project(
    `export const go = duty({ pty: true, fallback: false, silent: true }, async (ctx) => {
    const outputOf = async (...call) => log((await ctx.run(...call)).output.trim());
    for (const stdin of ["", "a b", "a b\\n", "a\\nb", "x".repeat(9000)]) await outputOf("test -t 0 && wc -c",
      { stdin });
    await outputOf("read word < /dev/tty; echo got $word", { stdin: "secret\\n" });
    await outputOf("stty size", { inStream: false });
    await outputOf("stty size", { watchers: [new Responder({ pattern: /never/, response: "" })] });
    log((await ctx.run("kill -TERM $$", { nofail: true, inStream: false })).code);
  });`,
  );
  await project.expect("go", { env: { TMPDIR: project.root } });
  assertEquals(project.log, ["0", "3", "4", "3", "9000", "got secret", "24 80", "24 80", "143"]);
  assertEquals([...Deno.readDirSync(project.root)].filter(({ name }) => name.startsWith("duty-")), []);
}, ["script"]);

scenario(
  "sudo-rs's prompt does not stay in the output",
  `export const go = duty({ silent: true }, async (ctx) => {
    console.log(JSON.stringify((await ctx.sudo("echo Password: own", { password: "s3cret" })).output));
  });`,
  { go: '"Password: own\\n"\n' },
  {
    "bin/sudo": `#!/bin/sh
while [ "$1" != -- ]; do [ "$1" = -p ] && prompt=$2; shift; done; shift
printf '[sudo: %s] Password: ' "$prompt" >&2; read -r typed; [ "$typed" = s3cret ] && exec "$@"`,
  },
);
