import type { Task } from "../plan/task.ts";

const VERBS =
  /\b(install|bootstrap|setup|deploy|publish|release|push|upload|migrate|seed|apply|sync|restart|npm ci|pnpm i)\b/i;

/**
 * Whether a duty without outputs looks as if it changes something elsewhere. Then an earlier pass proves nothing, since
 * a later run has undone its work. It is a guess, which only ever costs a run.
 */
export function seemsToHaveLastingEffect({ name, body, inputs = [], pre }: Task): boolean {
  const checksNoFile = inputs.length === 0 && pre.length === 0;
  if (checksNoFile) return true;
  return VERBS.test(name.split(".").at(-1)!) || (body.kind === "commands" && VERBS.test(JSON.stringify(body.data)));
}
