// The npm package, installed by the real package managers on a machine that has Node and no Deno.
import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import config from "../../../deno.json" with { type: "json" };
import manifest from "../../../package.json" with { type: "json" };
import { writeTarball } from "../../../scripts/npm/pack.ts";
import { installFromNpm } from "../../../scripts/npm_tools.ts";
import { outputOf } from "../../../scripts/output_of.ts";
import { stat } from "../../../src/core/path.ts";
import { which } from "../../../src/process/which.ts";
import { checkImportingProjects, checkPlainProject, copyOfCheckout, copyRelease, NAME } from "../../support/forms.ts";
import { COUNTING_CHILD, COUNTING_DUTY, interruptOnce } from "../../support/interrupt.ts";
import { MANAGER_ENV, managerCommand } from "../../support/managers.ts";
import { ANY, assertOutcome, DENO, Project, unixTest } from "../../support/project.ts";
import { until } from "../../support/running.ts";
import { Terminal } from "../../support/terminal.ts";

const json = JSON.stringify;
/** An install from git is a whole build. */
const INSTALL_MS = 300_000;
const SCRIPTS = { test: "echo tested >> log" };

class NodeProject extends Project {
  override command = [this.path("node_modules/.bin/duty")];

  constructor(files = {}) {
    super(undefined, { "package.json": json({ name: "app", type: "module", scripts: SCRIPTS }), ...files });
    for (const name of ["node", "npm", "npx"]) this.install(name, [which(name)]);
  }

  override environment(extra = {}) {
    const folders = Deno.env.get("PATH").split(":").filter((folder) => !stat(join(folder, "deno")));
    const npm = { npm_config_prefer_offline: "true", npm_config_audit: "false" };
    return super.environment({ PATH: [this.path("bin"), ...folders].join(":"), ...npm, ...MANAGER_ENV, ...extra });
  }

  /** Runs a script, without the `duty` that `shell` puts on PATH. */
  async sh(script, env?) {
    const outcome = await this.spawn(["sh", "-ec", script], { env, limitMs: INSTALL_MS }).done;
    assertOutcome(outcome, { stdout: ANY, stderr: ANY });
    return outcome.stdout;
  }

  get manifests() {
    const names = [...Deno.readDirSync(this.root)].map(({ name }) => name).filter((name) =>
      /lock|\.jsonc?$/.test(name)
    );
    return Object.fromEntries(names.map((name) => [name, this.read(name)]));
  }

  /** Follows the advice of `--init`. */
  async checkFirstSteps(duty, env?) {
    const before = this.manifests;
    assertMatch(await this.sh(`${duty} --init`, env), new RegExp(`Try: ${duty} --list$`, "m"));
    assertMatch(await this.sh(`${duty} test`, env), /✓ \w+ run test/);
    assertEquals([this.log, this.manifests], [["tested"], before]);
  }
}

const IMPORTING = `import { duty, param } from "${NAME}";
import isNumber from "is-number";
import { word } from "lib";
export default duty({ params: { rest: param.rest() } }, (_ctx, { rest }) =>
  console.log(word, isNumber(1), rest.join("|"), Reflect.has(globalThis, Symbol.for("duty.launched"))));`;

const TYPED = `import { duty, param, sh } from "${NAME}";
import * as testing from "${NAME}/testing";
const commands = ["a", "b"];
export const all = duty({}, ...commands);
export const one = duty({ params: { n: param.integer() } }, (ctx, { n }) => {
  // @ts-expect-error It is a number.
  n.trim();
  return ctx.run(sh\`echo \${n} \${Object.keys(testing)}\`);
});`;

Deno.test("package.json agrees with deno.json", () => {
  assertEquals([manifest.version, manifest.license], [config.version, config.license]);
});

unixTest("the npm package's tarball", async (test) => {
  await using home = new Project();
  await copyRelease(home.path("release"));
  const TARBALL = await writeTarball(home.path("release"), home.root);
  await using project = new NodeProject({
    "package.json": json({ type: "module", scripts: SCRIPTS }),
    "lib/package.json": json({ name: "lib", version: "1.0.0", main: "index.ts" }),
    "lib/index.ts": 'export { word } from "./word";',
    "lib/word.ts": 'export const word: string = "ours";',
  });

  await test.step("works under npm", async () => {
    await project.sh(`npm install -D --ignore-scripts "$TARBALL" is-number@7.0.0 ./lib`, { TARBALL });
    await project.checkFirstSteps("npx --no-install duty");
  });

  await test.step("has types that pass tsc, with and without the DOM's", async () => {
    project.write("typed.ts", TYPED);
    const tsc = `${await installFromNpm("typescript", { typescript: "5.9.3" })}/typescript/bin/tsc`;
    const common = ["node", tsc, "--noEmit", "--strict", "--skipLibCheck", "false", "dutyfile.ts", "typed.ts"];
    const settings = ["--module nodenext --lib es2022", "--module esnext --moduleResolution bundler --target es2020"];
    for (const flags of settings) assertOutcome(await project.spawn([...common, ...flags.split(" ")]).done, {});
  });

  await test.step("imports the project's packages in the first process, and writes no manifest", async () => {
    project.write("dutyfile.ts", IMPORTING);
    for (const files of [{}, { "deno.json": "{}" }, { "deno.lock": '{"version":"5"}' }]) {
      for (const [name, text] of Object.entries(files)) project.write(name, text);
      const before = project.manifests;
      await project.expect(["--", "a b", "--quiet", "$x"], { cwd: "lib", stdout: "ours true a b|--quiet|$x true\n" });
      assertEquals(project.manifests, before);
    }
    for (const name of ["deno.json", "deno.lock"]) project.remove(name);
  });

  await test.step("does not send its user to Deno for a missing package", async () => {
    const advice = { gone: /is not installed/, "npm:gone@1": /is not installed/, duty: new RegExp(NAME) };
    for (const [name, stderr] of Object.entries(advice)) {
      project.write("dutyfile.ts", `import "${name}";`);
      assertNotMatch((await project.expect("--list", { code: 1, stderr })).stderr, /deno (add|install)/);
    }
  });

  await test.step("passes on one Ctrl-C once, under npx too", async () => {
    project.dutyfile(COUNTING_DUTY);
    project.write("child.sh", COUNTING_CHILD["child.sh"]);
    using terminal = await Terminal.open(project);
    for (const duty of ["node_modules/.bin/duty", "npx --no-install duty"]) {
      await project.sh("rm -f log release");
      terminal.start(`${duty} go next`);
      await interruptOnce(project, () => terminal.press("C-c"), () => until(() => project.log.includes("clean-up")));
      assertMatch(await terminal.finish(), /exit 130$/m);
    }
  });

  await test.step("stops when its launcher is killed", async () => {
    await project.sh("rm -f log release");
    const running = project.start("go next");
    await until(() => project.log.includes("ready"));
    running.signal("SIGKILL");
    await running.done;
    assertEquals(project.log, ["ready", "clean-up"]);
  });

  await test.step("works installed globally, on every kind of project", async () => {
    await using other = new NodeProject();
    await other.sh(`npm install -g --prefix . --ignore-scripts "$TARBALL"`, { TARBALL });
    await other.checkFirstSteps("duty");
    await Promise.all([checkPlainProject, checkImportingProjects].map((check) => check([other.path("bin/duty")])));
  });

  await test.step("without its optional dependencies, uses the deno on PATH or says what to do", async () => {
    await using other = new NodeProject();
    await other.sh(`npm install -D --omit=optional "$TARBALL"`, { TARBALL });
    await other.expect("--init", { code: 1, stderr: /--include=optional[^]*apk add deno/ });
    other.install("deno", [DENO]);
    await other.checkFirstSteps("npx --no-install duty");
  });

  const registry = (await outputOf("npm", ["config", "get", "registry"])).trim();
  const env = { TARBALL, YARN_ENABLE_SCRIPTS: "0", YARN_NPM_REGISTRY_SERVER: registry };
  for (
    const [title, install, duty] of [
      ["pnpm", 'pnpm add -D --ignore-scripts "$TARBALL"', "pnpm duty"],
      ["Yarn 4", `touch yarn.lock; yarn add -D "${NAME}@file:$TARBALL"`, "yarn duty"],
      ["Bun", 'bun add -D --ignore-scripts "$TARBALL"', "bun run duty"],
    ]
  ) {
    await test.step(`works under ${title}, with scripts off`, async () => {
      await using other = new NodeProject();
      other.install(duty.split(" ")[0], await managerCommand(title));
      await other.sh(install, env);
      await other.checkFirstSteps(duty);
    });
  }
}, ["npm", "tmux"]);

unixTest("npm installs the package from a git URL, and the launcher tells if that has not built it", async () => {
  await using copy = await copyOfCheckout();
  await using project = new NodeProject();
  await project.sh('npm install -D "git+file://$URL"', { URL: copy.root });
  await project.checkFirstSteps("npx --no-install duty");
  assert(!project.exists(`node_modules/${manifest.name}/src`));
  const unbuilt = await project.spawn(["node", copy.path(manifest.bin.duty)]).done;
  assertOutcome(unbuilt, { code: 1, stderr: /"prepare" script[^]*duty pack out=FOLDER/ });
}, ["git", "npm"]);
