import { assertMatch } from "@std/assert";
import { checkImportingProjects, checkPlainProject, copyOfCheckout, copyRelease, NAME } from "../../support/forms.ts";
import { COUNTING_CHILD, COUNTING_DUTY, interruptOnce } from "../../support/interrupt.ts";
import { ANY, assertOutcome, DENO, DUTY, Project, unixTest } from "../../support/project.ts";
import { Terminal } from "../../support/terminal.ts";

const SUCCESS = { stdout: ANY, stderr: ANY };

unixTest("from a checkout, which no run changes", async () => {
  await using copy = await copyOfCheckout();
  const command = [DENO, "run", "-A", copy.path("mod.ts")];
  await checkPlainProject(command);
  await checkImportingProjects(command);
  await using project = new Project(
    'import isNumber from "npm:is-number@7.0.0"; export default duty(() => console.log(isNumber(1)));',
  );
  assertOutcome(await project.spawn(command).done, { stdout: "true\n", stderr: ANY });
  assertOutcome(await copy.shell("git status --porcelain --ignored -- . ':!bin'"), {});
}, ["git"]);

unixTest("the release, through deno install -g, with no package to download", async () => {
  await using home = new Project();
  await copyRelease(home.path("release"));
  assertOutcome(
    await home.shell("deno install -gA --root installed -n duty -c release/deno.json release/cli.ts"),
    SUCCESS,
  );
  const env = { DENO_DIR: home.path("empty"), NPM_CONFIG_REGISTRY: "http://127.0.0.1:1/" };
  await checkPlainProject([home.path("installed/bin/duty")], env);
  await checkImportingProjects([home.path("installed/bin/duty")]);
});

unixTest("through deno install -g, from a clone", async () => {
  await using copy = await copyOfCheckout();
  await using home = new Project();
  const script =
    `git clone -q "file://$URL" duty && cd duty && deno install -gA --root ../installed -n duty -c deno.json cli.ts`;
  assertOutcome(await home.shell(script, { env: { URL: copy.root } }), SUCCESS);
  await checkPlainProject([home.path("installed/bin/duty")]);
  await checkImportingProjects([home.path("installed/bin/duty")]);
  assertOutcome(await home.shell("cd duty && deno install -gA --root ../bare -n duty cli.ts"), SUCCESS);
  await checkPlainProject([home.path("bare/bin/duty")]);
}, ["git"]);

unixTest("from the tarball of deno pack", async () => {
  await using copy = await copyOfCheckout();
  await using home = new Project(undefined, { "package.json": "{}" });
  assertOutcome(await copy.spawn([DENO, "pack", "--output", home.path("duty.tgz")]).done, SUCCESS);
  assertOutcome(await home.shell("npm install --no-audit --no-fund ./duty.tgz"), SUCCESS);
  const command = [DENO, "run", "-A", home.path(`node_modules/${NAME}/cli.js`)];
  await checkPlainProject(command);
  await checkImportingProjects(command);
  home.write(
    "dutyfile.ts",
    `import { duty } from "${NAME}";
    export default duty(() => console.log(import.meta.resolve("${NAME}")));`,
  );
  assertOutcome(await home.spawn(command).done, { stdout: new RegExp(`node_modules/${NAME}/mod.js\n$`) });
}, ["git", "npm"]);

const TASKS = JSON.stringify({
  tasks: {
    duty: `deno run -A '${DUTY.at(-1)}'`,
    test: "deno task -q duty test",
    go: `deno run -A '${DUTY.at(-1)}' go`,
  },
});

unixTest("through deno task, with arguments and the exit code", async () => {
  await using project = new Project(
    `export const test = duty({ params: { rest: param.rest() } },
    (ctx, { rest }) => (console.log(rest.join("|")), ctx.run("exit 6", { silent: true })));`,
    { "deno.json": TASKS },
  );
  project.command = [DENO, "task", "-q"];
  await project.expect(["duty", "test", "--", "-x", "a b", "$HOME"], { code: 6, stdout: "-x|a b|$HOME\n" });
  await project.expect("test a -- -q", { code: 6, stdout: "a|-q\n" });
  await checkPlainProject([DENO, "task", "-q", "--cwd=.", "--config", project.path("deno.json"), "duty"]);
});

for (const task of ["duty go", "go"]) {
  unixTest(`Ctrl-C through deno task ${task} counts once`, async () => {
    await using project = new Project(COUNTING_DUTY, { ...COUNTING_CHILD, "deno.json": TASKS });
    using terminal = await Terminal.open(project);
    terminal.start(`deno task -q ${task}`);
    await interruptOnce(project, () => terminal.press("C-c"), () => terminal.finish());
    assertMatch(await terminal.finish(), /✓ Clean-up\nexit 130$/);
  }, ["tmux"]);
}
