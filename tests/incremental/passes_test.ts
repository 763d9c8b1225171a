// The passes of duties without outputs are kept by fingerprint.
import { assertEquals } from "@std/assert";
import { Project, unixTest } from "../support/project.ts";

const DUTIES = `const run = 'echo ran >> log; exit \${CODE:-0}; :';
  export const test = duty({ inputs: ["a"] }, run);
  export const deploy = duty({ inputs: ["a"] }, run);
  export const build = duty({ inputs: ["a"] }, run);
  export const app = duty({ inputs: ["a"] }, run + " cc -o app a");
  export const stamp = duty({ inputs: ["a"], restore: false }, run);`;

/** For each step, whether the duty ran. */
async function runsOf(...steps) {
  await using project = new Project(DUTIES);
  const ran = [];
  for (const [text, args, CODE = "0"] of steps) {
    project.write("a", text);
    project.write("log");
    await project.expect(`-s ${args}`, { env: { CODE }, code: Number(CODE) });
    ran.push(project.log.length);
  }
  return ran.join("");
}

unixTest("a pass outlives a switch of branch, and a run with other arguments", async () => {
  assertEquals(await runsOf(["1", "test"], ["2", "test"], ["1", "test"], ["1", "test -- one"], ["1", "test"]), "11010");
});

unixTest("a failure withdraws the pass of its own inputs, and no other", async () => {
  const steps = [["1", "test"], ["2", "test"], ["1", "--force test", "3"], ["2", "test"], ["1", "test"], ["2", "test"]];
  assertEquals(await runsOf(...steps, ["1", "test"]), "1110100");
});

unixTest("a duty that changes something elsewhere runs again when its inputs come back", async () => {
  for (const name of ["deploy", "build", "app", "stamp"]) {
    assertEquals(await runsOf(["1", name], ["1", name], ["2", name], ["1", name]), "1011");
  }
});
