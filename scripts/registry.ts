import { Project } from "./project.ts";

const hex = async (bytes) => new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex();

/** As much of JSR as `deno publish` and `deno run jsr:…` need, for one package, on loopback. */
export class Registry {
  #store = new Project();
  #versions = {};
  #server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => this.#answer(request));
  url = `http://127.0.0.1:${this.#server.addr.port}/`;

  async #answer(request) {
    const path = new URL(request.url).pathname;
    const published = /^\/api\/scopes\/x\/packages\/duty\/versions\/(.+)/.exec(path)?.[1];
    if (published && request.method === "POST") return await this.#publish(published, await request.bytes());
    if (path === "/api/scopes/x/packages/duty") return Response.json({ scope: "x", name: "duty" });
    if (path === "/@x/duty/meta.json") return Response.json({ scope: "x", name: "duty", versions: this.#versions });
    const file = /^\/@x\/duty\/(.+)/.exec(path)?.[1];
    if (!file || !this.#store.exists(file)) return Response.json({ code: "notFound", message: path }, { status: 404 });
    return new Response(this.#store.read(file));
  }

  async #publish(version, tarball) {
    this.#store.write(`${version}/.tgz`, tarball);
    const { stdout } = await this.#store.shell("tar -xzf .tgz && rm .tgz && find . -type f", { cwd: version });
    const manifest = {};
    for (const name of stdout.trim().split("\n").map((path) => path.slice(1))) {
      const bytes = Deno.readFileSync(this.#store.path(version + name));
      manifest[name] = { size: bytes.length, checksum: `sha256-${await hex(bytes)}` };
    }
    const { exports } = JSON.parse(this.#store.read(`${version}/deno.json`));
    this.#store.write(`${version}_meta.json`, JSON.stringify({ manifest, exports }));
    this.#versions[version] = {};
    return Response.json({ id: version, status: "success", error: null });
  }

  async [Symbol.asyncDispose]() {
    await this.#server.shutdown();
    await this.#store[Symbol.asyncDispose]();
  }
}
