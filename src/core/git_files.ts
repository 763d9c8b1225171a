/**
 * Among `inputs`, the files of the duty's folder that git does not ignore, less its outputs.
 *
 * ```ts
 * import { duty, gitFiles } from "@x/duty";
 *
 * export const build = duty({ inputs: [gitFiles, "!*.md"], outputs: ["dist"], clean: true }, "vite build");
 * ```
 */
export const gitFiles = "<gitFiles>";

/**
 * Among a workspace's `inputs`, their default: the files directly in its folder that git does not ignore.
 *
 * ```ts
 * import { rootFiles, workspace } from "@x/duty";
 *
 * export default workspace((pkg) => ({ build: pkg.script("build") }), { inputs: [rootFiles, "config"] });
 * ```
 */
export const rootFiles = "<rootFiles>";
