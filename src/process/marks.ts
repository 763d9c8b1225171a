// What lets duty know processes again in the process table.

/**
 * How the script of a `GroupSignalProbe` begins. A process with such a child is a duty that handles signals. Nested
 * duties may be of any version, so the text cannot change.
 */
export const PROBE_OPENING = ": duty-witness;";

/** Names a task run, and the invocation that it is part of. */
export interface RunTag {
  readonly invocation: string;
  readonly run: string;
}

/** Of a fixed length, so that none is the start of another. */
export function newTag(): string {
  return Math.random().toString(36).slice(2, 10).padEnd(8, "0");
}

/** What one command's descendants will be known by. They inherit it in their environment. */
export function newMark(tag = ""): string {
  return `<${Deno.pid}.${tag}${newTag()}>`;
}

export function marksIn(environment: string): string[] {
  return environment.match(/<\d+\.[a-z\d]*>/g) ?? [];
}
