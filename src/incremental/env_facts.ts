import { readOrEmpty } from "../core/text_file.ts";
import { hashText } from "../files/hash.ts";
import { join } from "../core/path.ts";
import type { Member } from "../define/member.ts";
import type { Task } from "../plan/task.ts";
import type { Facts } from "../store/record.ts";
import { globsIn, globsOf } from "./task_globs.ts";

/** The env files of a member, but for those that the `inputs` or `outputs` of its `task` have or exclude. */
export function envFactsOf(member: Member, project: string, task?: Task): Facts {
  const paths = envFilesOf(member, project, task);
  return Object.fromEntries(paths.map((path) => [`env file ${path}`, hashText(readOrEmpty(join(project, path)))]));
}

export function envFilesOf(member: Member, project: string, task?: Task): string[] {
  return member.envFiles().filter((path) => !task || !isNamedBy(task, join(project, path)));
}

function isNamedBy(task: Task, file: string): boolean {
  const exclusions = task.inputs?.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1)) ?? [];
  const named = [globsOf(task, "inputs"), globsOf(task, "outputs"), globsIn(task.folder, exclusions, true)];
  return named.some((globs) => globs.contains(file));
}
