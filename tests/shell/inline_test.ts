import { assertEquals, assertMatch, assertThrows } from "@std/assert";
import { inline, sh } from "../../mod.ts";
import { inlineRunOf } from "../../src/shell/inline.ts";
import { lines, Project, refused, scenario, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

const IMPORT = 'import { inline } from "@x/duty";';

scenario(
  "an inline script loses its indentation, and stops at the first failure",
  IMPORT + `export const page = duty({ capture: "none", silent: true }, inline\`
      printf '%s\\n' \${"a  b\\n   c"} | sed 's/\\./!/'
      cat <<END
        two spaces
      END
    \`);
    export const stops = duty({}, inline\`
      echo one
      (exit 3)
      echo two
    \`);
    export const nested = duty((ctx) => ctx.run(sh\`time \${inline\`true\`}\`));`,
  {
    page: lines("a  b", "   c", "  two spaces"),
    "stops -- more": { code: 3, stdout: /echo two more\n {2}one\n$/ },
    stops: { code: 3, stdout: lines("✗ echo one … (3)", "  > echo one", "  (exit 3)", "  echo two", "  one") },
    nested: refused(/nested: inline`…` cannot be a part of sh`…`/),
  },
);

unixTest("a shebang names the program, which gets the input and the words, and no file is left", async () => {
  await using project = new Project(
    IMPORT + `const show = { capture: "none", silent: true };
    export const perl = duty(show, inline\`
      #!/usr/bin/env perl
      print "@ARGV ", scalar(<STDIN>), "\\n";
      exit 4;
    \`);
    export const bash = duty({ ...show, prefix: "export A=1" }, inline\`
      #!/usr/bin/env -S bash -u
      echo $A \${"$(id) 'x'"}
      false
      echo no
    \`);
    export const slow = duty({ timeout: 0.1, silent: true }, inline\`#!/bin/sh
      sleep 600\`);`,
    { "tmp/.keep": "" },
  );
  const env = { TMPDIR: project.path("tmp") };
  await project.expect(["perl", "--", "a b", "$c"], { env, stdin: "in", code: 4, stdout: "a b $c in\n" });
  await project.expect("bash", { env, code: 1, stdout: "1 $(id) 'x'\n" });
  await project.expect("slow", { env, code: 124 });
  assertEquals([...Deno.readDirSync(env.TMPDIR)].map(({ name }) => name), [".keep"]);
}, ["perl", "bash"]);

Deno.test("inline refuses what it cannot keep as text, or stop", () => {
  assertThrows(() => inline`#!/usr/bin/env python3\nprint(${"x"})`, Error, "cannot quote a value for python3");
  assertThrows(() => inline`#!`, Error, "names no program");
  assertThrows(() => inlineRunOf(inline`a`, "fish"), Error, "cannot stop fish");
  assertEquals(inlineRunOf(sh`a`, "sh"), undefined);
  const twoLines = Object.assign(["\n a\n b\n"], { raw: ["\n a\n b\n"] });
  assertMatch(inlineRunOf(inline(twoLines), "cmd.exe").code, /^a ?\|\| \(exit 1\) & b$/);
});

unixTest("a value in an inline script arrives as it is", async () => {
  const random = new Random(28);
  const values = Array.from({ length: 200 }, () => `${random.text()}\n    ${random.text()}`);
  await using project = new Project();
  const script = inline`
    true
      printf '%s\0' ${values}
  `;
  const { stdout } = await project.spawn(["sh", "-c", inlineRunOf(script, "sh").code]).done;
  assertEquals(stdout.split("\0").slice(0, -1), values);
});

unixTest("an interpreter may be the shell", async () => {
  await using project = new Project(`const show = { capture: "none", silent: true };
    export const node = duty({ ...show, shell: "node" }, "console.log(1 + 1)");
    export const perl = duty({ ...show, shell: "perl" }, "print 1 + 2; exit 5");
    export const value = duty({ shell: "node" }, sh\`console.log(\${"1"})\`);`);
  await project.expect("node perl", { code: 5, stdout: "2\n3" });
  await project.expect("value", refused("value: sh cannot quote a value for node. Pass it in the env option"));
}, ["node", "perl"]);
