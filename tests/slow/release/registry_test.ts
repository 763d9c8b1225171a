// The release as users of JSR get it, through a registry on loopback.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { Registry } from "../../../scripts/registry.ts";
import {
  build,
  checkImportingProjects,
  checkPlainProject,
  copyOfCheckout,
  copyRelease,
  NAME,
} from "../../support/forms.ts";
import { ANY, assertOutcome, DENO, Project, unixTest } from "../../support/project.ts";

const SUCCESS = { stdout: ANY, stderr: ANY };

unixTest("from JSR, with an empty cache, also for a dutyfile that is pinned to another version", async () => {
  await using registry = new Registry();
  await using copy = await copyOfCheckout();
  await using home = new Project();
  const env = { JSR_URL: registry.url, DENO_DIR: home.path("deno"), XDG_CACHE_HOME: home.path("cache") };
  await copyRelease(home.path("release"));
  await registry.publish(home.path("release"));
  await registry.publish(copy.root, "--set-version=0.0.1", "--allow-dirty", "--no-check");

  const command = [DENO, "run", "-A", `jsr:${NAME}`];
  await using project = new Project(undefined, {
    "dutyfile.ts": `import { duty, Failure, param, parallel, sh } from "jsr:${NAME}@0.0.1";
      const inner = duty({ params: { n: param.integer() } }, (ctx, { n }: { n: number }) => ctx.run(sh\`exit \${n}\`));
      export const clean = duty({ pre: [parallel(inner.with({ n: 0 }))] },
        () => inner.run({ n: 3 }).catch((error) => console.log(error instanceof Failure)));`,
  });
  project.command = command;
  await project.expect("clean", { env, stdout: "✓ exit 0\n✗ exit 3 (3)\ntrue\n", stderr: /0\.0\.1\/mod\.ts/ });
  await checkImportingProjects(command, env);
  // The first run has fetched all that any other needs.
  await checkPlainProject([DENO, "run", "-A", "--cached-only", `jsr:${NAME}`], env, NAME);

  project.write(
    "dutyfile.ts",
    `import { duty } from "jsr:${NAME}"; duty({ params: { n: 1 } }, (_, { n }) => n.trim());`,
  );
  const checked = await project.spawn([DENO, "check", "dutyfile.ts"], { env }).done;
  assertOutcome(checked, { code: 1, stderr: /'trim' does not exist on type 'number'/ });
}, ["git"]);

unixTest("a publisher changes only the name in deno.json", async (test) => {
  await using registry = new Registry();
  await using copy = await copyOfCheckout();
  await using home = new Project();
  const env = { JSR_URL: registry.url, DENO_DIR: home.path("deno"), XDG_CACHE_HOME: home.path("cache") };
  copy.write("deno.json", JSON.stringify({ ...JSON.parse(copy.read("deno.json")), name: "@acme/chores" }));
  await build(home.path("release"), copy.root);
  await registry.publish(home.path("release"));
  const command = [DENO, "run", "-Aq", "jsr:@acme/chores"];

  await test.step("the starter, the types and the README have the new name", async () => {
    await using project = new Project();
    const advice = /"deno task duty", add this line to "tasks" in deno.json:\n.*jsr:@acme\/chores/;
    assertOutcome(await project.spawn([...command, "--init"], { env }).done, { stdout: advice });
    assertOutcome(await project.spawn([...command, "--list"], { env }).done, { stdout: /\w/ });
    for (const text of [project.read("dutyfile.ts"), home.read("release/mod.d.ts"), home.read("release/README.md")]) {
      assert(text.includes("@acme/chores") && !text.includes("@x/duty"), text);
    }
    assert(!home.exists("cache/duty"), "It was handed over.");
  });

  await test.step("a dutyfile gets the running copy by the new name, and still by the placeholder", async () => {
    await using project = new Project();
    project.command = command;
    for (const name of ["jsr:@acme/chores", "@acme/chores", "jsr:@x/duty", "@x/duty"]) {
      project.write(
        "dutyfile.ts",
        `import { duty } from "${name}";\nexport default duty(() => { throw Error("a"); });`,
      );
      await project.expect("", { env, code: 1, stderr: /^duty: default: Error: a\n {4}at dutyfile.ts:2:\d+\n$/ });
    }
    await checkImportingProjects(command, env);
  });

  await test.step("deno add brings no other package, and the types need none", async () => {
    await using project = new Project(undefined, {
      "deno.json": "{}",
      "a.ts": `export * from "@acme/chores"; export * as testing from "@acme/chores/testing";`,
    });
    const offline = { env: { ...env, NPM_CONFIG_REGISTRY: "http://127.0.0.1:1/" } };
    assertOutcome(await project.spawn([DENO, "add", "jsr:@acme/chores"], offline).done, SUCCESS);
    assertOutcome(await project.spawn([DENO, "check", "--all", "a.ts"], offline).done, SUCCESS);
    assertEquals(JSON.parse(project.read("deno.lock")).npm, undefined);
    assertMatch(project.read("deno.lock"), /"@acme\/chores@/);
  });
}, ["git"]);
