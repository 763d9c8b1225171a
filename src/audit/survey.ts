import { dirname, join } from "../core/path.ts";
import type { Task } from "../plan/task.ts";

/**
 * A package manager or a runtime finds its way about a workspace as duty does, by the manifest and the tsconfig.json
 * of every member. If a member's duty has read all the manifests, this gives those files of the other members.
 */
export function surveyedBy({ member }: Task, read: ReadonlyMap<string, unknown>, root: string): Set<string> {
  const others = member?.workspace.members.filter((other) => other !== member) ?? [];
  const manifests = others.map((other) => other.manifests.map((path) => join(root, path))).filter((it) =>
    it.length > 0
  );
  if (!manifests.every((paths) => paths.some((path) => read.has(path)))) return new Set();
  return new Set(manifests.flatMap((paths) => [...paths, join(dirname(paths[0]), "tsconfig.json")]));
}
