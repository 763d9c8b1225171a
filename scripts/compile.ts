// Builds the standalone binaries, with their archives and SHA-256 sums.
import { type Context, tools } from "../mod.ts";
import { digest } from "../src/core/digest.ts";

export const TARGETS = [
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
  "x86_64-pc-windows-msvc",
] as const;

const LICENCES = ["LICENSE", "NOTICES"];

/** From the release in `build`, leaves `FOLDER/TARGET/duty`, an archive for each target, and `FOLDER/SHA256SUMS`. */
export async function compile(ctx: Context, build: string, targets: readonly string[], folder: string): Promise<void> {
  await Deno.mkdir(folder, { recursive: true });
  const out = await Deno.realPath(folder);
  for (const target of targets) {
    const isWindows = target.includes("windows");
    const workdir = `${out}/${target}`;
    const binary = isWindows ? "duty.exe" : "duty";
    const options = { allowAll: true, noCheck: true, target, output: `${workdir}/${binary}`, script: "cli.ts" };
    const [deno, ...args] = tools.deno.compile(options).argv;
    await ctx.run([Deno.env.get("COMPILE_DENO") ?? deno, ...args], { workdir: build, title: `Compiling ${target}` });
    for (const name of LICENCES) await Deno.copyFile(`${build}/${name}`, `${workdir}/${name}`);
    const pack = isWindows ? [...zip(), `../duty-${target}.zip`] : ["tar", "-czf", `../duty-${target}.tar.gz`];
    await ctx.run([...pack, binary, ...LICENCES], { workdir, title: `Packing ${target}` });
  }
  await ctx.run(() => writeSums(out), { title: "Writing SHA256SUMS" });
}

/** Windows has no zip program, and its tar writes zip files. */
function zip(): string[] {
  return Deno.build.os === "windows" ? ["tar", "-a", "-cf"] : ["zip", "-q"];
}

async function writeSums(folder: string): Promise<void> {
  const archives = [...Deno.readDirSync(folder)].map(({ name }) => name).filter((name) => /\.(zip|gz)$/.test(name));
  const lines = archives.sort().map(async (name) =>
    `${await digest(await Deno.readFile(`${folder}/${name}`))}  ${name}\n`
  );
  await Deno.writeTextFile(`${folder}/SHA256SUMS`, (await Promise.all(lines)).join(""));
}
