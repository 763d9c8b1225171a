// The least that a Deno program has to do in the generated workspace. It has no plan, no locks and no checks.
import type { Contender } from "./measure.ts";
import { bareScript } from "./work.ts";
import { FILES_EACH, inWorkspace, members } from "./workspace.ts";

/** Sees that nothing has changed. */
export function bareCheck(count = 100): Contender {
  const { files, command } = bareScript(`let seen = 0;
    for (const member of Deno.readDirSync("packages")) {
      const folder = "packages/" + member.name;
      JSON.parse(Deno.readTextFileSync(folder + "/package.json"));
      for (const { name } of Deno.readDirSync(folder + "/src")) if (Deno.lstatSync(folder + "/src/" + name)) seen++;
    }
    console.log(seen);`);
  return { files: { ...members(count), ...files }, command, proof: new RegExp(`^${count * FILES_EACH}\\n`) };
}

/** Hashes each member's inputs, fetches its output, and notes the inputs. It fills the cache when it first runs. */
export function bareClone(count = 100): Contender {
  const { files, command } = bareScript(`import { hash } from "node:crypto";
    import { gunzipSync, gzipSync } from "node:zlib";
    const headers = { authorization: "Bearer " + Deno.env.get("TURBO_TOKEN"), "content-type": "application/octet-stream" };
    const buffer = new Uint8Array(1 << 16);
    const keys = new Map();
    let hits = 0;

    async function restore(folder, inputs, dependencies) {
      const key = hash("sha256", JSON.stringify([inputs.map((input) => input[1]), await Promise.all(dependencies)]));
      const url = Deno.env.get("TURBO_API") + "/v8/artifacts/" + key + "?slug=bare";
      const response = await fetch(url, { headers });
      const blob = await response.bytes();
      const build = () => inputs.map((input) => Deno.readTextFileSync(input[0])).join("");
      const output = response.ok ? gunzipSync(blob) : new TextEncoder().encode(build());
      if (response.ok) hits++;
      else await fetch(url, { method: "PUT", headers, body: gzipSync(output) });
      Deno.mkdirSync(folder + "/dist");
      Deno.writeFileSync(folder + "/dist/index.js", output);
      Deno.writeTextFileSync(".duty/" + key, JSON.stringify(inputs));
      return hash("sha256", output);
    }

    Deno.mkdirSync(".duty");
    for (let i = 0; i < ${count}; i++) {
      const folder = "packages/m" + i;
      const { name, dependencies } = JSON.parse(Deno.readTextFileSync(folder + "/package.json"));
      const inputs = [...Deno.readDirSync(folder + "/src")].map(({ name }) => {
        const path = folder + "/src/" + name;
        const { size, ctime, ino } = Deno.lstatSync(path);
        const file = Deno.openSync(path);
        const length = file.readSync(buffer);
        file.close();
        return [path, hash("sha256", buffer.subarray(0, length)), size, +ctime, ino];
      });
      keys.set(name, restore(folder, inputs, Object.keys(dependencies).map((other) => keys.get(other))));
      if (i % 4 === 0) await new Promise((resolve) => setTimeout(resolve));
    }
    await Promise.all(keys.values());
    console.log(hits);`);
  const proof = new RegExp(`^${count}\\n`);
  return { ...inWorkspace("duty", "clone", count), files: { ...members(count), ...files }, command, proof };
}
