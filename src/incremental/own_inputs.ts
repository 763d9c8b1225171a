import { isSettledAt, LAG_MS } from "../core/file_time.ts";
import { join } from "../core/path.ts";
import { parentsOf } from "../store/output_paths.ts";
import { gitList } from "../workspace/git/git.ts";
import type { DutyDescription } from "./duty_description.ts";

/**
 * A warning, if inputs that git ignores were written after `time`. That is no edit but the duty's own work, which would
 * keep it and all after it from being cached at every run.
 */
export async function ownInputsWarning(
  { inputSource, outputs }: DutyDescription,
  time: number,
): Promise<string | undefined> {
  const { folder } = inputSource;
  const isLater = (ctime: number) => !isSettledAt(time, ctime, LAG_MS);
  const written = [...inputSource.find().byPath]
    .filter(([path, { isFile, ctime }]) => isFile && isLater(ctime) && !outputs.contains(join(folder, path)))
    .map(([path]) => path);
  if (written.length === 0) return undefined;
  const paths = [...new Set(written.flatMap((path) => [...parentsOf(path), path]))].sort();
  // git fails where it ignores none of them.
  const [ignored] = await gitList(folder, ["check-ignore", "-z", "--stdin"], paths.join("\0")).catch(() => []);
  return ignored && `${ignored} is among its inputs and was written while it ran, so this run is not cached. ` +
      `If the duty writes it, add ${JSON.stringify(`!${ignored}`)} to its inputs, and a result to its outputs too`;
}
