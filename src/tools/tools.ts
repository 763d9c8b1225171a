import { BIOME, DENO, ESLINT, GIT, NPM, PRETTIER, TSC, VITEST } from "./tables.ts";
import { type Builder, type Builders, Tool } from "./tool.ts";

/**
 * Typed builders for the commands of everyday programs. `addArgs` passes whatever they have no option for.
 *
 * ```ts
 * import { duty, tools } from "@x/duty";
 *
 * export const lint = duty((ctx) => ctx.run(tools.deno.lint({ fix: true, files: ["src"] })));
 * ```
 */
export const tools: {
  readonly deno: Builders<typeof DENO>;
  readonly git: Builders<typeof GIT>;
  readonly npm: Builders<typeof NPM>;
  readonly tsc: Builder<typeof TSC>;
  readonly eslint: Builder<typeof ESLINT>;
  readonly prettier: Builder<typeof PRETTIER>;
  readonly biome: Builders<typeof BIOME>;
  readonly vitest: Builders<typeof VITEST>;
} = {
  // Getters, because every run loads this and few use it.
  get deno() {
    return Tool.define("deno", DENO);
  },
  get git() {
    return Tool.define("git", GIT);
  },
  get npm() {
    return Tool.define("npm", NPM);
  },
  get tsc() {
    return Tool.command("tsc", TSC, { keepCase: true, separate: true });
  },
  get eslint() {
    return Tool.command("eslint", ESLINT);
  },
  get prettier() {
    return Tool.command("prettier", PRETTIER);
  },
  get biome() {
    return Tool.define("biome", BIOME);
  },
  get vitest() {
    return Tool.define("vitest", VITEST, { keepCase: true });
  },
};
