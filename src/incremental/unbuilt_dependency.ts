import { relative, resolve, stat } from "../core/path.ts";
import type { Member } from "../define/member.ts";
import { reachable, type Task } from "../plan/task.ts";

/** Such duties mostly read only their own member's sources. */
const READS_ONLY_SOURCES = /lint|format|fmt|prettier|spell/;

/** A warning, if `task` does not wait for a dependency whose built entry point is missing or older than its sources. */
export async function warningOfUnbuilt(task: Task, project: string): Promise<string | undefined> {
  const name = task.name.split(".").at(-1)!;
  const built =
    task.member?.dependencies.filter(({ hasBuild, entryPoints }) => hasBuild && entryPoints.paths.length > 0) ?? [];
  if (built.length === 0 || READS_ONLY_SOURCES.test(name)) return;
  const awaited = new Set<Member | undefined>();
  const inOwnMember = ({ member, pre }: Task) => !member || member === task.member ? pre : [];
  for (const { member } of reachable([task], inOwnMember)) awaited.add(member);
  for (const other of built.filter((it) => !awaited.has(it))) {
    const files = (await other.files()).map((path) => resolve(project, path));
    const made = other.entryPoints.paths.filter((path) =>
      /\.\w+$/.test(path) && !path.includes("*") && !files.includes(path)
    );
    if (made.length === 0) continue;
    const newest = files.reduce((time, file) => Math.max(time, timeOf(file)), 0);
    if (made.some((path) => timeOf(path) >= newest)) continue;
    const state = stat(made[0]) ? `older than the sources of ${other.name}` : "missing";
    return `it may read ${relative(project, made[0])}, which is ${state}. To build that first, add pre: ["^build"]`;
  }
}

function timeOf(path: string): number {
  return stat(path)?.mtime?.getTime() ?? 0;
}
