// The shared cache, against what servers for Turborepo ask of a client.
import { assert, assertEquals } from "@std/assert";
import { createHmac } from "node:crypto";
import { Project, unixTest } from "../support/project.ts";
import { startTurborepoRemoteCache } from "./servers.ts";

const COPY = `export const b = duty({ inputs: ["in"], outputs: ["out"] }, () => Deno.copyFileSync("in", "out"));`;
const RESTORED = "✓ b: restored from the shared cache\n";
/** Too large for memory, even when it is compressed. */
const LARGE = new Uint8Array(17 << 20);
for (let i = 0; i < LARGE.length; i += 1 << 16) crypto.getRandomValues(LARGE.subarray(i, i + (1 << 16)));

/** A store in memory, unless `intercept` answers. */
function serve(intercept, tls = {}) {
  const blobs = new Map();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {}, ...tls }, async (request) => {
    const body = await request.bytes();
    const answer = intercept(request, body);
    if (answer) return answer;
    if (request.method === "PUT") blobs.set(request.url, body);
    return new Response(request.method === "GET" ? blobs.get(request.url) : "", {
      status: blobs.has(request.url) ? 200 : 404,
    });
  });
  const url = `http${tls.cert ? "s" : ""}://127.0.0.1:${server.addr.port}`;
  const env = { DUTY_TASKS_CACHE_URL: url, DUTY_TASKS_CACHE_TOKEN: "the-token", DUTY_TASKS_CACHE_WRITE: "true" };
  return { env, [Symbol.asyncDispose]: () => server.shutdown() };
}

async function assertShared(env, content = "1") {
  for (const stdout of ["", RESTORED]) {
    await using project = new Project(COPY, { in: content });
    await project.expect("b", { env, stdout });
  }
}

unixTest("turborepo-remote-cache with signing on gives hits, with a secret and without", async () => {
  await using server = await startTurborepoRemoteCache({ TURBO_REMOTE_CACHE_SIGNATURE_KEY: "k".repeat(32) });
  await assertShared({ ...server.writer, DUTY_TASKS_CACHE_SECRET: "k".repeat(32) }, LARGE);
  await assertShared(server.writer);
}, ["node", "npm"]);

unixTest("over TLS from an authority of the system's, uploads have a length and a tag, and are retried", async () => {
  await using keys = new Project();
  await keys.setUp(`new='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes'
    openssl req -x509 $new -keyout ca.key -out ca.crt -subj /CN=ca; openssl req $new -keyout key -out csr -subj /CN=s
    echo subjectAltName=IP:127.0.0.1 > ext
    openssl x509 -req -in csr -CA ca.crt -CAkey ca.key -set_serial 1 -out crt -extfile ext`);
  let requests = 0;
  const uploads = [];
  await using server = serve(({ method, url, headers }, body) => {
    if (requests++ % 2 === 0) return new Response("", { status: method === "GET" ? 503 : 429 });
    if (method === "GET") return;
    const hmac = createHmac("sha256", "the-secret");
    for (const field of ["artifact-signature:v2", /\w{64}/.exec(url)[0], "team_1", body]) {
      hmac.update(new BigUint64Array([BigInt(field.length)])).update(field);
    }
    uploads.push([
      headers.get("content-length") - body.length,
      headers.get("x-artifact-tag") === hmac.digest("base64"),
    ]);
  }, { cert: keys.read("crt"), key: keys.read("key") });
  const env = { ...server.env, DUTY_TASKS_CACHE_SECRET: "the-secret", DUTY_TASKS_CACHE_TEAM: "team_1" };
  await assertShared({ ...env, DENO_TLS_CA_STORE: "", SSL_CERT_FILE: keys.path("ca.crt") }, LARGE);
  await assertShared({ ...env, DENO_TLS_CA_STORE: "", SSL_CERT_FILE: keys.path("ca.crt") });
  assertEquals(uploads, [[0, true], [0, true]]);
}, ["openssl"]);

Deno.test("Retry-After is waited for", async () => {
  const times = [];
  const busy = () => new Response("", { status: 429, headers: { "retry-after": "1" } });
  await using server = serve(() => times.push(performance.now()) === 1 && busy());
  await assertShared(server.env);
  assert(times[1] - times[0] > 900);
});

Deno.test("empty gzip blocks without end cost one warning", async () => {
  const blocks = Uint8Array.fromHex("000000ffff".repeat(1000));
  const endless = () =>
    new ReadableStream({
      start: (controller) => controller.enqueue(Uint8Array.fromHex("1f8b0800000000000003")),
      pull: (controller) => controller.enqueue(blocks),
    });
  await using server = serve(() => new Response(endless()));
  await using project = new Project(COPY, { in: "1" });
  await project.expect("b", { env: server.env, stderr: /^duty: warning: .* unpacks to nothing.*\n$/ });
});

Deno.test("uploads that hold the project's path get one hint", async () => {
  await using server = serve(() => {});
  await using project = new Project(`const writes = (name, text) =>
      duty({ outputs: [name] }, () => Deno.writeTextFileSync(name, text));
    export const a = writes("a", Deno.cwd() + "-other"), b = writes("b", JSON.stringify(Deno.cwd())),
      c = writes("c", " ".repeat((128 << 10) - 5) + Deno.cwd());`);
  await project.expect("a", { env: server.env });
  await project.expect("c", { env: server.env, stderr: /^duty: hint: c holds this project's absolute path.*\n$/ });
  await project.expect("--force b c", { env: server.env, stderr: /^duty: hint: [bc] holds .*\n$/ });
});
