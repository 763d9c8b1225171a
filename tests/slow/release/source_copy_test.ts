import { assertEquals } from "@std/assert";
import { importingProject } from "../../support/forms.ts";
import { SOURCE } from "../../support/project.ts";

Deno.test(
  "runs share the copy for a hand-over, and mend one that a cleaner has emptied",
  async () => {
    await using project = importingProject("deno.jsonc");
    project.dutyfile('import { shout } from "words"; export default duty(() => console.log(shout("a")));');
    project.command = SOURCE; // A release needs no copy.
    // The variable moves Deno's cache too.
    const expected = { env: { XDG_CACHE_HOME: project.path("cache") }, stdout: "A\n", stderr: /^(.*Download.*\n)*$/ };
    await Promise.all([1, 2, 3].map(() => project.expect("", expected)));
    const folders = [...Deno.readDirSync(project.path("cache/duty"))].filter(({ isDirectory }) => isDirectory);
    assertEquals(folders.length, 1);
    project.remove(`cache/duty/${folders[0].name}/mod.js`);
    project.write(`cache/duty/${folders[0].name}/lib/left.js`);
    await project.expect("", expected);
  },
);
