import { digest } from "../src/core/digest.ts";
import { stat } from "../src/core/path.ts";
import { outputOf } from "./output_of.ts";

/** As much of JSR as `deno publish` and `deno run jsr:…` need, for one package, on loopback. For tests and the bench. */
export class Registry {
  readonly #store = Deno.makeTempDirSync({ prefix: "duty-registry-" });
  readonly #versions: Record<string, object> = {};
  readonly #server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => this.#answer(request));
  /** The value for `JSR_URL`. */
  readonly url: string = `http://127.0.0.1:${this.#server.addr.port}/`;

  /** Publishes the package in `folder`. */
  async publish(folder: string, ...flags: string[]): Promise<void> {
    const args = ["publish", "--token=test", "--no-provenance", ...flags];
    await outputOf(Deno.execPath(), args, { cwd: folder, env: { JSR_URL: this.url } });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#server.shutdown();
    await Deno.remove(this.#store, { recursive: true });
  }

  async #answer(request: Request): Promise<Response> {
    const path = new URL(request.url).pathname;
    const published = /^\/api\/scopes\/x\/packages\/duty\/versions\/(.+)/.exec(path)?.[1];
    if (published && request.method === "POST") return await this.#receive(published, await request.bytes());
    if (path === "/api/scopes/x/packages/duty") return Response.json({ scope: "x", name: "duty" });
    if (path === "/@x/duty/meta.json") return Response.json({ scope: "x", name: "duty", versions: this.#versions });
    const file = path.startsWith("/@x/duty/") && `${this.#store}${path.slice("/@x/duty".length)}`;
    if (!file || !stat(file)?.isFile) return Response.json({ code: "notFound", message: path }, { status: 404 });
    return new Response(await Deno.readFile(file));
  }

  async #receive(version: string, tarball: Uint8Array): Promise<Response> {
    const cwd = `${this.#store}/${version}`;
    await Deno.mkdir(cwd);
    await Deno.writeFile(`${cwd}.tgz`, tarball);
    const names = await outputOf("sh", ["-c", 'tar -xzf "$0" && find . -type f', `${cwd}.tgz`], { cwd });
    const manifest: Record<string, object> = {};
    for (const name of names.trim().split("\n").map((path) => path.slice(1))) {
      const bytes = await Deno.readFile(cwd + name);
      manifest[name] = { size: bytes.length, checksum: `sha256-${await digest(bytes)}` };
    }
    const { exports } = JSON.parse(await Deno.readTextFile(`${cwd}/deno.json`));
    await Deno.writeTextFile(`${cwd}_meta.json`, JSON.stringify({ manifest, exports }));
    this.#versions[version] = {};
    return Response.json({ id: version, status: "success", error: null });
  }
}
