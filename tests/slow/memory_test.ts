import { assert } from "@std/assert";
import { Project } from "../support/project.ts";

Deno.test("2 GB of output leaves memory bounded", { ignore: Deno.build.os !== "linux" }, async () => {
  await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
    await ctx.run("head -c 2000000000 /dev/zero", { maxOutput: 32e6 });
    console.log(/VmHWM:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]);
  });`);
  const { stdout } = await project.expect("go", { stdout: /^\d+\n$/ });
  assert(Number(stdout) < 400_000, `The peak was ${stdout} kB.`);
});
