import { assert, assertEquals, assertThrows } from "@std/assert";
import { readConfigFile } from "../../src/load/config_file.ts";
import { parseEnvFile, readEnvFile } from "../../src/load/env_file.ts";
import { parseJsonc } from "../../src/core/jsonc.ts";
import { encode } from "../../src/command/output/encoding.ts";
import { portableScenario } from "../support/portable.ts";
import { ANY, PRELUDE, Project, refused } from "../support/project.ts";
import { Random } from "../support/random.ts";

const SHOW = `export const show = duty((ctx) => console.log(JSON.stringify(ctx.config.my)));`;

Deno.test("each level of the hierarchy wins over those below it", async () => {
  const from = (level, count) => ({ my: Object.fromEntries([..."abcdef"].slice(-count).map((key) => [key, level])) });
  await using project = new Project(
    `export const config = ${JSON.stringify(from("dutyfile", 6))}; export * as ns from "./ns.ts";`,
    {
      "ns.ts": `${PRELUDE} export const config = ${JSON.stringify(from("namespace", 5))}; ${SHOW}`,
      ".config/duty/config.yaml": JSON.stringify(from("user", 4)),
      "duty.jsonc": `// mine\n${JSON.stringify(from("project", 3))}`,
      "run.toml": '[my]\nf = "runtime"',
      "other.json": '{"my": {"f": "other"}}',
    },
  );
  const env = { DUTY_MY_E: "variable", DUTY_MY_F: "variable", DUTY_RUNTIME_CONFIG: "other.json" };
  const wanted = { a: "dutyfile", b: "namespace", c: "user", d: "project", e: "variable", f: "runtime" };
  await project.expect("--config run.toml ns.show", { env, stdout: `${JSON.stringify(wanted)}\n` });
  await project.expect("ns.show", { env, stdout: /"f":"other"/ });
  const { stderr } = await project.expect("--debug --config run.toml ns.show", { env, stdout: ANY, stderr: ANY });
  for (
    const line of [
      "my.a .* the config of dutyfile",
      "in ns: my.b .* the config of ns",
      "my.c .*config.yaml",
      "my.e .* DUTY_MY_E",
      "my.f .* run.toml",
    ]
  ) {
    assert(new RegExp(`^duty: debug: ${line}$`, "m").test(stderr), `${line}\n${stderr}`);
  }
});

portableScenario(
  "options rank: config, the duty, ctx.options, the call, global flags, local flags",
  `
  export const config = { run: { fmt: "custom=config" } };
  export const plain = duty((ctx) => ctx.run("exit 0"));
  export const go = duty({ fmt: "custom=duty" }, async (ctx) => {
    await ctx.run("exit 0");
    using _ = ctx.options({ fmt: "custom=block" });
    await ctx.run("exit 0");
    await ctx.run("exit 0", { fmt: "custom=call" });
  });`,
  {
    "plain go": "config\nduty\nblock\ncall\n",
    "-f custom=global go plain -f custom=local": "global\nglobal\nglobal\nlocal\n",
  },
);

portableScenario(
  "variables take the type of their key",
  `export const config = { my: { port: 1, on: true, list: [], someText: "" } }; ${SHOW}
  export const go = duty((ctx) => ctx.run(portable(Deno.env.get("S")), { title: "T", command: "c" })),
    twice = duty({ pre: [show, show] });`,
  [
    ["show", {
      env: { DUTY_MY_PORT: "2", DUTY_MY_ON: "no", DUTY_MY_LIST: "[1]", DUTY_MY_SOME_TEXT: "3" },
      stdout: '{"port":2,"on":false,"list":[1],"someText":"3"}\n',
    }],
    ["go", {
      env: { DUTY_RUN_ECHO: "1", DUTY_RUN_ECHO_FORMAT: "+ {command}", S: "exit 0" },
      stdout: "+ c\n✓ T\n",
    }],
    ["go", { env: { DUTY_TIMEOUTS_COMMAND: "0.05", S: "hang" }, code: 124, stdout: ANY }],
    ["twice", { env: { DUTY_TASKS_DEDUPE: "0" }, stdout: /^.*\n.*\n$/ }],
    ["go", {
      env: { DUTY_RUN_ECHO: "maybe" },
      ...refused('DUTY_RUN_ECHO: run.echo must be true or false, got "maybe"'),
    }],
    ["go", {
      env: { FAILPRINT_FORMAT: "tpa" },
      ...refused('FAILPRINT_FORMAT: unknown format "tpa". Did you mean "tap"?'),
    }],
  ],
);

const SAVED = [
  (text) => text,
  (text) => `\ufeff${text}`,
  (text) => text.replaceAll("\n", "\r\n"),
  (text) => encode(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf-16le"),
  (text) => encode(`\ufeff${text}`, "utf-16be"),
  (text) => encode(text, "utf-16le"),
];

for (
  const [name, text] of Object.entries({
    "duty.json": '{\n"my": "é // x"\n}\n',
    "duty.jsonc": '{ /* a */\n"my": "é // x", // b\n}\n',
    "duty.yml": "run:\nmy: é // x\n",
    "duty.toml": 'my = "é // x"\n',
    ".env": '# a\nexport DUTY_MY="é // x" # b\n',
  })
) {
  Deno.test(`${name} reads the same however it was saved, and may be empty`, async () => {
    await using project = new Project(`export const config = { my: "none" }; ${SHOW}`, { ".env": "" });
    const path = project.path(name);
    for (const save of SAVED) {
      project.write(name, save(text));
      assertEquals(name === ".env" ? readEnvFile(path)[0].value : (await readConfigFile(path)).values.my, "é // x");
    }
    await project.expect("--env-file .env show", { stdout: '"é // x"\n' });
    project.write(name, "");
    await project.expect("--env-file .env show", { stdout: '"none"\n' });
  });
}

for (
  const [name, text, message] of [
    ["duty.json", '{\n"password": "s3cret",\n"a": nope\n}', /duty.json: line 3: Unexpected token/],
    ["duty.json", '{\n"a": 1\n"password": "s3cret"\n}', /duty.json: line 3: Expected ','/],
    ["duty.yaml", "a: 1\npassword: s3cret\n  b: [", /duty.yaml: .*line 3/],
    ["duty.toml", 'password = "s3cret"\nb = = 2', /duty.toml: .*line 2/],
    ["duty.toml", "a = 1\npassword = s3cret", /duty.toml: .*line 2/],
    ["duty.toml", 'password = "s3cret"\npassword = "other"', /duty.toml: line 2: .*already defined/],
    ["duty.toml", "[db]\n[db]\n", /duty.toml: line 2: .*already defined table/],
    ["duty.yaml", "run.dry: true", /duty.yaml: "run.dry" is not read as a setting. Write dry as a key inside run/],
    ["duty.json", '{ "sudo.password": "s3cret" }', /duty.json: "sudo.password" is not read as a setting/],
    ["duty.yaml", "run:\n\techo: true", /duty.yaml: line 2: indent with spaces/],
    ["duty.yaml", "sudo:\n  password:s3cret", /duty.yaml: sudo must hold keys/],
    ["duty.json", "[1]", /duty.json: the file must hold keys/],
    ["duty.yaml", "run:\n  echo: sure", /duty.yaml: run.echo must be true or false, got "sure"/],
    ["duty.yaml", "run:\n  ehco: true", /duty.yaml: unknown setting "run.ehco". Did you mean "run.echo"\?/],
    ["duty.yaml", "sudo:\n  password: [s3cret]", /sudo.password must be a string\n/],
    ["duty.yaml", encode("a: 1\nb: é", "windows-1252"), /duty.yaml: line 2: not valid UTF-8/],
  ]
) {
  Deno.test(`a broken config file is named: ${message.source}`, async () => {
    await using project = new Project(SHOW, { [name]: text });
    const { stderr } = await project.expect("show", refused(message));
    assert(!stderr.includes("s3cret") && stderr.split("\n").length === 2, stderr);
  });
}

Deno.test("TOML's escapes, tables, dates and times become ordinary values", async () => {
  const text = String.raw`my = { a = "\U0001F680caf\U000000E9\u00e9", b = '\U1', at = 07:32:00, on = [1979-05-27] }`;
  const dutyfile = `export const show = duty(({ config: { my } }) => console.log(\`\${my}\`, JSON.stringify(my)));`;
  await using project = new Project(dutyfile, { "duty.toml": text });
  const my = { a: "🚀caféé", b: "\\U1", at: "07:32:00", on: ["1979-05-27T00:00:00.000Z"] };
  await project.expect("show", { stdout: `[object Object] ${JSON.stringify(my)}\n` });
});

Deno.test("a variable in YAML reaches a command as it is written", async () => {
  const text = "my: &my { A: 3.10, B: 1 }\nrun:\n  env:\n    <<: *my\n    B: 022\n    C: 1e3\n    D: true";
  const dutyfile =
    `export const show = duty((ctx) => console.log(JSON.stringify([ctx.config.run.env, ctx.config.my])));`;
  await using project = new Project(dutyfile, { "duty.yaml": text });
  await project.expect("show", { stdout: '[{"A":"3.10","B":"022","C":"1e3","D":true},{"A":3.1,"B":1}]\n' });
});

Deno.test("a word for a boolean is a boolean, in duty's keys and over the user's", async () => {
  const dutyfile = `export const config = { my: { a: true, b: true, c: false, d: false, e: "" } };
  export const show = duty(({ config: { my, tasks } }) => console.log(JSON.stringify([my, tasks.dedupe])));`;
  const text = 'my: { a: "false", b: "0", c: "True", d: maybe, e: "false" }\ntasks: { dedupe: no }';
  await using project = new Project(dutyfile, { "duty.yaml": text });
  await project.expect("show", { stdout: '[{"a":false,"b":false,"c":true,"d":"maybe","e":"false"},false]\n' });
});

portableScenario("two config files in one place are an error", SHOW, {
  show: refused(/has both duty.json and duty.toml/),
}, {
  "duty.json": "",
  "duty.toml": "",
});

portableScenario(
  "env files: the real environment wins, then the flag, then the setting",
  `
  export const config = { envFile: "late.env" };
  const top = Deno.env.get("C");
  export const go = duty((ctx) => ctx.run(portable("env A", "env B", "env C", "env D", "echo " + top),
    { capture: "none", silent: true }));`,
  [
    ["--env-file a.env --env-file b.env go", { env: { A: "real" }, stdout: "real\nb\na\nlate\na\n" }],
    ["--env-file gone.env go", refused("gone.env: file not found")],
    ["--env-file bad.env go", refused("bad.env: line 2: expected NAME=value, with any quote closed")],
  ],
  { "a.env": "A=a\nB=a\nC=a", "b.env": "B=b", "late.env": "C=late\nD=late", "bad.env": 'A=1\nB="s3cret\nC=2' },
);

portableScenario(
  "--debug prints no secret",
  `export const config = { sudo: { password: "s3cret" }, run: { echo: true, env: { K: "s3cret" } }, db: "s3cret" };
  export const go = duty(() => {});`,
  { "--debug go": { stderr: /^(?![^]*s3cret)[^]*run.echo = true, from the config of dutyfile/ } },
);

Deno.test("an env file's values come back as they were written", () => {
  const random = new Random(5);
  const pairs = Array.from({ length: 500 }, (_, i) => [`V${i}`, random.text()]);
  const spell = (value) => value.includes("'") ? `"${value.replace(/["\\]/g, "\\$&")}"` : `'${value}'`;
  const text = pairs.map(([name, value]) =>
    `${random.pick(["", "export ", "\n  "])}${name}=${spell(value)}${random.pick(["", " # c"])}`
  );
  assertEquals(parseEnvFile(text.join("\n")), pairs);
  assertEquals(parseEnvFile("A = a#b c # d\nB=\nC= # e\nD=#f"), [["A", "a#b c"], ["B", ""], ["C", ""], ["D", "#f"]]);
  assertThrows(() => parseEnvFile("A=1\n\njust words"), Error, "line 3");
});

Deno.test("JSONC keeps what only looks like comments and commas, and finds the line of a fault", () => {
  const random = new Random(6);
  for (let i = 0; i < 300; i++) {
    const values = random.list(6, () => random.text() + random.pick(["//", "/*", ",]", "*/"]));
    const rows = [
      "[",
      ...values.map((value) => `${JSON.stringify(value)}, ${random.pick(["", '// "', "/* ] */"])}`),
      "]",
    ];
    assertEquals(parseJsonc(rows.join("\n")), values);
    const at = 1 + random.below(values.length + 1);
    assertThrows(() => parseJsonc(rows.toSpliced(at, 0, "oops,").join("\n")), SyntaxError, `line ${at + 1}:`);
  }
});

Deno.test("a Windows folder may end in a backslash, whatever follows it", () => {
  const rest = [["", []], ["# c", []], ['B="x"', "x"], ['B="#fff"', "#fff"], ['B=""', ""], ['B="D:\\"', "D:\\"]];
  for (const folder of ["C:\\dir\\", "C:\\new\\", "\\\\server\\share\\"]) {
    for (const [line, value] of rest) {
      const values = parseEnvFile(`A="${folder}" # c\n${line}`).map(([, value]) => value);
      assertEquals(values, [folder, value].flat());
    }
  }
  assertEquals(parseEnvFile('A="a\\"\nb"\nB="C:\\\\"'), [["A", 'a"\nb'], ["B", "C:\\"]]);
});
