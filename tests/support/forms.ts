// What every way of shipping duty must do, from a folder outside the checkout.
import { assertEquals } from "@std/assert";
import { join } from "@std/path";
import { cpSync } from "node:fs";
import config from "../../deno.json" with { type: "json" };
import { COUNTING_CHILD, COUNTING_DUTY, interruptOnce } from "./interrupt.ts";
import { ANY, assertOutcome, DENO, lines, Project, ROOT, TESTED } from "./project.ts";

// Without type syntax, which binaries built on a Deno before 2.8.2 cannot strip.
const DUTYFILE = `import { duty as pinned } from "jsr:@x/duty";
import { basename } from "node:path";
import { word } from "./local.ts";
export const clean = pinned("Delete it.", (ctx) =>
  ctx.run(sh\`echo \${word} \${ctx.config.greeting} \${basename("a/b")}\`));
export const all = duty({ pre: [parallel(clean, (ctx) => ctx.run(() => 0, { silent: true }))], inputs: ["local.ts"] },
  (ctx) => ctx.defer(() => {}));
export const fail = duty((ctx) => ctx.run("exit 7", { timeout: 600 }));
export const boom = duty(() => { throw new Error("boom"); });`;

/** Only a release knows the `name` that a publisher has chosen. */
export async function checkPlainProject(command, env = {}, name = "@x/duty") {
  await using project = new Project(DUTYFILE, {
    "local.ts": 'export const word = "local";',
    "duty.yaml": "greeting: hi",
    "b.toml": 'greeting = "ho"',
  });
  project.write("dutyfile.ts", project.read("dutyfile.ts").replaceAll("@x/duty", name));
  project.command = command;
  await project.expect("clean", { env, stdout: "✓ echo local hi b\n", stderr: /^(.*(Download|Initialize).*\n)*$/ });
  await project.expect("--config b.toml -f custom={{output|upper}} clean", { env, stdout: "LOCAL HO B\n" });
  await project.expect("--complete -- clean", { env, stdout: /^all\nboom\nclean\n/ });
  await project.expect("--completion zsh", { env, stdout: /^#compdef duty/ });
  await project.expect("-s all", { env });
  await project.expect("all", { env, stdout: /✓ all: up to date\n$/ });
  await project.expect("fail", { env: { ...env, FORCE_COLOR: "1" }, code: 7, stdout: /\[31m✗.* \(7\)\n$/ });
  await project.expect("boom", { env, code: 1, stderr: /^duty: boom: Error: boom\n {4}at dutyfile.ts:10:\d+\n$/ });
  const watching = project.start("--watch clean", { env });
  await watching.prints("watching for changes");
  project.write("local.ts", 'export const word = "edited";');
  await watching.prints("echo edited");
}

const IMPORTING = `import { shout } from "words";
log("top");
export const go = duty({ params: { rest: param.rest() } }, async (ctx, { rest }) => {
  const { default: isNumber } = await import("is-number");
  console.log(shout(rest.join("|")), isNumber(1), ctx.invokedFrom.slice(ctx.cwd.length));
  await ctx.run("cat; exit 5", { capture: "none", silent: true });
});`;
const WORDS = "export const shout = (text) => text.toUpperCase();";

export function importingProject(kind) {
  const imports = { words: "./lib/words.js", "is-number": "npm:is-number@7.0.0" };
  const files = {
    "deno.jsonc": { "deno.jsonc": `// Ours.\n${JSON.stringify({ imports })}`, "lib/words.js": WORDS },
    "an import map file": {
      "deno.json": '{"importMap": "./lib/map.json"}',
      "lib/map.json": JSON.stringify({ imports: { ...imports, words: "./words.js" } }),
      "lib/words.js": WORDS,
    },
    "package.json": {
      "package.json": JSON.stringify({ dependencies: { words: "1", "is-number": "7" } }),
      "node_modules/words/package.json": '{"name": "words", "version": "1.0.0", "type": "module", "main": "index.js"}',
      "node_modules/words/index.js": WORDS,
      "node_modules/is-number/package.json": '{"name": "is-number", "version": "7.0.0"}',
      "node_modules/is-number/index.js": "module.exports = (n) => n === 1;",
    },
  }[kind];
  return new Project(IMPORTING, { ...files, "sub/.keep": "" });
}

/** A project's own imports work, with arguments, input, signals and exit code intact, and one run of the top level. */
export async function checkImportingProjects(command, env = {}) {
  for (const kind of ["deno.jsonc", "an import map file", "package.json"]) {
    await using project = importingProject(kind);
    project.command = command;
    const stdout = lines("A B|--QUIET|-- true /sub", "input");
    await project.expect(["go", "--", "a b", "--quiet", "--"], {
      env,
      cwd: "sub",
      stdin: "input\n",
      code: 5,
      stdout,
      stderr: /^(.*Download.*\n)*$/,
    });
    assertEquals(project.log, ["top"]);
    await project.expect("--complete --", { env, stdout: "go\n" });
    project.dutyfile(`export default duty({ fmt: "custom={{ code }}" }, (ctx) => ctx.run("true"));`);
    await project.expect("", { env, stdout: "0\n", stderr: ANY });
  }
  await checkImportingMembers(command, env);
  for (const send of ["signal", "signalGroup"]) {
    await using project = importingProject("deno.jsonc");
    project.command = command;
    project.dutyfile(`import "words";${COUNTING_DUTY}`);
    project.write("child.sh", COUNTING_CHILD["child.sh"]);
    const running = project.start("go", { env });
    await interruptOnce(project, () => running[send]("SIGINT"), () => running.done);
    assertOutcome(await running.done, { code: 130, stdout: ANY, stderr: ANY });
  }
}

const NPM_MEMBER = {
  "a/package.json": '{"name": "a", "dependencies": {"words": "1"}}',
  "a/node_modules/words/package.json": '{"name": "words", "version": "1.0.0", "type": "module", "main": "index.js"}',
  "a/node_modules/words/index.js": WORDS,
};
const MEMBER_FILES = {
  npm: { "package.json": '{"workspaces": ["a"]}', ...NPM_MEMBER },
  "the members option, and no config at the root": NPM_MEMBER,
  deno: {
    "deno.json": '{"workspace": ["a"]}',
    "a/deno.json": '{"imports": {"words": "./words.js"}}',
    "a/words.js": WORDS,
  },
  "the members option": {
    "deno.json": '{"imports": {"root": "./root.js"}}',
    "root.js": "",
    "a/deno.json": '{"imports": {"words": "./words.js"}}',
    "a/words.js": WORDS,
  },
};

/** A member's dutyfile imports what its own manifest gives. What the root's did to the process does not add up. */
async function checkImportingMembers(command, env) {
  for (const [kind, files] of Object.entries(MEMBER_FILES)) {
    await using project = new Project(undefined, files);
    project.command = command;
    project.write(
      "dutyfile.ts",
      `import { workspace } from "@x/duty"; ${"root.js" in files ? 'import "root";' : ""}
      Deno.env.set("MARKS", (Deno.env.get("MARKS") ?? "") + "m");
      export default workspace(undefined, ${kind.startsWith("the members option") ? '{ members: ["a"] }' : "{}"});`,
    );
    project.write(
      "a/dutyfile.ts",
      `import { duty } from "jsr:@x/duty"; import { shout } from "words";
      export const go = duty((ctx) => console.log(shout(Deno.env.get("MARKS")), ctx.invokedFrom === ctx.cwd));`,
    );
    await project.expect("go", { env, cwd: "a", stdout: "M true\n", stderr: /^(.*Download.*\n)*$/ });
  }
}

/** The name in deno.json, which whoever publishes has changed. */
export const NAME = config.name;

/** Builds the release into `folder`, from the checkout in `root`. */
export async function build(folder, root = ROOT, env = {}) {
  await using project = new Project();
  const argv = [DENO, "run", "-A", join(root, "scripts/build/main.ts"), folder];
  assertOutcome(await project.spawn(argv, { env }).done, { stderr: ANY });
}

/** Puts the release into `folder`: the one under test, if that is one, so that all tests share one build. */
export async function copyRelease(folder) {
  if (TESTED === ROOT) await build(folder);
  else cpSync(TESTED, folder, { recursive: true });
}

/** The working tree as a git repository of its own, so that changes that are not committed yet are tested too. */
export async function copyOfCheckout() {
  const copy = new Project();
  for (const name of [...config.publish.include, "scripts", "package.json", "dutyfile.ts", ".gitignore"]) {
    cpSync(join(ROOT, name), copy.path(name), { recursive: true });
  }
  for (const args of [["init", "-q"], ["add", "-A"], ["commit", "-qm", "copy"]]) {
    const identity = ["-c", "user.name=test", "-c", "user.email=test@example.com"];
    assertOutcome(await copy.spawn(["git", ...identity, ...args]).done, { stderr: ANY });
  }
  return copy;
}
