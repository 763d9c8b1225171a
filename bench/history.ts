// Sixty commits in a seeded order, with `build` and `test` after each.
import type { Contender, Place } from "./measure.ts";
import { commit, COUNT, inPnpmWorkspace, install, run, type Tool } from "./pnpm_workspace.ts";

const KINDS = { leaf: 24, core: 6, comment: 6, docs: 6, bump: 6, switch: 12 };
export const COMMITS: number = Object.values(KINDS).reduce((sum, count) => sum + count);

/** Gives whole numbers below a limit, the same for each tool. */
function seeded(state: number): (limit: number) => number {
  return (limit) => Math.floor((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32 * limit);
}

export async function throughHistory(tool: Tool): Promise<Contender> {
  const base = await inPnpmWorkspace(tool, ["build", "test"]);
  const below = seeded(26);
  const left = Object.entries(KINDS).flatMap(([kind, count]) => Array<keyof typeof KINDS>(count).fill(kind as never));
  const branches = ["main"];

  async function change(place: Place, round: number): Promise<void> {
    const append = (path: string, text: string) =>
      Deno.writeTextFileSync(`${place.cwd}/${path}`, text, { append: true });
    const [kind] = left.splice(round === 0 ? 0 : below(left.length), 1);
    // The members of the second half are leaves.
    const [any, leaf] = [`packages/m${below(COUNT)}`, `packages/m${COUNT / 2 + below(COUNT / 2)}`];
    if (kind === "switch") return void await run(["git", "switch", "-q", branches[below(branches.length - 1)]], place);
    branches.push(`step${round}`);
    await run(["git", "switch", "-qc", `step${round}`], place);
    if (kind === "leaf" || kind === "core") {
      append(`${kind === "leaf" ? leaf : "packages/m0"}/src/0.ts`, `step(${round});\n`);
    }
    if (kind === "comment") append(`${any}/src/0.ts`, `// Step ${round}.\n`);
    if (kind === "docs") append(below(2) ? "docs/index.md" : `${any}/README.md`, `Step ${round}.\n`);
    if (kind === "bump") {
      const path = `${place.cwd}/${any}/package.json`;
      Deno.writeTextFileSync(
        path,
        Deno.readTextFileSync(path).replace(/2\.1\.[23]/, (it) => it === "2.1.2" ? "2.1.3" : "2.1.2"),
      );
      await install(place);
    }
    await commit(place);
  }

  return {
    ...base,
    async before(place, round) {
      const lock = () => Deno.readTextFileSync(`${place.cwd}/pnpm-lock.yaml`);
      if (round >= 0) await change(place, round);
      if (lock() !== Deno.readTextFileSync(`${place.cwd}/node_modules/.pnpm/lock.yaml`)) await install(place);
      await base.before!(place, round);
    },
  };
}
