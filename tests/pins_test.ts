import { assertThrows } from "@std/assert";
import { checkPins } from "../scripts/build/pins.ts";
import { Project } from "./support/project.ts";

Deno.test("the build refuses a bundled package in which any file has changed, come or gone", async () => {
  for (
    const change of [
      (project) => project.write("p/lib/a.js", "b"),
      (project) => project.write("p/lib/b.js"),
      (project) => project.remove("p/LICENSE"),
      (project) => Deno.renameSync(project.path("p/lib"), project.path("p/src")),
    ]
  ) {
    await using project = new Project(undefined, { "p/lib/a.js": "a", "p/LICENSE": "", "p-unused/a.js": "" });
    const folders = new Map(["p", "p-unused"].map((name) => [name, project.path(name)]));
    const check = (pins) => checkPins(folders, [project.path("p/lib/a.js")], pins);
    const [, p] = /"p": "(\w+)"$/.exec(assertThrows(() => check({})).message);
    check({ p });
    change(project);
    assertThrows(() => check({ p }), Error, "do not match");
  }
});
