import { assertEquals } from "@std/assert";
import { ANY, lines, PRELUDE, Project, refused, scenario, scriptProject, unixTest } from "../support/project.ts";

const says = (text, options = "") => `duty({ description: "${text}.", ${options} }, () => console.log("${text}"))`;
const FILES = {
  "docs.ts": `${PRELUDE}
    export const description = "The docs.\\nMore.";
    export const clean = ${says("Docs clean")}, build = ${
    says("Docs build", 'aliases: ["b"], pre: ["clean", "setup"]')
  };
    export default build;
    export * as apiRef from "./api.ts";`,
  "api.ts": `${PRELUDE} export const check = ${says("Api")}; export * as loop from "./docs.ts";`,
  "helpers.ts": "export const x = 1;",
};
const DUTYFILE = `export const clean = ${says("Clean")}, setup = ${says("Setup")};
  export * as docs from "./docs.ts";
  export * as helpers from "./helpers.ts";
  export const db = collection({ up: ${says("Up")} }, { description: "The database." });`;

scenario("namespaces nest, have defaults, and resolve their own names first", DUTYFILE, {
  docs: lines("Docs clean", "Setup", "Docs build"),
  "docs.b docs.api_ref.check db.up": lines("Docs clean", "Setup", "Docs build", "Api", "Up"),
  db: refused('"db" is a namespace without a default duty. It has db.up'),
  check: refused('unknown duty "check". Did you mean "docs.api-ref.check"?'),
  "--help db": lines("The database.", "", "Duties:", "  db.up  Up."),
}, FILES);

scenario("the list: flat, nested, from a root and to a depth", DUTYFILE, {
  "-l": lines(
    "  clean               Clean.",
    "  setup               Setup.",
    "  db.up               Up.",
    "  docs.build          Docs build. (default) (aliases: docs.b)",
    "  docs.clean          Docs clean.",
    "  docs.api-ref.check  Api.",
  ),
  "-l -D1": lines(
    "  clean  Clean.",
    "  setup  Setup.",
    "  db     The database. [1 duty]",
    "  docs   The docs. [2 duties, 1 namespace]",
  ),
  "-l docs -F nested": lines(
    "  .build      Docs build. (default) (aliases: .b)",
    "  .clean      Docs clean.",
    "  .api-ref",
    "      .check  Api.",
  ),
  "--list=docs.apiRef": "  docs.api-ref.check  Api.\n",
  "-l dcos": refused('unknown namespace "dcos". Did you mean "docs"?'),
}, FILES);

unixTest("the list in Invoke's JSON schema", async () => {
  await using project = new Project(DUTYFILE, FILES);
  const list = async (args) => JSON.parse((await project.expect(`-F json -l ${args}`, { stdout: /^.*\n$/ })).stdout);
  const api = {
    name: "api-ref",
    help: null,
    tasks: [{ name: "check", help: "Api.", aliases: [] }],
    default: null,
    collections: [],
  };
  const tasks = [{ name: "build", help: "Docs build.", aliases: ["b"] }, {
    name: "clean",
    help: "Docs clean.",
    aliases: [],
  }];
  const docs = { name: "docs", help: "The docs.", tasks, default: "build", collections: [api] };
  assertEquals(await list("docs"), docs);
  assertEquals(await list("docs -D1"), { ...docs, collections: [{ ...api, tasks: [] }] });
  const root = await list("");
  assertEquals([root.name, root.collections[1]], ["dutyfile", docs]);
});

scenario(
  "a collection as the default export is the root",
  `const a = ${says("A")};
  export default collection({ a }, { default: "a" });`,
  { "": "A\n", a: "A\n" },
);

scenario(
  "a duty and a namespace cannot share a name",
  `export const a = ${says("A", 'name: "db"')}, db = collection({ b: ${says("B")} });`,
  {
    "-l": refused('both a and namespace db answer to "db". Rename one of them'),
  },
);

unixTest("an Executor maps each duty that ran to its value, and throws failures", async () => {
  await using project = scriptProject(`
    const setup = duty((ctx) => ctx.config.greeting), a = duty({ pre: [setup] }, () => "a");
    const b = duty({ params: { x: 0 } }, (_, { x }) => x + 1), bad = duty((ctx) => ctx.run("exit 3"));
    const executor = new Executor(collection({ a, b, bad }, { default: a }),
      { config: { greeting: "hi", run: { silent: true } } });
    const values = await executor.execute("a", ["b", { x: 1 }]);
    console.log(values.size, values.get(setup), values.get(a), values.get(b), (await executor.execute()).get(a));
    await executor.execute(bad).catch((error) => console.log(error instanceof UnexpectedExit, error.exitCode));
    await executor.execute("a", ["b", { x: "1" }]).catch((error) => console.log(error.message));`);
  await project.expect("", { stdout: lines("3 hi a 2 a", "true 3", 'b: x must be a number, got "1"') });
});

unixTest("main() makes a program with a name, settings and completion of its own", async () => {
  await using project = scriptProject(`const deploy = duty("Ship it.", (ctx) => console.log(ctx.config.region));
    await main({ name: "ops", version: "1.2.3", duties: { deploy } });`);
  project.write("ops.toml", 'region = "eu"');
  await project.expect("-V", { stdout: "ops 1.2.3\n" });
  await project.expect("deploy", { stdout: "eu\n" });
  await project.expect("deploy", { env: { OPS_REGION: "us" }, stdout: "us\n" });
  await project.expect("-h deploy", { stdout: /^Usage: ops deploy/ });
  await project.expect("dploy", { code: 1, stderr: 'ops: unknown duty "dploy". Did you mean "deploy"?\n' });
  await project.expect("--init", { code: 2, stderr: /unknown flag/ });
  await project.expect("--complete -- ops", { stdout: "deploy\n" });
  await project.expect("--completion fish", { stdout: /complete -c ops / });
  const { stdout } = await project.expect("--help", { stdout: ANY });
  assertEquals([stdout.startsWith("Usage: ops "), stdout.includes("dutyfile")], [true, false]);
});
