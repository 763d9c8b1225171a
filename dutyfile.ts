import { duty, parallel, param, tools } from "./mod.ts";
import { compile as compileBinaries, TARGETS } from "./scripts/compile.ts";
import { writeBuiltPart, writeTarball } from "./scripts/npm/pack.ts";
import { drawPicture } from "./scripts/picture.ts";

const { deno } = tools;
const API = ["mod.ts", "testing.ts"];
const SOURCE = [...API, "cli.ts", "dutyfile.ts", "src", "scripts", "bench"];
const RELEASE = "dist/package";

export const clean = duty("Delete what the other duties have written.", (ctx) =>
  ctx.run(async () => {
    const present = [...Deno.readDirSync(".")].filter(({ name }) => /^(dist|coverage|\.cache|\.duty)$/.test(name));
    for (const { name } of present) await Deno.remove(name, { recursive: true });
  }, { title: "Cleaning" }));

export const format = duty("Format the code and the docs.", deno.fmt());
export const checkFormat = duty("Check the formatting.", deno.fmt({ check: true }));
export const lint = duty("Lint the code and the tests.", deno.lint());
export const checkTypes = duty(
  {
    description: "Check the types of the source and its examples, and the public API's docs.",
    inputs: [...SOURCE, "deno.json"],
  },
  deno.check({ doc: true, files: SOURCE }),
  deno.doc({ lint: true, files: API }),
);

export const check = duty({ description: "Run every static check.", pre: [parallel(checkFormat, lint, checkTypes)] });

export const build = duty(
  {
    description: "Build the release: what JSR gets, and what the binaries are made of.",
    params: { out: param.string({ default: RELEASE, help: "Where to put it." }) },
  },
  (ctx, { out }) =>
    ctx.run(deno.run({ allowAll: true, script: "scripts/build/main.ts", args: [out] }), { title: "Building" }),
);

export const test = duty({
  description: "Build the release, and run the tests on it.",
  params: {
    all: param.boolean({ default: false, help: "Run tests/slow too." }),
    source: param.boolean({ default: false, help: "Build nothing, and test the source." }),
    args: param.rest({ help: "Files and flags for deno test." }),
  },
  capture: "none",
}, async (ctx, { all, source, args }) => {
  if (!source) await build.run();
  const skipped = all || args.some((word) => word.includes("slow")) ? [] : ["--ignore=tests/slow"];
  const command = deno.test({ allowAll: true, noCheck: true, parallel: true }).addArgs([...skipped, ...args]);
  // More files at once than there are cores, since many tests mostly wait.
  const DENO_JOBS = Deno.env.get("DENO_JOBS") ?? String(3 * navigator.hardwareConcurrency);
  // Thousands of short processes share the cores, and this spares each a sixth of its work.
  const DENO_V8_FLAGS = "--no-sparkplug,--no-maglev,--min-semi-space-size=16";
  const TESTED_COPY = source ? undefined : RELEASE;
  await ctx.run(command, { title: "Testing", env: { DENO_JOBS, DENO_V8_FLAGS, TESTED_COPY } });
});

export const compile = duty({
  description: "Build the standalone binaries, with archives and checksums.",
  params: {
    target: param.list({ of: param.choice(TARGETS), default: [...TARGETS], help: "A system to build for." }),
    out: param.string({ default: "dist", help: "Where to put them." }),
    from: param.string({ default: "", help: "A release that is built already." }),
  },
}, async (ctx, { target, out, from }) => {
  if (!from) await build.run({ out: `${out}/package` });
  await compileBinaries(ctx, from || `${out}/package`, target, out);
});

export const pack = duty({
  description: "Write the npm package's tarball.",
  params: {
    out: param.string({ default: "dist", help: "The folder to put it in." }),
    from: param.string({ default: "", help: "A release that is built already." }),
  },
}, async (_ctx, { out, from }) => {
  if (!from) await build.run();
  console.log(await writeTarball(from || RELEASE, out));
});

export const prepare = duty(
  { description: "Make this folder the npm package, as an install from git does.", pre: [build] },
  () => writeBuiltPart(RELEASE, "dist/npm"),
);

export const bench = duty({
  description: "Time duty beside other task runners.",
  params: { args: param.rest({ help: "Names of benchmarks, and --rounds=N." }) },
  pre: [build],
  capture: "none",
}, deno.run({ allowAll: true, script: "bench/main.ts" }));

export const picture = duty("Redraw the README's picture.", (ctx) => drawPicture(ctx, "docs/run.svg"));
