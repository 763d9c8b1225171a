import { assertEquals } from "@std/assert";
import { FolderGlobs } from "../../src/files/folder_globs.ts";
import { Globs } from "../../src/files/globs.ts";
import { Cache } from "../../src/store/cache.ts";
import { readBlob } from "../../src/store/shared/read_blob.ts";
import { Project, ROOT } from "../support/project.ts";

Deno.test("a signed blob that 0.2 uploaded is read whole", async () => {
  await using project = new Project();
  const blob = ReadableStream.from([Deno.readFileSync(`${ROOT}/tests/store/blob_of_0.2.0.tgz`)]);
  const { stored, success } = await readBlob(new Cache(project.root, { activity: () => 0 }), blob, {
    key: "3680b51319d78af66d770cf67d852a8d632f8fd9a45b21459a163441f8fe09de",
    secret: "the-secret",
    fingerprint: "f".repeat(64),
    outputs: new FolderGlobs(project.root, new Globs(["dist"])),
    objection: () => Promise.resolve(undefined),
  });
  const read = (content) =>
    content.startsWith("file ") ? new TextDecoder().decode(stored.copyOf(content)) : content.replace(/ \d+$/, "");
  assertEquals(Object.fromEntries(stored.items.map(([path, content]) => [path, read(content)])), {
    "dist": "folder",
    "dist/empty": "folder",
    "dist/link": "link tool",
    "dist/tool": "tool",
    "dist/é": "text",
  });
  assertEquals(success.value, "42");
});
