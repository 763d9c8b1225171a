import { attempt } from "./error.ts";

export interface WindowSize {
  readonly columns: number;
  readonly rows: number;
}

/** That of duty's terminal, or else the customary one. */
export function windowSize(): WindowSize {
  const { columns, rows } = attempt(Deno.consoleSize) ?? {};
  return { columns: columns || 80, rows: rows || 24 };
}
