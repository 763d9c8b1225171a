// The least that a Deno program has to do in the generated workspace. It has no plan, no locks and no checks.
import type { Contender } from "./measure.ts";
import { bareScript } from "./work.ts";
import { FILES_EACH, members } from "./npm_workspace.ts";

/** Sees that nothing has changed. */
export function bareCheck(count = 100): Contender {
  const { files, command } = bareScript(`let seen = 0;
    for (const member of Deno.readDirSync("packages")) {
      const folder = "packages/" + member.name;
      JSON.parse(Deno.readTextFileSync(folder + "/package.json"));
      for (const { name } of Deno.readDirSync(folder + "/src")) if (Deno.lstatSync(folder + "/src/" + name)) seen++;
    }
    console.log(seen);`);
  return { files: { ...members(count), ...files }, command, proof: new RegExp(`^${count * FILES_EACH}\\n`) };
}
