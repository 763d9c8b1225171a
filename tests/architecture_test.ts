import { assert, assertEquals } from "@std/assert";
import * as std from "@std/path";
import { readCoverage } from "../scripts/coverage.ts";
import { PACKAGES } from "../src/runtime/packages.ts";
import { DENO, Project, ROOT, unixTest } from "./support/project.ts";

/** Every module adds to every start. Before adding one to this list, try importing it where it is needed. */
const PLAIN_RUN = Deno.readTextFileSync(`${ROOT}/tests/plain_run.txt`).trim().split("\n");

unixTest("a plain run loads these modules, no package and none of Node's", async () => {
  await using project = new Project('export const go = duty((ctx) => ctx.run("true"));');
  // The coverage profile lists each module that was evaluated, but no package, so a local one stands in for those.
  const imports = Object.fromEntries(Object.keys(PACKAGES).map((name) => [name, "./trap.js"]));
  const builtIn = Object.fromEntries(
    ["async_hooks", "console", "process"].map((name) => [`node:${name}`, "./trap.js"]),
  );
  project.write("trap.js", 'Deno.writeTextFileSync("trapped", "");');
  project.write(
    "map.json",
    JSON.stringify({ imports: { ...imports, ...builtIn, "@x/duty": std.toFileUrl(`${ROOT}/mod.ts`).href } }),
  );
  const loadedBy = async (...args) => {
    const folder = `coverage${args.length}`;
    await project.spawn([DENO, "run", "-A", "--import-map=map.json", `--coverage=${folder}`, `${ROOT}/cli.ts`, ...args])
      .done;
    const urls = readCoverage(project.path(folder)).map(({ url }) => url);
    return urls.map((url) => /.*\/src\/(.+\/\w+)\.ts$/.exec(url)?.[1]).filter(Boolean).sort();
  };
  assertEquals(await loadedBy("go"), PLAIN_RUN.toSorted());
  assert(!project.exists("trapped"));
  await loadedBy("-f", "custom=", "go");
  assert(project.exists("trapped"));
});

/** For each module of the program, those that it imports, if only for types. */
async function importsOfProgram() {
  await using project = new Project();
  const argv = [DENO, "info", "--json", "-c", `${ROOT}/deno.json`, `${ROOT}/cli.ts`];
  const { modules } = JSON.parse((await project.spawn(argv).done).stdout);
  return new Map(modules.map(({ specifier, dependencies = [] }) => {
    return [specifier, dependencies.map(({ code, type }) => (code ?? type).specifier)];
  }));
}

Deno.test("folders import in one direction, which is that of the architecture page", async () => {
  const page = Deno.readTextFileSync(`${ROOT}/docs/contributing/architecture.md`);
  const order = [...page.matchAll(/^\| `(\w+)\/`/gm)].map(([, folder]) => folder);
  const folders = [...Deno.readDirSync(`${ROOT}/src`)].filter(({ isDirectory }) => isDirectory).map(({ name }) => name);
  assertEquals(order.toSorted(), folders.sort());
  const source = `${std.toFileUrl(ROOT)}/src/`;
  // What is in no folder, such as src/duty.ts, ranks above all.
  const rankOf = (url) => order.indexOf(url.slice(source.length).split("/")[0]) >>> 0;
  const upward = [...await importsOfProgram()].filter(([url]) => url.startsWith(source)).flatMap(([url, imported]) => {
    return imported.filter((other) => other.startsWith(source) && rankOf(other) > rankOf(url)).map((other) =>
      `${url} -> ${other}`
    );
  });
  assertEquals(upward, []);
});

Deno.test("no module imports itself, however indirectly", async () => {
  const imports = await importsOfProgram();
  assert(imports.size > 100);
  const done = new Set();
  const visit = (url, path) => {
    assert(!path.includes(url), [...path.slice(path.indexOf(url)), url].join(" -> "));
    if (!done.has(url)) { for (const next of imports.get(url) ?? []) visit(next, [...path, url]); }
    done.add(url);
  };
  for (const url of imports.keys()) visit(url, []);
});
