import { assert, assertEquals } from "@std/assert";
import { NGINX, startNginx } from "../store/servers.ts";
import { lines, Project } from "../support/project.ts";

/** Gigabytes take their time on a busy machine. */
const limitMs = 600_000;
const isLinux = Deno.build.os === "linux";

Deno.test("2 GB of output leaves memory bounded", { ignore: !isLinux }, async () => {
  await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
    await ctx.run("head -c 2000000000 /dev/zero", { maxOutput: 32e6 });
    console.log(/VmHWM:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]);
  });`);
  const { stdout } = await project.expect("go", { limitMs, stdout: /^\d+\n$/ });
  assert(Number(stdout) < 400_000, `The peak was ${stdout} kB.`);
});

Deno.test(
  "1 GB goes up and comes down in bounded memory",
  { ignore: !NGINX || Deno.build.os !== "linux" },
  async () => {
    // The first 400 MB do not compress, and the rest is a hole that compresses a thousandfold.
    const code =
      `addEventListener("unload", () => log(/VmHWM:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]));
    export const big = duty({ outputs: ["big"] }, () => {
      const noise = crypto.getRandomValues(new Uint8Array(50_000));
      using file = Deno.createSync("big");
      for (let i = 0; i < 8000; i++) file.writeSync(noise);
      file.truncateSync(1e9);
    });`;
    await using server = await startNginx();
    await using first = new Project(code);
    await using second = new Project(code);
    await first.expect("big", { env: server.writer, limitMs });
    await second.expect("big", { env: server.reader, limitMs, stdout: "✓ big: restored from the shared cache\n" });
    assertEquals(Deno.statSync(second.path("big")).size, 1e9);
    assert(Deno.statSync(server.blobs[0]).size > 390e6);
    for (const { log: [kilobytes] } of [first, second]) assert(kilobytes < 390_000, `${kilobytes} kB at the peak`);
  },
);

Deno.test("all commands together keep a bounded amount in memory, and lose nothing", { ignore: !isLinux }, async () => {
  await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
    const results = await Promise.all([1, 2, 3, 4, 5, 6].map((n) =>
      ctx.run(\`echo \${n}; yes 0123456789 | head -c 99000000; echo end\`)));
    console.log(/VmHWM:\\s*(\\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1] < 400_000,
      [...Deno.readDirSync("tmp")]);
    console.log(results.at(-1).output === "6\\n" + "0123456789\\n".repeat(9e6) + "end\\n",
      results[0].tail("stdout", 2));
  });`);
  Deno.mkdirSync(project.path("tmp"));
  await project.expect("go", {
    env: { TMPDIR: project.path("tmp") },
    stdout: lines("true []", "true 0123456789", "end"),
  });
});
