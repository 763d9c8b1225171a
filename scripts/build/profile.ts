import { join } from "@std/path";
import { readCoverage } from "../coverage.ts";
import { outputOf } from "../output_of.ts";

/** An ordinary run. It takes in what most runs call, and no more. */
const DUTYFILE = `import { duty } from "@x/duty";
export const clean = duty("Clean.", (ctx) => ctx.run("exit 0"));
export const test = duty({ pre: [clean] }, (ctx) => ctx.run("exit 0", { title: "Testing" }));`;

/** Runs the program `entry`, and gives the offsets at which the functions end that it called in `module`. */
export async function calledIn(module: string, entry: string): Promise<Set<number>> {
  const cwd = await Deno.makeTempDir({ prefix: "duty-profile-" });
  try {
    await Deno.writeTextFile(join(cwd, "dutyfile.ts"), DUTYFILE);
    await outputOf(Deno.execPath(), ["run", "-A", "--coverage=profile", entry, "test"], {
      cwd,
      env: { XDG_CONFIG_HOME: cwd },
    });
    const profile = readCoverage(join(cwd, "profile")).find(({ url }) => url.endsWith(`/${module}`))!;
    return new Set(
      profile.functions.filter(({ ranges }) => ranges[0].count > 0).map(({ ranges }) => ranges[0].endOffset),
    );
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}
