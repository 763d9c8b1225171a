import { assertMatch, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { DENO, Project, TESTED } from "../support/project.ts";

const HEAD = `import { type Context, duty, parallel, param, sh, tools, workspace } from "@x/duty";
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is = <Wanted>() => <Got>(_value: Got, ..._proof: Same<Wanted, Got> extends true ? [] : [never]) => {};
const even = {} as { "~standard": { validate(value: unknown): unknown; types?: { output: bigint } } };
const needy = duty({ params: { v: param.string(), n: 1 } }, (_, { v }) => Promise.resolve(v.length));
const plain = duty(() => {});
const extra = { v: "", n: 1, more: 1 }, config = { region: "eu", db: { port: 1 } };
`;

const RIGHT = `duty({
  params: {
    a: false, b: 8000, c: "dist", d: param.string(), e: param.integer({ optional: true }),
    f: param.choice(["x", "y"], { default: "x" }), g: param.custom((text) => new URL(text)), h: param.custom(even),
    i: param.union([param.number(), param.choice(["auto"])]), j: param.list(), k: param.rest({ of: param.number() }),
    l: param.boolean({ help: "" }),
  },
  pre: [plain, "name", needy.with({ v: "" }), parallel(plain, (ctx) => ctx.run("x"))],
}, async (ctx, args) => {
  is<boolean>()(args.a); is<number>()(args.b); is<string>()(args.c); is<string>()(args.d);
  is<number | undefined>()(args.e); is<"x" | "y">()(args.f); is<URL>()(args.g); is<bigint>()(args.h);
  is<number | "auto">()(args.i); is<string[]>()(args.j); is<number[]>()(args.k); is<boolean>()(args.l);
  is<number>()(await needy.run({ v: "" }));
  await plain.run();
  await ctx.run((n: number) => n, { args: [1] });
  await ctx.run(sh\`a \${args.j}\`, { stdin: await ctx.run(tools.git.status({ short: true })) });
  is<string>()(await ctx.read("x")); is<boolean>()(await ctx.confirm("x"));
    is<string>()(await ctx.ask("x", { default: "y" }));
  is<"a" | "b">()(await ctx.ask("x", { choices: ["a", "b"], default: "a" }));
  is<number>()(await needy.with({ v: "" }).run());
  is<string | undefined>()(ctx.config.augmented);
});
declare module "@x/duty" { interface Config { augmented?: string } }
const lint = duty("Lint.", "deno lint", ["a", 1], sh\`b\`, tools.deno.fmt());
const release = duty({
  params: { race: false, v: param.count(), key: param.string({ secret: true }), rest: param.rest({ greedy: true }) },
  pre: ({ race, v }) => [lint, "check.*", needy.with({ v: String(race), n: v })],
  post: ({ key }) => { is<string>()(key); return []; },
  inputs: ({ rest }) => rest,
  outputs: ({ v }) => [v.toFixed()],
  confirm: ({ race }) => race && "Sure?",
  skipIf: (ctx, { v }) => v > 1 && ctx.cwd !== "",
  service: { port: 1 },
}, "a");
is<void>()(await release.run({ key: "" }));
duty((ctx: Context<typeof config>) => is<number>()(ctx.config.db.port));
duty({ params: { n: 1 } }, (ctx: Context<typeof config>, { n }) => ctx.config.region.repeat(n));
workspace((pkg) => ({
  build: pkg.script("build", { params: { to: "" }, pre: ["^build"], outputs: ({ to }) => [to.trim()] }),
  lint: pkg.folder.startsWith("a") && lint,
}));`;

const WRONG = [
  "duty({ params: { n: 1 } }, (_, { n }) => n.toUpperCase());",
  "duty({ params: { n: 1 } }, (_, { m }) => m);",
  "duty({ params: { s: param.string({ optional: true }) } }, (_, { s }) => s.length);",
  'duty({ params: { c: param.choice(["a"]) } }, (_, { c }) => c === "b");',
  'param.choice(["a"], { default: "b" });',
  'param.integer({ default: "1" });',
  "needy.run();",
  "needy.run({ v: 1 });",
  'needy.with({ v: "", extra: 1 });',
  "plain.run({ extra: 1 });",
  "needy.run(extra);",
  "needy.with(extra);",
  "plain.run(extra);",
  'duty({ params: { n: 1 }, pre: ({ m }) => [m] }, "x");',
  'duty({ params: { n: 1 }, inputs: ({ n }) => [n] }, "x");',
  'duty({ params: { n: 1 }, skipIf: (_, { n }) => n.startsWith("") }, "x");',
  'duty("A.", "x", () => {});',
  'duty({ service: "ready" }, "x");',
  'duty((ctx) => ctx.ask("x", { choices: ["a"], default: "b" }));',
  "duty((ctx: Context<typeof config>) => ctx.config.region * 2);",
  "param.list({ greedy: true });",
  "duty({ pre: [needy] });",
  'duty({ descripton: "" }, () => {});',
  'duty((ctx) => ctx.run("x", { capture: "all" }));',
  "sh`a ${undefined}`;",
  "tools.deno.lint({ fxi: true });",
  'tools.deno.test({ reporter: "fancy" });',
];

Deno.test("the types of arguments and values are inferred exactly, and each wrong use fails deno check", async () => {
  await using project = new Project(undefined, { "right.ts": HEAD + RIGHT, "wrong.ts": HEAD + WRONG.join("\n") });
  const argv = [DENO, "check", "--config", join(TESTED, "deno.json"), "right.ts", "wrong.ts"];
  const { stderr } = await project.spawn(argv, { env: { NO_COLOR: "1" } }).done;
  assertMatch(stderr, /^Check .*right\.ts$/m);
  assertNotMatch(stderr, /at .*right\.ts:/);
  const first = HEAD.split("\n").length;
  WRONG.forEach((line, i) => assertMatch(stderr, new RegExp(`at .*wrong.ts:${first + i}:`), `Accepted: ${line}`));
});
