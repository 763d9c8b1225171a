import { assertEquals, assertThrows } from "@std/assert";
import { sh } from "../../mod.ts";
import { Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

const random = new Random(2);
const VALUES = [
  "",
  " ",
  "old",
  ":h",
  "-n",
  "a=b",
  "~",
  "\n",
  "\\",
  "'",
  ...Array.from({ length: 150 }, () => random.text()),
];

for (const shell of ["sh", "bash", "zsh", "fish"]) {
  unixTest(`sh keeps any value as text in ${shell}: bare, in quotes, in lists and nested`, async () => {
    await using project = new Project(`const values = ${JSON.stringify(VALUES)};
      export const go = duty({ silent: true, shell: "${shell}", env: { X: "1" } }, async (ctx) => {
        const each = values.map((v) =>
          sh\`printf '%s\\\\0' \${v} "<\${v}>" '<\${v}>' x\${v}x x$X\${v} "$(printf '%s.' \${v})";\`);
        console.log(JSON.stringify((await ctx.run(sh\`\${each} printf '%s\\\\0' \${values}\`)).output.split("\\0")));
      });`);
    const { stdout, stderr } = await project.run("go");
    const expected = [...VALUES.flatMap((v) => [v, `<${v}>`, `<${v}>`, `x${v}x`, `x1${v}`, `${v}.`]), ...VALUES, ""];
    assertEquals(JSON.parse(stdout || JSON.stringify(stderr)), expected);
    assertEquals(project.exists("pwned"), false);
  }, [shell]);
}

unixTest("list items and workdirs arrive byte for byte", async () => {
  await using project = new Project(`const values = ${JSON.stringify(VALUES)};
    export const go = duty({ silent: true }, async (ctx) => {
      for (const capture of ["both", "stdout"]) {
        const { output, command } = await ctx.run(["printf", "%s\\\\0", ...values], { capture });
        console.log(output === values.join("\\0") + "\\0", (await ctx.run(command)).output === output);
      }
      for (const name of values.slice(1, 40)) {
        const workdir = "d" + name;
        Deno.mkdirSync(workdir, { recursive: true });
        if ((await ctx.run("pwd", { workdir })).output !== ctx.cwd + "/" + workdir + "\\n") console.log(workdir);
      }
    });`);
  await project.expect("go", { stdout: "true true\n".repeat(2) });
});

Deno.test("sh quotes a plain word where the code before it would take it in", () => {
  const scripts = [sh`$A${"b"}`, sh`$A:${"h"}`, sh`{a,${"b,c"}}`, sh`$A/${"b"}`, sh`{ ${"b"}; }`];
  assertEquals(scripts.map((it) => it.toString("bash")), ["$A'b'", "$A:'h'", "{a,'b,c'}", "$A/b", "{ b; }"]);
});

Deno.test("sh refuses a value where no quoting would hold", () => {
  const x = "x";
  const unsafe = [
    sh`echo \`a ${x}\``,
    sh`cat <<E\n${x}\nE`,
    sh`a # ${x}`,
    sh`$((${x}))`,
    sh`\${a:-${x}}`,
    sh`$'${x}'`,
    sh`\\${x}`,
    sh`$${x}`,
  ];
  for (const script of unsafe) assertThrows(() => script.toString("sh"), Error, "cannot keep a value as text");
  assertThrows(() => sh`echo "${x}"`.toString("cmd.exe"), Error, "inside quotes");
  assertThrows(() => sh`rm ${undefined}`, Error, "got undefined");
  assertThrows(() => sh`rm ${"a\0b"}`, Error, "NUL");
});

Deno.test("sh follows the code around a value", () => {
  const x = "a b";
  assertEquals(
    sh`# it's\necho a#b $((1 << 2)) "\\"" \`c\` <<< ${x}`.toString("bash"),
    `# it's\necho a#b $((1 << 2)) "\\"" \`c\` <<< 'a b'`,
  );
  assertEquals(sh`echo ${"it’s 'x'"} ${1}`.toString("C:\\pwsh.exe"), "echo 'it’’s ''x''' '1'");
});
