import { assertEquals } from "@std/assert";
import { unendedHereDocument } from "../../src/shell/here_document.ts";
import { ANY, scenario } from "../support/project.ts";

Deno.test("a here-document is unended only where a shell finds no end", () => {
  for (
    const [script, word] of [
      ["cat <<END\n  text\n  END", "END"],
      ["cat << 'E F' > a\nE F \n", "E F"],
      ["cat <<-END\n  END", "END"],
      ['cat <<A <<"B"\nit\'s\nA\n B', "B"],
      ['a="$(cat <<A\nit\'s\nA\n)"; cat <<\\B', "B"],
      ["cat <<-END\n\t<<X\n\tEND\necho", undefined],
      ["echo '<<A\n<<B' \"<<C\" \\<<D # <<E", undefined],
      ["cat <<<word; echo $((a << b)); ((a <<= b))", undefined],
    ]
  ) assertEquals(unendedHereDocument(script), word, script);
});

scenario("an unended here-document gets a warning", 'export const a = duty({}, "cat <<END\\n  END\\n  exit 3");', {
  a: { stdout: ANY, stderr: /^duty: warning: no line ends the here-document <<END,.*\n$/ },
});
