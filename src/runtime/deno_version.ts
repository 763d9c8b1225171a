import { DutyError } from "../core/error.ts";

/** The first version that can try a file lock. An older one would let two runs write one cache. */
const MINIMUM = { major: 2, minor: 7 };

/** Refuses a Deno that is too old: this one, or the program at `path`. */
export function checkDenoVersion(version: string = Deno.version.deno, path?: string): void {
  const [major, minor] = version.split(".").map(Number);
  if (major > MINIMUM.major || (major === MINIMUM.major && minor >= MINIMUM.minor)) return;
  const needed = `Deno ${MINIMUM.major}.${MINIMUM.minor} or later is needed`;
  throw new DutyError(`${needed}, and ${path ?? "this"} is ${version}. Run "deno upgrade"`);
}
