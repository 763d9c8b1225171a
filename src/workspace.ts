// `workspace()` only takes note of its arguments. The code that finds members is loaded by a project that has one.
import * as is from "./core/shape.ts";
import { type Collection, DutyCollection } from "./define/collection.ts";
import type { DefineMember, WorkspaceOptions } from "./define/workspace_types.ts";
import { RunnableDuty } from "./duty.ts";

const DEPENDS_ON = is.shape(
  "an object with a list of names for each member",
  (value) => is.isPlainObject(value) && Object.values(value).every(is.STRINGS.test),
);

/**
 * Makes a namespace for each package of a monorepo, with the duties that `define` gives and those of its own dutyfile.
 *
 * ```ts
 * import { workspace } from "@x/duty";
 *
 * export default workspace((pkg) => ({
 *   build: pkg.script("build", { pre: ["^build"], inputs: ["src"], outputs: ["dist"], clean: true }),
 *   test: pkg.script("test", { pre: ["build"], inputs: ["src", "test"] }),
 * }));
 * ```
 */
export function workspace(define?: DefineMember, options: WorkspaceOptions = {}): Collection {
  if (define !== undefined) is.checkValue("the first argument of workspace()", define, is.FUNCTION);
  is.checkOptions(options, {
    members: is.STRINGS,
    dependsOn: DEPENDS_ON,
    inputs: is.STRINGS,
    lockfile: is.oneOf("whole"),
  });
  const group = new DutyCollection({}, {});
  group.load = async (folder, loading) => {
    const { loadWorkspace } = await import("./workspace/load_workspace.ts");
    return await loadWorkspace({ folder, define, options, DutyClass: RunnableDuty }, loading);
  };
  return group;
}
