// A command that counts its SIGINTs and cleans up until it is told to stop, and the check that Ctrl-C treats it right.
import { assertEquals } from "@std/assert";
import { until } from "./running.ts";

export const COUNTING_CHILD = {
  "child.sh": `trap 'echo SIGINT >> log' INT
echo ready >> log
until [ -e release ]; do sleep 0.01; done
echo child done >> log`,
};

export const COUNTING_DUTY = `
export const go = duty((ctx) => {
  ctx.defer(() => ctx.run("echo clean-up >> log", { title: "Clean-up" }));
  return ctx.run(["sh", "child.sh"], { title: "Child" });
});
export const next = duty(() => log("next"));`;

export async function interruptOnce(project, interrupt, ended) {
  await until(() => project.log.includes("ready"));
  interrupt();
  await until(() => project.log.includes("SIGINT"));
  project.write("release");
  await ended();
  assertEquals(project.log, ["ready", "SIGINT", "child done", "clean-up"]);
}
