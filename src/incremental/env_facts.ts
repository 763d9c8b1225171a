import { hashText } from "../files/hash.ts";
import { join } from "../core/path.ts";
import type { Task } from "../plan/task.ts";
import type { Facts } from "../store/record.ts";
import { readOrEmpty } from "../store/state.ts";
import { globsIn, globsOf } from "./task_globs.ts";

/** The env files of a task's member, but for those that its `inputs` or `outputs` have or exclude. */
export function envFactsOf(task: Task, project: string): Facts {
  const exclusions = task.inputs?.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1)) ?? [];
  const isUnnamed = (file: string) =>
    ![globsOf(task, "inputs"), globsOf(task, "outputs"), globsIn(task.folder, exclusions, true)]
      .some((globs) => globs.contains(file));
  const paths = task.member?.envFiles().filter((path) => isUnnamed(join(project, path))) ?? [];
  return Object.fromEntries(paths.map((path) => [`env file ${path}`, hashText(readOrEmpty(join(project, path)))]));
}
