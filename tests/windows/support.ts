import { which } from "../../src/process/which.ts";
import { checkRuns, UNIX } from "../support/project.ts";

/** A test for Windows, or Wine. It is skipped, with the reason, elsewhere or where a program that it `needs` lacks. */
export function windowsTest(name, body, needs = []) {
  const missing = UNIX ? ["Windows"] : needs.filter((program) => !which(program));
  Deno.test(name + (missing.length ? ` (needs ${missing.join(", ")})` : ""), { ignore: missing.length > 0 }, body);
}

export function windowsScenario(name, dutyfile, runs, files = {}) {
  windowsTest(name, () => checkRuns(dutyfile, runs, files));
}

/** A module that prints its arguments as JSON, under Node or Deno. */
export const PRINT_ARGUMENTS = "console.log(JSON.stringify(process.argv.slice(2)));";

export const AWKWARD_WORDS = ["a b", "", 'say "hi"', '\\"', "dir\\", "%OS%", "%OS:W=x%", "100%", "^&|>!()=,;", "é日本"];
