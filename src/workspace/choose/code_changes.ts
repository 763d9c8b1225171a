// Whether changed files are code of a dutyfile. What such a change does to its duties cannot be known without running both.
import { memoized } from "../../core/memo.ts";
import { realPath } from "../../core/path.ts";
import { ModuleResolver } from "../../runtime/module_resolver.ts";

const MAY_BE_MODULE = /\.([cm]?[jt]sx?|jsonc?|wasm)$/;

/** Gives, for the URL of a dutyfile, the change that may alter its duties. `describe` says what happened to a file. */
export function codeChanges(
  files: readonly string[],
  describe: (file: string) => string,
): (dutyfile: string) => string | undefined {
  const changed = new Set(files);
  const resolver = new ModuleResolver();
  return memoized((dutyfile) => {
    if (changed.size === 0) return undefined;
    const { local, computed, unlexed, unreadable } = resolver.modulesOf(dutyfile);
    const module = local.keys().find((path) => changed.has(path) || changed.has(realPath(path) ?? path));
    if (module) return `${describe(module)}, which its duties come from`;
    const suspect = (computed ?? unlexed ?? unreadable) && files.find((file) => MAY_BE_MODULE.test(file));
    return suspect && `${describe(suspect)}, and not all that its dutyfile imports can be known`;
  });
}
