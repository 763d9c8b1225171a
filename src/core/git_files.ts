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
