import { attempt } from "../core/error.ts";
import { MANIFEST_NAMES } from "../core/meta.ts";
import { show } from "../core/shape.ts";

/** Programs whose names are no English verbs. */
const PROGRAM =
  /^(\.{0,2}\/\S+|bash|bunx?|cargo|cd|chmod|cmake|cp|curl|deno|docker|echo|esbuild|eslint|git|go|gradle|kubectl|ln|mkdir|mv|mvn|node|np[mx]|pip3?|pnpm|prettier|pytest|python3?|rm|rsync|ruff|sh|tar|tsc|uv|vite|vitest|yarn)( |$)/;
const SYNTAX = /^[a-z][\w.-]*( [^ ]+)*? (--?[a-z]|&&|\|\|?|>>?)|^[A-Z_]+=\S+ |^make [\w-]+$/;
const PROSE = / (a|an|and|as|for|in|is|of|on|or|that|the|to|using|via|when|with|without) |[a-z]\.$|, /;

/** For `duty("mkdir -p man", "make man")`, which never runs its first string. `commands` are the others. */
export function warningOfDescription(description: string, commands: unknown, folder = "."): string | undefined {
  const isCommand = (PROGRAM.test(description) || SYNTAX.test(description)) && !PROSE.test(description);
  if (!isCommand) return undefined;
  // It is a label if it repeats a part of its commands, or a script that they run, as `--init` has it.
  const manifests = MANIFEST_NAMES.map((name) => attempt(() => Deno.readTextFileSync(`${folder}/${name}`)));
  const spelled = JSON.stringify(commands).replaceAll('","', " ");
  const isScript = / (run|task) /.test(spelled) &&
    manifests.some((text) => text?.includes(JSON.stringify(description)));
  if (isScript || spelled.includes(JSON.stringify(description).slice(1, -1))) return undefined;
  return `${show(description)} is its description, and is not run. To run it, write duty({}, ${show(description)}, …)`;
}
