// Neither variables nor paths have a letter case.
import { assertEquals } from "@std/assert";
import { ANY, lines, Project } from "../support/project.ts";
import { windowsScenario, windowsTest } from "./support.ts";

windowsScenario(
  "a secret is hidden, however its variable is spelled",
  `export const go = duty({ secrets: ["*_TOKEN", "my_key"], env: { My_Key: "k3yvalue" }, title: "Go" },
    "echo %NPM_TOKEN% %MY_KEY%& exit 1");`,
  { go: { env: { npm_token: "s3cretvalue" }, code: 1, stdout: /\n {2}\*\*\* \*\*\*\r?\n$/ } },
);

windowsScenario(
  "the highest layer of env wins, and so does the last env file",
  `export const config = { run: { env: { foo: "low", bar: "low" } }, envFile: ["a.env", "b.env"] };
  export const go = duty({ env: { FOO: "mid", BAR: "mid" } }, async (ctx) => {
    const env = { foo: "high", bar: undefined, path: "mine" };
    console.log(await ctx.read(portable("env FOO", "env BAR", "env BAZ"), { env }), ctx.config.run.retries);
    console.log(await ctx.read("echo %PATH%", { env }));
  });`,
  { go: { env: { duty_run_retries: "2" }, stdout: lines("high", "unset", "last 2", "mine") } },
  { "a.env": "baz=first\r\n", "b.env": "BAZ=last\r\n" },
);

windowsTest(
  "clean keeps a file that is excluded in another case, or that a wildcard finds only in another",
  async () => {
    const kept = ["o/Keep.txt", "o/Notes/a.MD", "o/aXaXaXb", "p/BUILD"];
    await using project = new Project(
      `export const go = duty({ outputs: ["O", "*/build", "!o/keep.txt", "!o/notes/*.md", "!o/*x*x*B"], clean: true }, () => {});`,
      Object.fromEntries([...kept, "o/old.txt"].map((name) => [name, ""])),
    );
    await project.expect("go", { stdout: ANY, stderr: ANY });
    assertEquals([...kept, "o/old.txt"].filter((name) => project.exists(name)), kept);
  },
);

windowsTest("inputs match in any case, and an absolute output lies in the project in any case", async () => {
  await using project = new Project(
    `const outputs = [import.meta.dirname.toUpperCase() + "/out"];
    export const go = duty({ inputs: ["SRC/**/*.TXT", "src/DEEP/b.*"], outputs, title: "Go" }, portable("write out/a"));`,
    { "src/deep/a.txt": "1", "src/deep/B.js": "" },
  );
  await project.expect("go", { stdout: /^✓ Go\n$/ });
  project.write("src/deep/a.txt", "22");
  await project.expect("go --why", { stdout: /a\.txt changed\n✓ Go\n$/ });
  project.remove("out");
  project.root = project.root.toLowerCase().replace("duty-test", "DUTY-TEST");
  await project.expect("go", { stdout: /restored/ });
});

windowsTest("a member is found by its folder in any case", async () => {
  await using project = new Project(
    `import { workspace } from "@x/duty";
    export default workspace((pkg) => ({ who: duty(() => console.log(pkg.name)) }));`,
    {
      "package.json": JSON.stringify({ workspaces: ["PACKAGES/*"] }),
      "packages/ui/package.json": '{ "name": "ui" }',
      "packages/web/package.json": '{ "name": "web" }',
    },
  );
  await project.expect("who", { cwd: "Packages\\UI", stdout: /^(\[.*\] )?ui\n$/ });
  await project.expect("who --filter .\\Packages\\WEB", { stdout: /^(\[.*\] )?web\n$/ });
  await project.expect("who --filter packages\\ui", { code: 1, stderr: /as in \.\/packages\/ui/ });
});
