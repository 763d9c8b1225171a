import { digest } from "../../core/digest.ts";
import { VERSION } from "../../core/meta.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import type { FoundWorkspace } from "../members.ts";
import { type Hoisting, hoistingOf } from "./hoisting.ts";

/** All that decides what each member finds installed. */
export interface LockSource extends Hoisting {
  /** The texts of pnpm-lock.yaml and pnpm-workspace.yaml. */
  readonly lock: string;
  readonly config: string;
  /** Of all the rest. */
  readonly digest: string;
}

/** `former` has texts to take in place of what is in the files now. */
export async function lockSourceOf(
  workspace: FoundWorkspace,
  former?: ReadonlyMap<string, string>,
): Promise<LockSource> {
  const [lock, config] = workspace.lockFiles.map((file) => former?.get(file) ?? readOrEmpty(file));
  const hoisting = hoistingOf(workspace);
  return {
    ...hoisting,
    lock,
    config,
    digest: await digest([VERSION, JSON.stringify(hoisting), config, lock].join("\0")),
  };
}
