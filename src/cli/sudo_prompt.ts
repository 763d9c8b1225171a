import { promptSecret } from "@std/cli/prompt-secret";
import { DutyError } from "../core/error.ts";
import type { Layer } from "../load/settings.ts";

export function askSudoPassword(): Layer {
  const password: string | null = promptSecret("sudo password:", { mask: "" });
  if (password === null) throw new DutyError("--prompt-for-sudo-password needs a terminal");
  return { source: "--prompt-for-sudo-password", values: { sudo: { password } } };
}
