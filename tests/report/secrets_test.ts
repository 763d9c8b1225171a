import { assert, assertEquals } from "@std/assert";
import { SECRETS } from "../../src/report/secrets.ts";
import { ANY, assertOutcome, gate, lines, Project, scenario, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { onTerminal } from "../support/terminal.ts";

Deno.test("secrets are masked the same however the stream is cut, also where they overlap", () => {
  const secrets = ["abé", "éca", "aaa"];
  const random = new Random(11);
  try {
    for (const secret of secrets) SECRETS.add(secret, true);
    for (let i = 0; i < 2000; i++) {
      const text = random.list(14, () => random.pick(["a", "b", "é", "c", "-", ...secrets])).join("");
      const isHidden = (at) =>
        secrets.some((it) => [0, 1, 2].some((back) => back <= at && text.startsWith(it, at - back)));
      const wanted = [...text].map((character, at) => isHidden(at) ? "*" : character).join("").replace(/\*+/g, "*");
      const filter = SECRETS.filter();
      const coloured = [...text].map((it) => it + random.pick(["", "", "\x1b[01;31m\x1b[K"])).join("");
      const bytes = new TextEncoder().encode(coloured);
      const out = random.pieces("x".repeat(bytes.length)).reduce(({ at, all }, { length }) => {
        return { at: at + length, all: [...all, ...filter.push(bytes.subarray(at, at + length))] };
      }, { at: 0, all: [] }).all;
      const masked = new TextDecoder().decode(Uint8Array.from([...out, ...filter.end()]));
      const plain = masked.replaceAll("\x1b[01;31m\x1b[K", "");
      assertEquals([plain, plain.replace(/\*+/g, "*")], [SECRETS.mask(text), wanted]);
      assertEquals(masked.split("\x1b").length, coloured.split("\x1b").length);
    }
  } finally {
    SECRETS.patterns.clear();
  }
});

const TOKEN = `tok'en "#%7$Zq`;
const env = { TOKEN, KEY: "{\n  line-one-Zq\r\n  line-two-Zq\n}\n" };

unixTest("no format, stream or message shows a secret, and results keep it", async () => {
  await using project = new Project(
    `const { TOKEN, KEY } = Deno.env.toObject();
    export const go = duty({ secrets: ["TOKEN", "KEY"], echo: true, nofail: true }, async (ctx) => {
      const { output } = await ctx.run(["sh", "leak.sh", TOKEN], { title: "Using " + TOKEN });
      await ctx.run(sh\`echo "\${TOKEN}" \${KEY}; exit 1\`);
      await ctx.run((text) => console.log(text, { text }) ?? 1, { args: [TOKEN] });
      await ctx.run("cat > /dev/null", { stdin: TOKEN, echoStdin: true });
      console.log(KEY, { TOKEN });
      log(output.includes(TOKEN));
      throw new Error("bad " + TOKEN, { cause: KEY });
    });
    export const idle = duty(() => {});`,
    { "leak.sh": `printf %.5s "$1"; sleep 0.05; echo "\${1#?????}"; echo "$KEY" >&2; exit 1` },
  );
  const runs = [
    "go",
    "-ftap go",
    "-f custom={{output|upper}}{{title|reverse}}{{command}} go",
    "-cnone go",
    "--hide=false go",
    "--parallel -j2 -cnone go idle",
    "--dry go",
  ];
  for (const [args, GITHUB_ACTIONS] of [...runs.map((args) => [args, ""]), ["go", "true"]]) {
    const { stdout, stderr } = await project.expect(args, {
      env: { ...env, GITHUB_ACTIONS },
      code: 1,
      stdout: ANY,
      stderr: ANY,
    });
    assert(!/zq|qz|tok'/i.test(stdout + stderr), `${args}\n${stdout}${stderr}`);
    assert(stdout.includes("***") && stderr.includes("bad ***"), args);
  }
  assertEquals(project.log[0], "true");
});

scenario(
  "a secret is masked where the other stream or maxOutput has cut it",
  `export const split = duty({ secrets: ["TOKEN"] }, (ctx) =>
    ctx.run("printf top; sleep 0.1; echo note >&2; sleep 0.1; echo secret; exit 1",
      { hide: true, title: "T", command: "c" }));
  export const cut = duty({ secrets: ["TOKEN"] }, (ctx) => ctx.run("echo $TOKEN; exit 1", { maxOutput: 7 }));`,
  {
    split: { env: { TOKEN: "topsecret" }, code: 1, stdout: lines("✗ T (1)", "  > c", "  note", "  ***") },
    cut: { env: { TOKEN: "topsecret" }, code: 1, stdout: /past maxOutput\]\n {2}\*\*\*\n$/ },
  },
);

unixTest("masking leaves binary output as it is", async () => {
  const bytes = Uint8Array.from({ length: 70_000 }, (_, i) => i * 7);
  await using project = new Project(
    `export const go = duty({ secrets: ["TOKEN"], capture: "none", silent: true }, (ctx) => ctx.run("cat data"));`,
    { data: bytes },
  );
  assertOutcome(await project.shell("duty go | cmp - data", { env }), {});
});

onTerminal(
  "progress lines hide secrets, and only an interactive command keeps the terminal",
  `export const go = duty({ secrets: ["TOKEN"] }, async (ctx) => {
    await ctx.run("echo $TOKEN; printf 'top\\\\033[1msecret\\\\n'; ${gate("go")}", { title: "T topsecret" });
    await ctx.run("test -t 1 || echo piped $TOKEN", { capture: "none", silent: true });
    await ctx.run("test -t 1 && echo direct $TOKEN", { interactive: true, silent: true });
  });`,
  async (terminal, project) => {
    terminal.start("TOKEN=topsecret duty go");
    await terminal.shows(/^. T \*\*\* .*s\n {2}\*\*\*\n {2}\*\*\*$/);
    project.write("go");
    assertEquals(await terminal.finish(), "✓ T ***\npiped ***\ndirect topsecret\nexit 0");
  },
);

onTerminal(
  "the shared cache's token is masked, and takes the terminal from no command",
  `export const go = duty({ capture: "none", title: "topsecret" }, "test -t 1");`,
  async (terminal) => {
    terminal.start("DUTY_TASKS_CACHE_TOKEN=topsecret duty go");
    assertEquals(await terminal.finish(), "✓ ***\nexit 0");
  },
);

unixTest("a secret is masked in whatever quotes console.log puts it, also twice over", async () => {
  await using project = new Project(`export const go = duty({ secrets: ["T_*"] }, () => {
    for (const t of Object.entries(Deno.env.toObject()).filter(([name]) => /^T_/.test(name)).map(([, value]) =>
      value)) {
      for (const beside of ["", "'", '"', "'\\"\`"]) console.log({ t: t + beside, json: JSON.stringify(t) });
      console.table([{ t }]);
    }
    throw { t: Deno.env.get("T_0") };
  });`);
  const values = [`Zq'ss"w$o\\rdZq`, "Zq`'\"\\Zq", "Zq\t'Zq", 'Zq\\"Zq'];
  const env = Object.fromEntries(values.map((value, i) => [`T_${i}`, value]));
  await project.expect("go", { env, code: 1, stdout: /^(?![^]*Zq)[^]*\*\*\*/, stderr: /^(?![^]*Zq).*\*\*\*/ });
});

Deno.test("an error from before the run shows no secret", async () => {
  await using project = new Project(`const fail = (text) => { throw new Error("bad " + text); };
    const secret = param.string({ secret: true });
    export const inputs = duty({ params: { t: secret }, inputs: ({ t }) => fail(t) }, () => {});
    export const inner = duty({ secrets: ["TOKEN"], pre: () => fail(Deno.env.get("TOKEN")) });
    export const outer = duty({ pre: [inner] });
    export const preset = duty({ params: { t: param.string({ secret: true, default: "preset-secret" }) },
      pre: ({ t }) => fail(t) });
    export const above = duty({ pre: [preset] });
    export const count = duty({ params: { n: 0 } }, () => {});`);
  for (const args of ["inputs typed-secret", "outer", "above", "count topsecret", "topsecret"]) {
    await project.expect(args, { env: { TOKEN: "topsecret" }, code: 1, stderr: /^(?![^]*secret)[^]*\*\*\*/ });
  }
});

Deno.test("no graph shows a secret, in whatever way it escapes text", async () => {
  await using project = new Project(`export const plain = duty({ params: { v: "" } }, () => {});
    export const go = duty({ params: { t: param.string({ secret: true }) }, pre: ({ t }) =>
      [plain.with({ v: t })] });`);
  for (const flag of ["--graph", "--graph=mermaid", "--graph=json"]) {
    await project.expect([flag, "go", 'Zq<"#&Zq'], { stdout: /^(?![^]*Zq)[^]*\*\*\*/ });
  }
});
