import { Project } from "../support/project.ts";
import { until } from "../support/running.ts";
import { windowsScenario, windowsTest } from "./support.ts";

/** Holds a lock for as long as it lives. */
const HOLDER = `Deno.openSync("lock", { create: true, write: true }).lockSync(true);
  Deno.writeTextFileSync("ready", ""); console.log("ready"); setTimeout(() => {}, 100_000);`;

windowsTest("a tree is ended, though PATH does not lead to taskkill", async () => {
  await using project = new Project(
    `Deno.env.set("PATH", "C:\\\\nothing");
    export const go = duty(async (ctx) => {
      const job = await ctx.start(sh\`\${Deno.execPath()} run -A holder.js & echo more\`, { ready: /ready/, silent: true });
      await job.stop();
    });`,
    { "holder.js": HOLDER },
  );
  await project.expect("go", { stdout: /^(?![^]*taskkill)/ });
  using lock = Deno.openSync(project.path("lock"), { write: true });
  await until(() => lock.tryLockSync(true));
});

windowsTest("without taskkill, a timeout ends the command itself and says so", async () => {
  await using project = new Project(
    `const SystemRoot = Deno.env.get("SystemRoot");
    export const go = duty({ timeout: 0.5, env: { SystemRoot } }, (ctx) => {
      Deno.env.set("SystemRoot", "C:\\\\nothing");
      return ctx.run(portable("hang"));
    });`,
  );
  await project.expect("go", { code: 124, stdout: /timed out after 0.5s[^]*taskkill failed/ });
});

windowsScenario(
  "a command that was cancelled shows no output",
  `const slow = duty({ title: "Slow" }, portable("echo noise", "write ready", "hang"));
  const bad = duty({ title: "Bad", quiet: true }, portable("wait ready", "exit 1"));
  export const go = duty({ pre: [parallel(slow, bad)] });`,
  { "go -j 2": { code: 1, stdout: /^✗ Bad \(1\)\n⊘ Slow: cancelled\n$/, stderr: /^/ } },
);
