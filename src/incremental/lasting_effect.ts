import { commandsText, type Task } from "../plan/task.ts";

const VERBS =
  /\b(install|bootstrap|setup|deploy|publish|release|push|upload|migrate|seed|apply|sync|restart|npm ci|pnpm i)\b/i;
/** These make files or images, whether or not the duty declares any. */
const MAKING_NAME = /\b(build|compile|bundle|gen|generate|codegen)\b/i;
const MAKING_COMMAND = /\b(docker|podman|go|cargo|vite|next)\W+build\b|[ "](-o|--out-?(dir|file|put)?)[ ="]/i;

/**
 * Whether a duty without outputs looks as if it changes something elsewhere. Then an earlier pass proves nothing, since
 * a later run has undone its work. It is a guess, which only ever costs a run.
 */
export function seemsToHaveLastingEffect(task: Task): boolean {
  const { name, inputs = [], pre } = task;
  const checksNoFile = inputs.length === 0 && pre.length === 0;
  if (checksNoFile) return true;
  const own = name.split(".").at(-1)!;
  const commands = commandsText(task);
  return VERBS.test(own) || MAKING_NAME.test(own) || VERBS.test(commands) || MAKING_COMMAND.test(commands);
}
