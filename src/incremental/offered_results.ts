import { isWithin, resolve } from "../core/path.ts";
import type { Member } from "../define/member.ts";
import { reachable, type Task, tasksIn } from "../plan/task.ts";
import { globsOf } from "./task_globs.ts";

/** Whether all that `member` offers lies in the outputs of its `tasks`, or of its tasks before those. */
export function offersOnlyResults(member: Member, tasks: readonly Task[]): boolean {
  const { paths, areAll } = member.entryPoints;
  if (!areAll || paths.length === 0) return false;
  const own = reachable(tasks, ({ pre }) => tasksIn(pre).filter((task) => task.member === member));
  const outputs = [...own].map((task) => globsOf(task, "outputs"));
  return paths.every((path) =>
    outputs.some((declared) => {
      if (!path.includes("*")) return declared.contains(path);
      // Such a star matches any depth, and so also what is excluded below it.
      const base = resolve(path.replace(/[^\\/]*\*.*/, ""));
      const hasHole = declared.globs.patterns.some((it) =>
        it.excludes && overlap(resolve(declared.folder, it.base), base)
      );
      return !hasHole && ["a", "a/b/c"].every((sample) => declared.contains(path.replaceAll("*", sample)));
    })
  );
}

function overlap(a: string, b: string): boolean {
  return isWithin(a, b) || isWithin(b, a);
}
