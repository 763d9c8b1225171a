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
  deno: Tool.define("deno", DENO),
  git: Tool.define("git", GIT),
  npm: Tool.define("npm", NPM),
  tsc: Tool.command("tsc", TSC, { keepCase: true, separate: true }),
  eslint: Tool.command("eslint", ESLINT),
  prettier: Tool.command("prettier", PRETTIER),
  biome: Tool.define("biome", BIOME),
  vitest: Tool.define("vitest", VITEST, { keepCase: true }),
};
