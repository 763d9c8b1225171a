// What lets duty know processes again in the process table.

/**
 * How the script of a `GroupSignalProbe` begins. A process with such a child is a duty that handles signals. Nested
 * duties may be of any version, so the text cannot change.
 */
export const PROBE_OPENING = ": duty-witness;";

/** What one command's descendants will be known by. They inherit it in their environment. */
export function newMark(): string {
  return `<${Deno.pid}.${Math.random().toString(36).slice(2)}>`;
}

export function marksIn(environment: string): string[] {
  return environment.match(/<\d+\.[a-z\d]*>/g) ?? [];
}
