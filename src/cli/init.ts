import { DutyError, reasonOf } from "../core/error.ts";
import { stat } from "../core/path.ts";
import { ENDINGS } from "../load/locate.ts";

const STARTER = `// deno-lint-ignore-file no-import-prefix no-unversioned-import
import { duty, sh } from "jsr:@x/duty";

export const hello = duty({
  description: "Greet someone.",
  params: { name: "world" },
}, (ctx, { name }) => ctx.run(sh\`echo Hello, \${name}\`, { title: "Greeting", capture: "none" }));

export const all = duty({ description: "Do everything.", pre: [hello] });
`;

/** Writes a starter dutyfile, never over another, and returns what to tell the user. */
export function init(file = "dutyfile.ts"): string {
  const isDefault = file === "dutyfile.ts";
  // A new dutyfile.ts would hide a dutyfile.js.
  const existing = (isDefault ? ENDINGS.map((ending) => `dutyfile${ending}`) : [file]).find(stat);
  if (existing) throw new DutyError(`${existing} already exists`);
  try {
    Deno.writeTextFileSync(file, STARTER, { createNew: true });
  } catch (error) {
    throw new DutyError(`cannot write ${file}: ${reasonOf(error)}`);
  }
  return [
    `Wrote ${file}. Try: duty ${isDefault ? "" : `-d ${file} `}hello`,
    "",
    'To run it as "deno task duty hello", add this line to "tasks" in deno.json:',
    '  "duty": "deno run -A jsr:@x/duty"',
  ].join("\n");
}
