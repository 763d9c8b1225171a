// The shared cache, against small servers on loopback that misbehave.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { StallClock } from "../../src/store/shared/stall_clock.ts";
import { assertOutcome, Project, unixTest } from "../support/project.ts";
import { freePort, until } from "../support/running.ts";

/** More than are looked up at once. */
const COUNT = 40;
const MANY = `const each = Object.fromEntries(Array.from({ length: ${COUNT} }, (_, i) =>
    ["d" + i, duty({ inputs: [] }, () => log(i))]));
  export const duties = collection(each);
  export const one = duty({ inputs: [] }, () => log("one")), next = duty({ pre: [one] }, () => log("next"));
  export const serial = duty({ pre: Object.values(each) }),
    together = duty({ pre: [parallel(...Object.values(each))] });`;

const response = (status, body = "", headers = "") =>
  `HTTP/1.1 ${status} X\r\nconnection: close\r\ncontent-length: ${body.length}\r\n${headers}\r\n${body}`;

/** `answer` gets the head of each request. It gives the raw response, or only the start of one as `stalling`. */
function serve(answer) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const connections = new Set();
  const requests = [];
  const handle = async (connection) => {
    const buffer = new Uint8Array(1 << 16);
    const head = new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer) ?? 0));
    requests.push(head);
    const text = await answer(head);
    if (text !== undefined) await connection.write(new TextEncoder().encode(text.stalling ?? text));
    if (typeof text === "string") await connection.closeWrite();
  };
  const accepting = (async () => {
    for await (const connection of listener) {
      connections.add(connection);
      handle(connection).catch(() => {});
    }
  })();
  const url = `http://127.0.0.1:${listener.addr.port}`;
  const env = { DUTY_TASKS_CACHE_URL: url, DUTY_TASKS_CACHE_TOKEN: "the-token", DUTY_TASKS_CACHE_WRITE: "true" };
  const close = async () => {
    listener.close();
    await accepting;
    for (const connection of connections) connection.close();
  };
  return { url, env, requests, [Symbol.asyncDispose]: close };
}

const onUpload = (answer) => (head) => head.startsWith("GET") ? response(404) : answer;
const oneWarning = (cause) => new RegExp(`^duty: warning: the shared cache[^\n]*${cause}[^\n]*\n$`);

for (
  const [name, answer, cause, mostRequests] of [
    ...[401, 403, 501].map((status) => [`answers ${status}`, () => response(status), status, 1]),
    ...[429, 503].map((status) => [`answers ${status}`, () => response(status), status, 4]),
    ["asks for a long pause", () => response(429, "", "retry-after: 60\r\n"), 429, 1],
    ["redirects in a circle", () => response(302, "", "location: /\r\n"), "a redirect", 11],
    ["redirects to a file", () => response(302, "", "location: file:///blob\r\n"), "a redirect", 1],
    [
      "has a spent quota",
      () => response(403, '{"error":{"code":"remote_caching_over_limit","message":"Pay,\\nthe-token"}}'),
      'over its usage limit\\): "Pay, \\*{3}"',
      1,
    ],
    ["sends a page", () => response(200, "<!doctype html><p>Log in", "content-type: text/html\r\n"), "an HTML page", 1],
    ["breaks off a body", () => "HTTP/1.1 200 X\r\ncontent-length: 9999\r\n\r\n", "the connection broke", 1],
    [
      "stalls before a body",
      () => ({ stalling: "HTTP/1.1 200 X\r\ncontent-length: 9999\r\n\r\n" }),
      "does not answer in time",
      1,
    ],
    [
      "stalls in a body",
      () => ({ stalling: "HTTP/1.1 200 X\r\ncontent-length: 9999\r\n\r\n\x1f" }),
      "does not answer in time",
      1,
    ],
    ["closes without a word", () => "", "cannot be reached", 1],
    ["never answers", () => undefined, "does not answer in time", 1],
    ["finds uploads too large", onUpload(response(413)), 413, 2 * COUNT],
    [
      "sends a page for an upload",
      onUpload(response(200, "<p>", "content-type: text/html\r\n")),
      "an HTML page",
      2 * COUNT - 1,
    ],
    ["never answers an upload", onUpload(undefined), "too slow", COUNT + 8],
  ]
) {
  Deno.test(`a server that ${name} costs one warning`, async () => {
    await using server = serve(answer);
    await using project = new Project(MANY);
    await project.expect("serial", { env: server.env, stderr: oneWarning(cause) });
    assertEquals(project.log.length, COUNT);
    assert(server.requests.length <= mostRequests, `${server.requests.length} requests`);
  });
}

Deno.test("a server that is slow to miss is asked a few times only", async () => {
  await using server = serve(() => new Promise((resolve) => setTimeout(resolve, 1000, response(404))));
  await using project = new Project(MANY);
  await project.expect("serial", {
    env: { ...server.env, DUTY_TASKS_CACHE_WRITE: "false" },
    stderr: oneWarning("too slow"),
  });
  assert(server.requests.length < 20, `${server.requests.length} requests`);
});

Deno.test("stalls count once while they overlap, and not while they are allowed or nobody waits", async () => {
  const ticks = [];
  const stalls = new StallClock(() => ticks.push(stalls.lost));
  const idle = new StallClock(() => ticks.push("idle"));
  using unneeded = idle.follow(() => false);
  using allowed = idle.follow(() => true);
  using _busyHere = idle.follow(() => true);
  using first = stalls.follow(() => true);
  using second = stalls.follow(() => true);
  allowed.allow(3600);
  for (const transfer of [unneeded, allowed, first, second]) transfer.waitFor(new Promise(() => {}));
  await until(() => ticks.length >= 2);
  assertEquals(ticks.slice(0, 2), [0.1, 0.2]);
});

Deno.test("downloads that share a slow line have not stalled, and an upload earns time for what it hands over", () => {
  const stalls = new StallClock(() => {});
  using first = stalls.follow(() => true);
  using second = stalls.follow(() => true);
  for (const transfer of [first, second]) transfer.waitFor(new Promise(() => {}));
  const freeTicks = (transfer) => Array.from({ length: 100 }, () => transfer.tick()).indexOf(true);
  assertEquals([first, second].map(freeTicks), [3, 3]);
  first.received(8 << 10);
  assertEquals(freeTicks(first), 0);
  second.received(8 << 10);
  assertEquals([first, second].map(freeTicks), [3, 3]);
  for (let i = 0; i < 3; i++) first.allow(1, 5);
  for (let i = 0; i < 9; i++) second.allow(1, 5);
  assertEquals([first, second].map(freeTicks), [33, 50]);
});

Deno.test("--why names a duty whose upload has failed", async () => {
  await using server = serve(onUpload(response(413)));
  await using project = new Project(MANY);
  const stdout = /^one is not uploaded, because the shared cache failed: it answered 413/m;
  await project.expect("--why one", { env: server.env, stdout, stderr: oneWarning(413) });
});

Deno.test("neither the token nor an upload follows a redirect to another origin", async () => {
  await using other = serve(() => response(403));
  await using server = serve((head) => response(307, "", `location: ${head.includes("/v8/") ? "/in" : other.url}\r\n`));
  await using project = new Project(MANY);
  await project.expect("one", { env: server.env, stderr: oneWarning("a redirect") });
  const seen = ({ requests }) => requests.map((head) => `${head.slice(0, 7)} ${head.includes("the-token")}`);
  assertEquals(seen(server), ["GET /v8 true", "GET /in true", "PUT /v8 true", "PUT /in true"]);
  assertEquals(seen(other), ["GET / H false"]);
});

Deno.test("a refusal says so if no token is set", async () => {
  await using server = serve(() => response(401));
  await using project = new Project(MANY);
  await project.expect("one", {
    env: { DUTY_TASKS_CACHE_URL: server.url },
    stderr: oneWarning("cacheToken is not set"),
  });
});

Deno.test("settings that lead nowhere cost one warning, which holds no credential", async () => {
  await using project = new Project(MANY);
  const closed = `127.0.0.1:${freePort()}`;
  for (
    const [url, token, cause] of [
      [`http://me:hunter2@${closed}`, "", "cannot be reached"],
      [`http://${closed}`, "hunter2\nx", "a character that HTTP cannot carry"],
    ]
  ) {
    const env = { DUTY_TASKS_CACHE_URL: url, DUTY_TASKS_CACHE_TOKEN: token, DUTY_TASKS_CACHE_WRITE: "true" };
    const { stdout, stderr } = await project.expect("--why one", {
      env,
      stdout: /not taken/,
      stderr: oneWarning(cause),
    });
    assert(!(stdout + stderr).includes("hunter2"));
    project.remove(".duty");
  }
});

Deno.test("requests have the API's form, and a URL's password is sent as basic auth", async () => {
  await using server = serve(onUpload(response(200)));
  await using project = new Project(MANY);
  const env = {
    DUTY_TASKS_CACHE_URL: `${server.url.replace("//", "//me:p%40ss@")}/api/`,
    DUTY_TASKS_CACHE_TEAM: "a&b",
  };
  await project.expect("one", { env });
  await project.expect("--force one", { env: server.env });
  const [get, put] = server.requests;
  assertMatch(get, /^GET \/api\/v8\/artifacts\/[\da-f]{64}\?slug=a%26b HTTP[^]*authorization: Basic bWU6cEBzcw==\r/i);
  assertMatch(
    put,
    /^PUT \/v8\/artifacts\/[\da-f]{64}\?slug=duty HTTP(?=[^]*content-length: \d)[^]*Bearer the-token\r/i,
  );
});

Deno.test("lookups overlap, although there is one job slot", async () => {
  const { promise: haveOverlapped, resolve } = Promise.withResolvers();
  await using server = serve(() => {
    if (server.requests.length >= 20) resolve(response(404));
    return haveOverlapped;
  });
  await using project = new Project(MANY);
  await project.expect("-j1 together", { env: { ...server.env, DUTY_TASKS_CACHE_WRITE: "false" } });
  assertEquals(server.requests.length, COUNT);
});

Deno.test("an upload holds up no dependent, and the run waits for it", async () => {
  await using project = new Project(MANY);
  await using server = serve(async (head) => {
    if (head.startsWith("GET")) return response(404);
    await until(() => project.log.includes("next"));
    return response(500);
  });
  await project.expect("next", { env: server.env, stderr: oneWarning("500") });
});

for (const [method, answer] of [["GET", () => undefined], ["PUT", onUpload(undefined)]]) {
  unixTest(`Ctrl-C stops a ${method}`, async () => {
    await using project = new Project(MANY);
    await using server = serve((head) => {
      if (head.startsWith(method)) running.signalGroup("SIGINT");
      return answer(head);
    });
    const running = project.start("one", { env: server.env });
    assertOutcome(await running.done, { code: 130, stderr: /^(?![^]*warning)/ });
    assertEquals(project.log, method === "GET" ? [] : ["one"]);
  });
}
