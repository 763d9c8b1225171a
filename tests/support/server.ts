import { freePort } from "./running.ts";

/** A free port, and the files and command of a server on it. A shell stands between duty and the server. */
export function server() {
  const port = freePort();
  const code = `Deno.serve({ hostname: "127.0.0.1", port: ${port}, onListen: () => console.log("listening") },
    (request) => request.url.endsWith("/crash") ? (console.log("crashed"), Deno.exit(9)) : new Response("ok"));`;
  return {
    port,
    url: `http://127.0.0.1:${port}`,
    command: "deno run -A server.js; exit $?",
    files: { "server.js": code },
  };
}

export function assertFree(port) {
  Deno.listen({ hostname: "127.0.0.1", port }).close();
}
