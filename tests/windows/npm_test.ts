// The npm package, installed by npm and started through its .cmd shim.
import { assertEquals } from "@std/assert";
import { writeTarball } from "../../scripts/npm/pack.ts";
import { planLaunch } from "../../src/process/launch.ts";
import { which } from "../../src/process/which.ts";
import { copyRelease } from "../support/forms.ts";
import { ANY, assertOutcome, DENO, Project } from "../support/project.ts";
import { AWKWARD_WORDS, windowsTest } from "./support.ts";

const json = JSON.stringify;

/** Runs a `.cmd` program as duty would. */
async function runCmd(project, command, folder = ".") {
  const [cwd, env] = [project.path(folder), project.environment()];
  const { argv: [program, ...args] } = planLaunch({ command, cwd }, { os: "windows", env, which });
  const { code, ...streams } = await new Deno.Command(program, { args, cwd, env, windowsRawArguments: true }).output();
  return { code, stdout: new TextDecoder().decode(streams.stdout), stderr: new TextDecoder().decode(streams.stderr) };
}

windowsTest("the npm package works through its shim", async () => {
  await using project = new Project(undefined, {
    "my app/package.json": json({ type: "module", scripts: { test: "echo tested> log" } }),
  });
  await copyRelease(project.path("release"));
  const tarball = await writeTarball(project.path("release"), project.root);
  const install = ["npm", "install", "-D", "--offline", "--omit=optional", "--ignore-scripts", "--no-audit", tarball];
  assertOutcome(await runCmd(project, install, "my app"), { stdout: ANY, stderr: ANY });
  const duty = (args, folder = "my app") =>
    runCmd(project, [project.path("my app/node_modules/.bin/duty.cmd"), ...args], folder);

  assertOutcome(await duty(["--init"]), { stdout: /Try: npx --no-install duty/ });
  assertOutcome(await duty(["test"]), { stdout: /✓ npm run test/ });
  assertEquals(project.read("my app/log"), "tested\r\n");

  // So far it took the Deno on PATH. This stands for the optional package, which would be a download.
  const packaged = `my app/node_modules/@deno/win32-${process.arch}`;
  project.write(`${packaged}/package.json`, "{}");
  Deno.copyFileSync(DENO, project.path(`${packaged}/deno.exe`));
  project.write("my app/node_modules/dep/index.js", 'exports.word = "dep";');
  project.write("my app/node_modules/dep/package.json", "{}");
  project.write(
    "my app/dutyfile.ts",
    `import { duty, param } from "@x/duty"; import { word } from "dep";
    export default duty({ params: { rest: param.rest() } }, (ctx, { rest }) => {
      console.log(word, Deno.execPath().includes("@deno"), Symbol.for("duty.launched") in globalThis, JSON.stringify(rest));
      return ctx.run("exit 3", { silent: true });
    });`,
  );
  const expected = { code: 3, stdout: `dep true true ${json(AWKWARD_WORDS)}\n` };
  assertOutcome(await duty(["--", ...AWKWARD_WORDS], "MY APP"), expected);
  project.write("my app/deno.json", "{}");
  assertOutcome(await duty(["--", ...AWKWARD_WORDS], "MY APP"), expected);
}, ["node", "npm"]);
