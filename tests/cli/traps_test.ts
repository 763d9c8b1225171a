// What a released dutyfile or command line does stays, so these traps are warnings.
import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { warningOfDescription } from "../../src/define/description_check.ts";
import { ANY, Project, refused, scenario, unixTest } from "../support/project.ts";
import { onTerminal } from "../support/terminal.ts";

const DUTIES = `export const man = duty("mkdir -p man", "true");
  export const serve = duty({ params: { host: "here", port: 80, force: false } },
    (_, args) => console.log(Object.values(args).join()));
  export const bare = duty({ params: { port: 80, quick: false } }, () => {});
  export const idle = duty(() => sh\`exit 1\`);
  export const rust = duty({}, "exit 3");
  export const own = duty({ workdir: "go" }, "exit 3");
  export const go = duty({ workdir: "go", pre: [rust] }, "true");
  export const goes = duty({ workdir: "go", pre: [own] }, "true");`;
const warned = (stdout, message) => ({ stdout, stderr: `duty: warning: ${message}\n` });

scenario("duty warns of what was probably not meant", DUTIES, {
  "man": warned(
    "✓ true\n",
    'man: "mkdir -p man" is its description, and is not run. To run it, write duty({}, "mkdir -p man", …)',
  ),
  "serve -p 9000": warned("9000,80,false\n", "serve: -p is duty's own --progress. For the parameter, write --port"),
  "serve -p": "here,80,false\n",
  "serve -p bare -q": "here,80,false\n",
  "bare 1 -p 9000": refused("bare: -p is duty's own --progress. For the parameter, write --port"),
  "serve force=flase": warned(
    "here,80,true\n",
    'serve: force is taken as true, though "flase" is neither a yes nor a no',
  ),
  "idle": warned("", "idle: it has returned a command, and not run it. Write ctx.run(sh`…`)"),
  "--events dutyfile.ts idle": refused(/--events would overwrite .*dutyfile.ts/),
  "--events - idle": refused(/--events needs a file/),
  "serve force=off": "here,80,false\n",
  "go": {
    code: 3,
    stdout: ANY,
    stderr: /^duty: hint: rust ran in go, the workdir of go\. .* give go inherit: false\n$/,
  },
  "goes": { code: 3, stdout: ANY },
}, { "go/.keep": "" });

scenario(
  "a script's text as the description of the duty that runs it is no mistake",
  'export const a = duty("tsc -b", "npm run a");',
  {
    "--dry a": "npm run a\n",
  },
  { "package.json": '{"scripts": {"a": "tsc -b"}}' },
);

Deno.test("a description is taken for a command only if it plainly is one", () => {
  const commands = [
    "mkdir -p man",
    "npm ci",
    "make man",
    "./configure",
    "cd web && make",
    "A=1 run",
    "protoc --go_out=. x",
  ];
  const prose = [
    "build the docs",
    "test with -race",
    "make a release",
    "lint",
    "go to the top",
    "cargo build",
    "docker images, pruned",
  ];
  const isCommand = (text) => warningOfDescription(text, [["cargo", "build", "-q"]], "nowhere") !== undefined;
  assertEquals([...commands, ...prose].filter(isCommand), commands);
});

onTerminal("on a terminal, --dry after one of several duties says that the others run", DUTIES, async (terminal) => {
  terminal.start("duty serve bare --dry");
  assertMatch(
    await terminal.finish(),
    /^duty: warning: --dry holds only for bare, so serve will really run[^]*here,80/,
  );
  terminal.start("duty --dry serve bare --dry; echo second");
  assertNotMatch(await terminal.shows(/second\nexit/), /warning/);
});

unixTest("as in Invoke: ctx.cd knows ~, hide takes null, and -T is in the config", async () => {
  await using project = new Project(
    `export const go = duty(async (ctx) => {
      using _ = ctx.cd("~/sub");
      await ctx.run("basename $(pwd)", { hide: null, silent: true });
      console.log(ctx.config.timeouts.command);
    });`,
    { "home/sub/.keep": "" },
  );
  const { denoDir } = JSON.parse((await project.spawn(["deno", "info", "--json"]).done).stdout);
  await project.expect("-T 50 go", { env: { HOME: project.path("home"), DENO_DIR: denoDir }, stdout: "sub\n50\n" });
});
