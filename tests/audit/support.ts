import { assert } from "@std/assert";
import { unixTest } from "../support/project.ts";

export function straceTest(name, body, needs = []) {
  if (Deno.build.os === "linux") unixTest(name, body, ["strace", ...needs]);
}

/** Runs an audit. Gives how it ended, and for each duty what its `audit` event has. */
export async function audit(project, args, options?) {
  const file = await Deno.makeTempFile();
  const outcome = await project.run(`--audit --events ${file} ${args}`, options);
  const events = Deno.readTextFileSync(file).trim().split("\n").map((line) => JSON.parse(line));
  Deno.removeSync(file);
  const audits = events.filter(({ event }) => event === "audit");
  const said = outcome.stdout + outcome.stderr;
  assert(audits.length > 0, said);
  return { ...outcome, said, events, of: Object.fromEntries(audits.map((event) => [event.duty, event])) };
}
