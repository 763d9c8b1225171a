import type { Context } from "../context/context.ts";
import type { Definition } from "./definition.ts";

/** What a duty does between its `pre` and its `post`. */
export type DutyBody =
  | { readonly kind: "none" }
  | { readonly kind: "function"; call(ctx: Context, args: Record<string, unknown>): unknown }
  /** It runs no code of the user's. `data` says all that it does, and `words` are those after `--`. */
  | {
    readonly kind: "commands";
    readonly data: readonly unknown[];
    run(ctx: Context, words: readonly string[]): unknown;
  };

/** A definition may come from another copy of duty, so it has its body in the two fields that every version knows. */
export function bodyOf({ body, commands }: Definition): DutyBody {
  if (!body) return { kind: "none" };
  if (!commands) return { kind: "function", call: (ctx, args) => body(ctx, args) };
  return { kind: "commands", data: commands, run: (ctx, words) => body(ctx, {}, words) };
}
