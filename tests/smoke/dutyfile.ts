// Has type syntax and runs on every system: the release workflow tries each binary on it.
import { type Context, duty, type Result, sh } from "@x/duty";

export const smoke = duty({ params: { count: 1 } }, async (ctx: Context, { count }): Promise<void> => {
  const echoed: Result = await ctx.run(sh`echo ${count}`, { silent: true });
  const failed: Result = await ctx.run("exit 3", { silent: true, nofail: true });
  await ctx.run(() => echoed.output.trim() === String(count) && failed.code === 3, {
    fmt: `custom={{ "passed" if success else "failed" }} ${count}`,
  });
});
