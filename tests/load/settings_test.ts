import { portableScenario } from "../support/portable.ts";
import { DUTY, lines, refused } from "../support/project.ts";

portableScenario(
  "--set gives a key a value of its type, above all else",
  `export const config = { db: { port: 1, someText: "", on: false } };
  export const show = duty((ctx) => console.log(JSON.stringify(ctx.config.db), ctx.config.run.retries));
  export const docs = collection({ show: duty((ctx) => console.log(ctx.config.theme)) },
    { config: { theme: "light" } });`,
  [
    ["--config top.json --set db.port=4 --set db.some-text=1=2 show --set db.on=yes --set run.retries=2", {
      env: { DUTY_DB_PORT: "2" },
      stdout: '{"port":4,"someText":"1=2","on":true} 2\n',
    }],
    ["--set theme=dark docs.show", "dark\n"],
    ["--set db.port=x show", refused('--set: db.port must be a number, got "x"')],
    ["--set db.prot=1 show", refused('--set: unknown setting "db.prot". Did you mean "db.port"?')],
    ["--set db show", refused('--set must be followed by KEY=VALUE, got "db"', 2)],
    ["--debug --set run.retries=1 -l", { stdout: /show/, stderr: /run.retries = 1, from --set/ }],
  ],
  { "top.json": '{ "db": { "port": 3 } }' },
);

portableScenario(
  "a variable that could mean two keys is refused",
  `export const config = { foo: { bar: 1 }, foo_bar: 2 }; export default duty(() => {});`,
  [["", ""], ["", {
    env: { DUTY_FOO_BAR: "3" },
    ...refused("DUTY_FOO_BAR could mean foo.bar or foo_bar. Rename one of these keys"),
  }]],
);

portableScenario(
  "a missing envFile is passed over, and a missing --env-file is not",
  `export const config = { envFile: [".env", "other.env"] };
  export const setup = duty(() => Deno.writeTextFileSync(".env", "A=1")),
    show = duty(() => console.log(Deno.env.get("A")));`,
  [
    ["-l", lines("  setup", "  show")],
    ["--debug setup", { stderr: /passed over the envFile .*other.env, which is not there/ }],
    ["show", "1\n"],
    ["--env-file gone show", refused("gone: file not found")],
  ],
);

portableScenario(
  "a duty that another has started takes its own env file over the outer one's",
  `export const config = { envFile: ".env" };
  export const go = duty({ workdir: "inner", capture: "none", silent: true, env: { C: "given" } }, ${
    JSON.stringify(DUTY)
  });`,
  [["go", "inner outer given\n"], ["go", { env: { A: "real" }, stdout: "real outer given\n" }]],
  {
    ".env": "A=outer\nB=outer\nC=outer",
    "inner/.env": "A=inner\nC=inner",
    "inner/dutyfile.ts": `import { duty } from "@x/duty"; export const config = { envFile: ".env" };
      export default duty(() => console.log(...["A", "B", "C"].map((name) => Deno.env.get(name))));`,
  },
);

portableScenario(
  "YAML's no is false where the default is a boolean",
  `export const config = { prod: true, country: "" };
    export default duty(({ config }) => console.log(config.prod, config.country));`,
  [["", "false no\n"], ["--set prod=true", "true no\n"]],
  { "duty.yaml": "prod: no\ncountry: no" },
);
