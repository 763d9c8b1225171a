// The servers of the shared cache, on loopback, each with an empty store that goes when it is disposed.
import { join } from "@std/path";
import { installFromNpm } from "../../scripts/npm_tools.ts";
import { stat } from "../../src/core/path.ts";
import { Project, ROOT, unixTest } from "../support/project.ts";
import { freePort, until } from "../support/running.ts";

/** As long as a real one, for which nginx needs a setting. */
export const WRITING_TOKEN = "writing-token".padEnd(200, "-0123456789abcdef");
/** Only nginx knows this one. */
export const READING_TOKEN = "reading-token";

export const NGINX = [...(Deno.env.get("PATH") ?? "").split(":"), "/usr/sbin"].map((folder) => join(folder, "nginx"))
  .find(stat);

class CacheServer {
  port = freePort();
  url = `http://127.0.0.1:${this.port}`;
  token = WRITING_TOKEN;
  home = new Project();

  /** `store` is the folder in `home` that holds the blobs. */
  constructor(private store) {}

  async start(argv, env = {}) {
    // It lives as long as its test, which on a busy machine outlasts the usual limit for a process.
    const running = this.home.spawn(argv, { env, limitMs: 3_600_000 });
    const isListening = () =>
      Deno.connect({ hostname: "127.0.0.1", port: this.port }).then((it) => !it.close(), () => false);
    await until(isListening, () => running.stdout + running.stderr);
    return this;
  }

  /** The variables with which duty reads from this server. */
  get reader() {
    return { DUTY_TASKS_CACHE_URL: this.url, DUTY_TASKS_CACHE_TOKEN: this.token };
  }

  get writer() {
    return { ...this.reader, DUTY_TASKS_CACHE_WRITE: "true" };
  }

  /** The paths of the blobs. */
  get blobs() {
    if (!this.home.exists(this.store)) return [];
    return [...Deno.readDirSync(this.home.path(this.store))].map(({ name }) => this.home.path(`${this.store}/${name}`));
  }

  [Symbol.asyncDispose]() {
    return this.home[Symbol.asyncDispose]();
  }
}

export async function startTurborepoRemoteCache(env = {}) {
  const modules = await installFromNpm("cache-server", { "turborepo-remote-cache": "2.12.0" });
  const server = new CacheServer("store/duty");
  return await server.start(["node", join(modules, "turborepo-remote-cache/dist/cli.js")], {
    HOST: "127.0.0.1",
    PORT: String(server.port),
    TURBO_TOKEN: WRITING_TOKEN,
    STORAGE_PROVIDER: "local",
    STORAGE_PATH: server.home.path("store"),
    STORAGE_PATH_USE_TMP_FOLDER: "false",
    LOG_LEVEL: "error",
    ...env,
  });
}

/** It runs the configuration that the manual gives. `listen` follows its port. */
export async function startNginx(listen = "") {
  const server = new CacheServer("store/v8/artifacts");
  const [, documented] = /```nginx\n([^]*?)```/.exec(Deno.readTextFileSync(join(ROOT, "docs/shared-cache.md")));
  const site = documented.replaceAll("writing-token", WRITING_TOKEN).replace(":8080", `:${server.port}${listen}`)
    .replace("/var/cache/duty", server.home.path("store"));
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${kind};`);
  server.home.write(
    "nginx.conf",
    `daemon off; master_process off; pid nginx.pid; ${Deno.uid() === 0 ? "user root;" : ""} events {}
    # On a busy machine, compressing a large hole can pause an upload for long.
    http { client_body_timeout 10m; access_log off; ${temporary.join(" ")} ${site} }`,
  );
  return await server.start([NGINX, "-p", server.home.root, "-c", "nginx.conf", "-e", "stderr"]);
}

/** A test that gets a server. It is skipped where nginx is missing. */
export function withNginx(name, body) {
  const test = async () => {
    await using server = await startNginx();
    await body(server);
  };
  unixTest(name, test, NGINX ? [] : ["nginx"]);
}
