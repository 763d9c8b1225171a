import { ANY, scenario } from "../support/project.ts";

scenario(
  "a nofail function is forgiven its own exit code, and not another duty's",
  `const started = Promise.withResolvers(), ended = Promise.withResolvers(), set = Promise.withResolvers();
  export const calm = duty(async (ctx) => {
    await ctx.run(() => (started.resolve(), set.promise), { nofail: true }).finally(ended.resolve);
  });
  export const bad = duty(async () => {
    await started.promise;
    Deno.exitCode = 3;
    set.resolve();
    await ended.promise;
  });
  export const own = duty(async (ctx) => void await ctx.run(() => void (Deno.exitCode = 4), { nofail: true }));
  export const both = duty({ pre: [parallel(calm, bad)] }), fine = duty({ pre: [parallel(own, duty(() => {}))] });`,
  { "-j2 both": { code: 3, stdout: ANY, stderr: /the exit code was set to 3/ }, "-j2 fine": { stdout: /\(4\)/ } },
);
