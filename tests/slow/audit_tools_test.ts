// The audit on real tools. Right declarations give no finding, each that is taken away is named, and what it says to
// paste leaves no edit unnoticed.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { installFromNpm } from "../../scripts/npm_tools.ts";
import { audit, straceTest } from "../audit/support.ts";
import { ANY, Project } from "../support/project.ts";

const VERSIONS = {
  typescript: "5.9.3",
  esbuild: "0.21.5",
  vite: "5.4.21",
  vitest: "2.1.9",
  eslint: "9.39.1",
  prettier: "3.6.2",
  pnpm: "10.18.0",
};
const json = (value) => `${JSON.stringify(value)}\n`;
const SLOW = { limitMs: 300_000 };

const manifest = (name, scripts, more = {}) => json({ name, version: "1.0.0", type: "module", scripts, ...more });

/** `version` is how a member asks for another. */
const filesFor = (version) => ({
  ".gitignore": "node_modules\ndist\nbin\n.config\nplan.json\n",
  "packages/lib/package.json": manifest("lib", { build: "tsc" }, { exports: "./dist/index.js" }),
  "packages/lib/tsconfig.json": json({
    compilerOptions: { outDir: "dist", module: "nodenext", lib: ["es5"], types: [], skipLibCheck: true },
    include: ["src", "types"],
  }),
  "packages/lib/src/index.ts": "export const one: Count = 1;\n",
  "packages/lib/types/count.d.ts": "type Count = number;\n",

  "packages/cli/package.json": manifest("cli", {
    build: "esbuild src/main.js --bundle --outdir=dist",
    lint: "eslint src",
    format: "prettier --check docs",
  }, { dependencies: { lib: version } }),
  "packages/cli/src/main.js":
    'import { one } from "lib";\nimport words from "../data/words.json";\nconsole.log(one, words);\n',
  "packages/cli/data/words.json": "[]\n",
  "packages/cli/eslint.config.js": 'export { default } from "./rules/strict.js";\n',
  "packages/cli/rules/strict.js": 'export default [{ rules: { eqeqeq: "error" } }];\n',
  "packages/cli/docs/use.md": "# Use\n",

  "packages/web/package.json": manifest("web", { build: "vite build", test: "vitest run" }, {
    dependencies: { lib: version },
  }),
  "packages/web/vite.config.js": "export default {};\n",
  "packages/web/index.html": '<script type="module" src="/src/main.js"></script>\n',
  "packages/web/public/robots.txt": "\n",
  "packages/web/src/main.js": 'import { one } from "lib";\nimport "../styles/main.css";\nexport const two = one + 1;\n',
  "packages/web/styles/main.css": "p { color: red }\n",
  "packages/web/spec/a.test.js": `import { expect, test } from "vitest";
    import { one } from "lib";
    import wanted from "../fixtures/one.json";
    test("one", () => expect(one).toBe(wanted));\n`,
  "packages/web/fixtures/one.json": "1\n",

  "packages/edge/package.json": manifest("edge", { check: "deno check --no-lock src/main.ts" }),
  "packages/edge/src/main.ts": 'export { port } from "../shared/port.ts";\n',
  "packages/edge/shared/port.ts": "export const port = 80;\n",

  "packages/native/package.json": manifest("native", { build: "make" }),
  "packages/native/Makefile": [
    "dist/app: dist/main.o\n\tgcc -o $@ $^",
    "dist/main.o: src/main.c include/code.h\n\tmkdir -p dist\n\tgcc -Iinclude -c -o $@ $<\n",
  ].join("\n"),
  "packages/native/src/main.c": '#include "code.h"\nint main(void) { return CODE; }\n',
  "packages/native/include/code.h": "#define CODE 0\n",
});

/** Each glob and step is needed. What duty implies, such as tsconfig.json and Vite's `public`, is not listed. */
const RIGHT = {
  "lib.build": { inputs: ["src", "types"], outputs: ["dist"] },
  "cli.build": { pre: ["^build"], inputs: ["src", "data"], outputs: ["dist"] },
  "cli.lint": { inputs: ["src", "rules"] },
  "cli.format": { inputs: ["docs"] },
  "web.build": { pre: ["^build"], inputs: ["src", "styles"], outputs: ["dist"] },
  "web.test": { pre: ["^build"], inputs: ["spec", "fixtures"] },
  "edge.check": { inputs: ["src", "shared"] },
  "native.build": { inputs: ["Makefile", "src", "include"], outputs: ["dist"] },
};

const DUTYFILE = `import { workspace } from "@x/duty";
  const plan = JSON.parse(Deno.readTextFileSync("plan.json"));
  export default workspace((pkg) => Object.fromEntries(
    Object.keys(pkg.manifest.scripts).map((name) => [name, pkg.script(name, plan[pkg.name + "." + name])]),
  ));`;
const ALL = "--keep-going --parallel build lint format test check";

async function workspaceOf(manager) {
  const modules = await installFromNpm("audit", VERSIONS);
  const isPnpm = manager === "pnpm";
  const root = isPnpm ? { packageManager: `pnpm@${VERSIONS.pnpm}` } : { workspaces: ["packages/*"] };
  const project = new Project(DUTYFILE, {
    ...filesFor(isPnpm ? "workspace:*" : "*"),
    "package.json": json({ name: "root", private: true, ...root }),
    ...isPnpm && { "pnpm-workspace.yaml": "packages: [packages/*]\n" },
  });
  // The manager links the members. The tools are then put where it would put them.
  await project.setUp(
    `ln -s '${modules}/pnpm/bin/pnpm.cjs' bin/pnpm; ${manager} install --offline --ignore-scripts; mkdir -p node_modules
    cp -Rn '${modules}/.' node_modules; rm node_modules/.bin/pnp*; git init -q; git add -A`,
    SLOW,
  );
  return project;
}

function auditWith(project, plan, args = ALL) {
  project.write("plan.json", json(plan));
  return audit(project, args, SLOW);
}

const findingsIn = ({ of }) =>
  Object.values(of).flatMap(({ duty, findings }) => findings.map((it) => ({ duty, ...it })));

/** `plan` with all that the audit has said to add. */
function pasted(plan, result) {
  const mended = structuredClone(plan);
  for (const { duty, add } of findingsIn(result)) {
    for (const [option, list] of Object.entries(add)) mended[duty][option] = [...mended[duty][option] ?? [], ...list];
  }
  return mended;
}

/** Each duty less its declaration number `n`, and what was taken. */
function without(n) {
  const [plan, taken] = [structuredClone(RIGHT), []];
  for (const [duty, options] of Object.entries(plan)) {
    const all = Object.entries(options).flatMap(([option, list]) => list.map((text) => ({ duty, option, text })));
    if (!all[n]) continue;
    const { option, text } = all[n];
    options[option] = options[option].filter((it) => it !== text);
    if (option !== "inputs" && options[option].length === 0) delete options[option];
    taken.push(all[n]);
  }
  return { plan, taken };
}

/** Each glob and step in `plan`, in one order. */
function declarationsIn(plan) {
  return Object.entries(plan).flatMap(([duty, options]) =>
    Object.entries(options).flatMap(([option, list]) => [...new Set(list)].map((text) => `${duty} ${option} ${text}`))
  ).sort();
}

const NOTHING = Object.fromEntries(Object.keys(RIGHT).map((duty) => [duty, { inputs: [] }]));

/** The duties whose tools read a file, by the start of its path. This list owes nothing to the audit. */
const READERS = {
  "lib/": ["lib.build"],
  "cli/src": ["cli.build", "cli.lint"],
  "cli/data": ["cli.build"],
  "cli/eslint": ["cli.lint"],
  "cli/rules": ["cli.lint"],
  "cli/docs": ["cli.format"],
  "web/vite": ["web.build", "web.test"],
  "web/spec": ["web.test"],
  "web/fixtures": ["web.test"],
  "web/": ["web.build"],
  "edge/": ["edge.check"],
  "native/": ["native.build"],
};

async function checkRight(project, plan) {
  const result = await auditWith(project, plan);
  assertEquals([findingsIn(result), result.code], [[], 0], result.said);
  return result;
}

async function checkWithout(project, n) {
  const { plan, taken } = without(n);
  const result = await auditWith(project, plan, `--keep-going --parallel ${taken.map(({ duty }) => duty).join(" ")}`);
  const wanted = taken.map(({ duty, option, text }) => `${duty} ${option} ${text}`).sort();
  assertEquals([declarationsIn(pasted(NOTHING, result)), result.code], [wanted, 1], result.said);
}

/** The tree is warm by now, so make has nothing to do. */
async function checkPasting(project) {
  const result = await auditWith(project, NOTHING);
  const plan = pasted(NOTHING, result);
  assertEquals(declarationsIn(plan), declarationsIn(RIGHT), result.said);
  await checkRight(project, plan);
}

async function checkEdits(project) {
  // What ran while lib's build rewrote its files is not recorded yet.
  await project.expect("lint format", { stdout: ANY, ...SLOW });
  await project.expect("build lint format test check", { stdout: /^(✓ .*up to date\n)+$/ });
  for (const path of Object.keys(filesFor("*")).filter((path) => /^packages.*(?<!package\.json)$/.test(path))) {
    const [, readers] = Object.entries(READERS).find(([start]) => path.startsWith(`packages/${start}`));
    const text = project.read(path);
    project.write(path, `${text}\n`);
    const { stdout } = await project.expect(["--dry", "--why", ...readers], { stdout: ANY });
    for (const duty of readers) assert(stdout.includes(`${duty} runs because`), `${path}: ${stdout}`);
    project.write(path, text);
  }
}

const TOOLS = ["node", "npm", "git", "make", "gcc"];

straceTest("real tools in a workspace of npm", async (test) => {
  await using project = await workspaceOf("npm");
  await test.step("right declarations give no finding", async () => {
    const { stdout } = await checkRight(project, RIGHT);
    assertMatch(stdout, /^\? edge.check: the audit cannot see whether it depends on packages/m);
    assertEquals(stdout.match(/its declarations hold/g)?.length, 7, stdout);
  });
  for (const n of [0, 1, 2, 3]) await test.step(`declaration ${n + 1} is missed`, () => checkWithout(project, n));
  await test.step("from nothing, one paste makes it clean", () => checkPasting(project));
  await test.step("and then no edit goes unnoticed", () => checkEdits(project));
}, TOOLS);

straceTest("real tools in a workspace of pnpm", async (test) => {
  await using project = await workspaceOf("pnpm");
  await test.step("right declarations give no finding", async () => {
    const { stdout } = await checkRight(project, RIGHT);
    assertEquals(stdout.match(/its declarations hold/g)?.length, 8, stdout);
  });
  await test.step("from nothing, one paste makes it clean", () => checkPasting(project));
}, TOOLS);
