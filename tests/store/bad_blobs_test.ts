// Blobs that must not be believed. They are made as docs/contributing/formats.md describes the format.
import { assertEquals } from "@std/assert";
import { packTar, unpackTar } from "modern-tar";
import { createHash } from "node:crypto";
import { gunzipSync, gzipSync } from "node:zlib";
import { basename } from "@std/path";
import { ANY, Project } from "../support/project.ts";
import { withNginx } from "./servers.ts";
import { CACHE_PRELUDE, filesIn } from "../support/incremental.ts";

const DUTIES =
  `${CACHE_PRELUDE} export const go = duty({ outputs: ["dist"] }, () => { log("ran"); put("dist/a", "real"); });`;
const sha256 = (data) => createHash("sha256").update(data).digest("hex");
const file = (path, text = "forged", size = text.length) => [path, `file 644 ${sha256(text)}`, size];

function archive(entries) {
  return packTar(entries.map(([name, body]) => ({ header: { name, size: body.length }, body }))).then(gzipSync);
}

/** A blob that is rightly sealed, whatever it says. */
function forge(key, outputs, { version = 1, body = "forged", more = [] } = {}) {
  const manifest = JSON.stringify({ version, key, outputs, success: { discovered: [], value: "", seconds: 0 } });
  const files = outputs.filter(([, content]) => content.startsWith("file ")).map(([path]) => [`outputs/${path}`, body]);
  return archive([
    ["manifest.json", manifest],
    ["seal.json", JSON.stringify({ sha256: sha256(manifest) })],
    ...files,
    ...more,
  ]);
}

async function edited(blob, from, to) {
  const entries = await unpackTar(gunzipSync(blob));
  return archive(entries.map(({ header, data }) => [header.name, new TextDecoder().decode(data).replace(from, to)]));
}

withNginx("a blob that is unfit is a miss, and writes nothing", async (server) => {
  await using project = new Project(DUTIES, { "mine/a": "mine" });
  await project.expect("go", { env: server.writer });
  const [path] = server.blobs;
  const [key, real] = [basename(path), Deno.readFileSync(path)];
  const runWith = async (blob, expected) => {
    Deno.writeFileSync(path, await blob);
    for (const name of [".duty", "dist"]) project.remove(name);
    await project.expect("--why go", { env: server.reader, ...expected });
  };
  await runWith(forge(key, [file("dist/a")]), { stdout: /restored/ }); // The forgeries below would pass for real.

  for (
    const [blob, cause] of [
      [real.subarray(0, real.length / 2), "is damaged or cut short"],
      [real.subarray(0, -4), "is damaged or cut short"],
      [new Uint8Array(), "(is damaged or )?(is )?cut short"],
      [real.with(-6, real.at(-6) ^ 1), "is damaged or cut short"],
      [edited(real, "real", "fake"), 'has been altered in "dist/a"'],
      [edited(real, '"value":""', '"value":"1"'), "has been altered"],
      [forge("0".repeat(64), [file("dist/a")]), "was made for another key"],
      [forge(key, [file("dist/a")], { version: 2 }), "is of a later version of duty"],
      [forge(key, []), "lacks an output"],
      [forge(key, [file("dist/a"), file("mine/b")]), 'names "mine/b", which is not a declared output'],
      [forge(key, [file("dist/../mine/b")]), "names .*, which lies outside the project"],
      [forge(key, [file(project.path("mine/b"))]), "names .*, which lies outside the project"],
      [forge(key, [file("dist/.git/config")]), "names .*, which lies outside the project, or in .git"],
      [forge(key, [["dist/to", "link ../mine", 0], file("dist/to/b")]), "names .*, which lies behind a link"],
      [forge(key, [["dist/TO", "link ../mine", 0], file("dist/to/b")]), "names .*, which lies behind a link"],
      [forge(key, [["dist/a", "link ../mine/a", 0], file("dist/a")]), "names .*, which is listed twice"],
      [forge(key, [["dist/a", "link ../../out", 0]]), "has the link .*, which leads out of the project"],
      [forge(key, [["dist/a", "file 644 ../../../mine/a", 4]]), "names .*, which is neither a file"],
      [forge(key, [file("dist/a", "forged", 2)]), "holds more than its manifest says"],
      [forge(key, [file("dist/a")], { more: [["outputs/mine/b", "more"]] }), "holds more than its manifest says"],
      [forge(key, [file("dist/a", "forged", 2 ** 40)]), "is larger than tasks.cacheLimit"],
    ]
  ) {
    const stdout = new RegExp(`go is not taken from the shared cache, because its entry ${cause}`);
    await runWith(blob, { stdout, stderr: cause.includes("version") ? "" : /^duty: warning: [^\n]* is not used\n$/ });
    assertEquals({ ...filesIn(project, "dist"), ...filesIn(project, "mine") }, { "dist/a": "real", "mine/a": "mine" });
    assertEquals(filesIn(project, ".duty/v1/tmp"), {});
  }
});

withNginx("with cacheSecret, an entry needs the right signature, and a writer replaces one without", async (server) => {
  const runs = async (env, secret?) => {
    await using project = new Project(DUTIES);
    await project.expect("go", {
      env: { ...env, ...secret && { DUTY_TASKS_CACHE_SECRET: secret } },
      stdout: ANY,
      stderr: ANY,
    });
    return project.log.length > 0;
  };
  await runs(server.writer);
  assertEquals(await runs(server.writer, "first secret"), true);
  assertEquals(await runs(server.reader, "first secret"), false);
  assertEquals(await runs(server.reader, "other secret"), true);
  assertEquals(await runs(server.reader), false);
});
