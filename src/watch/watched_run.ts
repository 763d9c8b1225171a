import { Cancelled } from "../core/error.ts";
import type { Invocation } from "../execute/invocation.ts";
import type { InvocationOptions } from "../execute/request.ts";
import type { Listener } from "../journal/journal.ts";
import type { Project } from "../load/project.ts";
import type { Task } from "../plan/task.ts";
import { MessageSocket } from "./link.ts";
import { declaredBy, foldersThatMayMend, interestOf } from "./plan_interest.ts";
import { ServiceReach } from "./service_reach.ts";

/** The run's end of the link to `--watch`. */
export interface WatchedRun {
  readonly options: Pick<InvocationOptions, "onMoreFiles" | "upElsewhere">;
  readonly listener: Listener;
  /** Says that only jobs are left. */
  onlyJobsLeft(): Promise<void>;
  /** Stops the services that the watcher's changes reach, and in the end the whole invocation. */
  obey(invocation: Invocation): Promise<void>;
}

/** `inOrder` says that each of `tasks` starts only when the one before it is done. */
export async function joinWatcher(
  address: string,
  tasks: readonly Task[],
  { project, inOrder, events }: { project: Project; inOrder: boolean; events?: string },
): Promise<WatchedRun> {
  const interest = await interestOf(tasks, project);
  const [port, token] = address.split(":");
  const socket = new MessageSocket(await Deno.connect({ hostname: "127.0.0.1", port: Number(port) }));
  const scope = { root: project.registry.folder, source: project.source, interest, events };
  await socket.send({ kind: "scope", token, scope });
  const leave = await socket.receive();
  const reach = new ServiceReach(tasks, { project, inOrder, interest });

  const stopReached = async ({ running, shared }: Invocation, files: readonly string[]) => {
    // Nothing tells which services need a job of `ctx.start`.
    if (shared.supervisor.jobs.size > running.tasks.length) return [];
    const spared = await reach.unreachedBy(files, running.tasks);
    if (spared.size === 0) return [];
    for (const task of running.tasks.reverse()) if (!spared.has(task)) await running.stop(task);
    return running.tasks.map((task) => spared.get(task)!);
  };

  return {
    options: {
      onMoreFiles: (tasks) => socket.send({ kind: "called", interest: { declared: declaredBy(tasks) } }),
      upElsewhere: reach.leaveOut(leave?.kind === "go" ? leave.services : []),
    },
    listener(journal, event) {
      const hasFailed = (event.kind === "ended" || event.kind === "command") && event.outcome === "failed";
      if (hasFailed) socket.send({ kind: "failed", interest: { wholeFolders: foldersThatMayMend(journal, project) } });
    },
    onlyJobsLeft: () => socket.send({ kind: "only jobs left" }),
    async obey(invocation) {
      for (let message = await socket.receive(); message?.kind === "changed"; message = await socket.receive()) {
        await socket.send({ kind: "still up", services: await stopReached(invocation, message.files) });
      }
      invocation.fail(new Cancelled());
    },
  };
}
