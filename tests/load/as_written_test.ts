import { assertEquals } from "@std/assert";
import { readConfigFile } from "../../src/load/config_file.ts";
import { nearMisses } from "../../src/load/setting_keys.ts";
import { Settings } from "../../src/load/settings.ts";
import { Project, scenario, scriptProject } from "../support/project.ts";

const DEFAULTS = { text: "", count: 1, list: [""], pair: ["", 0], deep: { rows: [{ v: "", n: 0 }] } };
const FILES = {
  yaml: (v) =>
    `base: &b { text: ${v} }\n<<: *b\ncount: !!float 1.10\nlist: [a, ${v}]\npair: [${v}, 2]\n` +
    `deep:\n  rows:\n  - {}\n  - v: ${v} # why\n    n: 2.0\nrun: { env: { V: ${v} } }\nsudo: { password: ${v} }`,
  toml: (v) =>
    `note = """a = 1 "[""" # it's [\ntext = ${v}\ncount = 1.10\nlist = [\n'a', # ]\n${v},\n]\npair = [${v}, 2]\n` +
    `run = { env = { 1 = "", V = ${v} } }\nsudo.password = ${v}\n[[deep.rows]]\n[[deep.rows]]\nv = ${v}\nn = 2.0`,
  jsonc: (v) =>
    `{ "text": ${v}, /* why */ "count": 1.10, "list": ["a", ${v},], "pair": [${v}, 2], "sudo": { "password": ${v} },
    "deep": { "rows": [{}, { "v": ${v}, "n": 2.0 }] }, "run": { "env": { "V": ${v} } } }`,
};

Deno.test("a value over a text default is the text that was written, and others keep their types", async () => {
  await using project = new Project();
  const common = ["20.10", "1e3", "-0", "true"];
  const dates = ["2024-03-04", "2024-03-04 05:06:07", "2024-03-04T05:06:07+02:00", "0x1F", "1_000", "+1"];
  const spellings = {
    yaml: [...common, ...dates, "022", "True", ".inf", "12345678901234567890"],
    toml: [...common, ...dates, "inf", "05:06:07.500"],
    jsonc: [...common, "12345678901234567890"],
  };
  for (const [format, values] of Object.entries(spellings)) {
    for (const v of values) {
      project.write(`duty.${format}`, FILES[format](v));
      const files = [await readConfigFile(project.path(`duty.${format}`))];
      const config = new Settings("duty", {}, { files }).configOf({ name: "dutyfile", config: DEFAULTS });
      const { text, count, list, pair, deep, run, sudo } = config;
      assertEquals(
        [text, count, list, pair, deep.rows[1], `${run.env.V}`, sudo.password],
        [v, 1.1, ["a", v], [v, 2], { v, n: 2 }, v, v],
        `${v} in ${format}`,
      );
    }
  }
});

Deno.test("only keys that were likely meant as duty's are near misses", () => {
  const meant = (values) => nearMisses({ source: "", values }).map((message) => /mean (.*)\?/.exec(message)[1]);
  for (const name of ["env_file", "envFiles", "ENV-FILE", "dotenv"]) {
    assertEquals(meant({ [name]: ".env" }), ["envFile"]);
  }
  assertEquals(meant({ task: { cache_url: "" }, Run: { echo: true }, cache_token: "", run_dry: true }), [
    "cacheUrl inside tasks",
    "echo inside run",
    "cacheToken inside tasks",
    "dry inside run",
  ]);
  assertEquals(meant({ envFile: "a", env_file: "b", timeout: 5, task: { id: 1 }, user: "", run: { dry: true } }), []);
});

scenario(
  "a near miss gets a warning, and stays the user's key",
  "export const a = duty((ctx) => log(ctx.config.env_file));",
  {
    a: { stderr: `duty: warning: duty.yaml: "env_file" is not a setting of duty's. Did you mean envFile?\n` },
  },
  { "duty.yaml": "env_file: .env" },
);

Deno.test("an Executor masks a cache token that another has overridden", async () => {
  await using project = scriptProject(`const a = duty(() => console.log("from-variable from-config"));
    await new Executor({ a }, { config: { tasks: { cacheToken: "from-config" } } }).execute("a");`);
  await project.expect([], { env: { DUTY_TASKS_CACHE_TOKEN: "from-variable" }, stdout: "*** ***\n" });
});
