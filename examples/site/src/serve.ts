Deno.serve({ hostname: "127.0.0.1", port: Number(Deno.args[0]) }, async (request) => {
  const name = /^\/(\w+)$/.exec(new URL(request.url).pathname)?.[1] ?? "index";
  const page = await Deno.readTextFile(`dist/${name}.html`).catch(() => undefined);
  return new Response(page ?? "Not found", { status: page ? 200 : 404, headers: { "content-type": "text/html" } });
});
