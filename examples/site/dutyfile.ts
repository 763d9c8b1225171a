import { duty, parallel, tools } from "@x/duty";

const { deno } = tools;

export const lint = duty({
  description: "Lint the generator.",
  inputs: ["src"],
}, (ctx) => ctx.run(deno.lint({ files: ["src"] }), { title: "Linting" }));

export const test = duty({
  description: "Test the generator.",
  inputs: ["src"],
}, (ctx) => ctx.run(["deno", "run", "src/check.ts"], { title: "Testing" }));

export const build = duty({
  description: "Turn pages/ into dist/.",
  inputs: ["pages/*.txt", "src"],
  outputs: ["dist"],
  inputEnv: ["SITE_NAME"],
}, (ctx) => ctx.run(deno.run({ allowAll: true, script: "src/build.ts" }), { title: "Building the site" }));

export const serve = duty({
  description: "Serve the site. Try it with --watch.",
  params: { port: 8000 },
  pre: [build],
}, (ctx, { port }) => {
  const server = deno.run({ allowAll: true, script: "src/serve.ts", args: [`${port}`] });
  return ctx.start(server, { ready: { port }, title: `Serving on port ${port}` });
});

export const smoke = duty({
  description: "Fetch the front page from a real server.",
  params: { port: 8000 },
}, async (ctx, { port }) => {
  await serve.run({ port });
  const page = await (await fetch(`http://127.0.0.1:${port}/`)).text();
  await ctx.run(() => page.includes("<h1>"), { title: "Reading the front page" });
});

export const ci = duty({ description: "Check everything, and build.", pre: [parallel(lint, test), build] });

export default ci;
