/**
 * Goes before a dutyfile whose duties work in-process, which is quick and needs no shell. `hook()` runs the code in the
 * variable HOOK, which is in no fingerprint.
 */
export const CACHE_PRELUDE = `
  const read = (path) => Deno.readTextFileSync(path);
  const put = (path, text = path) => {
    Deno.mkdirSync(path.replace(/[^/]*$/, "") || ".", { recursive: true });
    Deno.writeTextFileSync(path, text);
  };
  const appears = async (path) => {
    while (!await Deno.lstat(path).catch(() => false)) await new Promise((resolve) => setTimeout(resolve, 10));
  };
  const hook = () => eval(Deno.env.get("HOOK") ?? "");
`.replaceAll("\n", " ");

/** The text of each file below a folder of the project, by its path. */
export function filesIn(project, folder) {
  const entries = project.exists(folder) ? [...Deno.readDirSync(project.path(folder))] : [];
  return Object.fromEntries(entries.flatMap(({ name, isDirectory }) => {
    const path = `${folder}/${name}`;
    return isDirectory ? Object.entries(filesIn(project, path)) : [[path, project.read(path)]];
  }));
}
