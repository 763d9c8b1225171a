import { assert, assertEquals, assertThrows } from "@std/assert";
import { FailingResponder, Responder, WatcherError } from "../../mod.ts";
import { ANY, lines, Project, refused, scenario, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

Deno.test("a responder answers each match once, however the output is cut", () => {
  const random = new Random(4);
  for (let i = 0; i < 500; i++) {
    const text = random.list(20, () => random.pick(["Sure? ", "Sure", "? ", "\n", "x".repeat(3000)])).join("");
    for (const pattern of [/Sure\? /g, /^Sure\?/gm, /^x/g]) {
      const responder = new Responder({ pattern, response: "y" });
      const source = { stream: "stdout", command: {} };
      const answers = random.pieces(text).flatMap((piece) => responder.submit(piece, source));
      assertEquals(answers.length, text.match(pattern)?.length ?? 0);
    }
  }
});

const ASKS = {
  // The second half of the prompt is written only when duty has seen the first.
  "ask.sh": `printf 'Are you ' >&2; until [ -e seen ]; do sleep 0.01; done; printf 'ready? ' >&2
read answer; echo "got $answer"; echo end; read next; echo "then $next"`,
};

scenario(
  "a prompt that is split, or on stderr, is answered once, for each command",
  `
  const watchers = [
    new Responder({ pattern: "Are you ready\\\\? ", response: "y\\n" }),
    { submit: (text) => (Deno.writeTextFileSync("seen", ""), text.includes("end") ? "last\\n" : undefined) },
  ];
  export const go = duty({ watchers, silent: true }, async (ctx) => {
    console.log((await ctx.run("sh ask.sh", { capture: "stdout" })).output + await ctx.run("sh ask.sh"));
  });`,
  { go: lines("got y", "end", "then last", "Are you ready? got y", "end", "then last", "") },
  ASKS,
);

scenario(
  "a failing responder stops at its sentinel, but only after it has answered",
  `
  const watchers = [new FailingResponder({ pattern: /Key:/, response: "k\\n", sentinel: /Wrong/ })];
  export const bad = duty((ctx) => ctx.run("printf Key:; read _; echo Wrong; exec sleep 600",
    { watchers, title: "T", command: "c", nofail: true }));
  export const early = duty((ctx) => ctx.run("echo Wrong", { watchers }));
  export const closed = duty((ctx) => ctx.run("printf Key:; exec sleep 600",
    { watchers, stdin: "x", silent: true }).catch((e) => console.log(e.reason.message)));
  export const broken = duty(() => new Responder({ pattern: "(", response: "" }));`,
  {
    bad: { code: 1, stdout: lines("✗ T (1) the response to /Key:/ was rejected", "  > c", "  Key:Wrong") },
    early: "✓ echo Wrong\n",
    closed: { stdout: /cannot answer, because stdin/ },
    broken: refused(/pattern: Invalid regular expression/),
  },
);

scenario(
  "a watcher sees each piece of a large output once",
  `export const go = duty({ silent: true }, async (ctx) => {
  let seen = 0;
  const watchers = [{ submit: (text) => void (seen += text.length) },
    new Responder({ pattern: /never/, response: "" })];
  await ctx.run("yes | head -c 39000000", { watchers });
  console.log(seen);
});`,
  { go: "39000000\n" },
);

/** Behaves as sudo(8) says for -S, -p, -u and --, and tells its arguments. */
const SUDO = {
  "bin/sudo": `#!/bin/sh
echo "$*" >> log
while [ "$1" != -- ]; do case $1 in -p) prompt=$2; shift;; -u) export USER=$2; shift;; esac; shift; done; shift
until [ -n "$CACHED" ]; do
  printf %s "$prompt" >&2; IFS= read -r typed || exit 1
  [ "$typed" = 'hunter 2' ] && break
  echo "Sorry, $typed is wrong." >&2
done
exec "$@"`,
};

unixTest("sudo's prompt is answered, and the password goes nowhere else", async () => {
  await using project = new Project(
    `export const go = duty({ fmt: "custom={{ command }}: {{ output }}" }, async (ctx) => {
    await ctx.sudo("echo $USER; cat", { user: "web", stdin: "input" });
    await ctx.sudo(["sh", "-c", "cat; env | grep -c hunter || true"], { command: "second" });
  });`,
    SUDO,
  );
  const stdout = lines("sudo -u web echo $USER; cat: web", "input", "second: 0");
  for (const CACHED of ["", "1"]) {
    await project.expect("go", { env: { CACHED, DUTY_SUDO_PASSWORD: "hunter 2" }, stdout });
  }
  const env = { DUTY_SUDO_PASSWORD: "hunter 2" };
  const shown = await project.expect("--debug -e -c none go", {
    env,
    stdout: /^web$/m,
    stderr: /sudo.password = \(hidden\)/,
  });
  assert(!/hunter 2|duty sudo/.test(shown.stdout + shown.stderr) && !project.read("log").includes("hunter 2"));
});

unixTest("a rejected sudo password fails at once, and is never printed", async () => {
  await using project = new Project(
    `export const go = duty((ctx) => ctx.sudo("true", { password: "s3cret", nofail: true }));`,
    SUDO,
  );
  await project.expect("go", {
    code: 1,
    stdout: lines("✗ sudo true (1) sudo rejected the password", "  Sorry, *** is wrong."),
  });
  await project.expect("-c none go", { code: 1, stdout: ANY, stderr: "Sorry, *** is wrong.\n" });
  await project.expect("--prompt-for-sudo-password go", refused("--prompt-for-sudo-password needs a terminal"));
});

Deno.test("a responder can be tried with text alone", () => {
  const responder = new FailingResponder({ pattern: "Key:", response: "k", sentinel: "Wrong" });
  assertEquals([responder.submit("Ke"), responder.submit("y: Key:")], [[], ["k", "k"]]);
  assertThrows(() => responder.submit("Wrong"), WatcherError);
});

scenario(
  "a responder's limit counts for each command, and a watcher's failure is never ok",
  `const watchers = [new FailingResponder({ pattern: /Key:/, response: "k\\n", sentinel: /never/, limit: 2 })];
  export const go = duty({ watchers, silent: true }, async (ctx) => {
    for (const _ of [1, 2]) await ctx.run("for i in 1 2; do printf Key:; read _; done");
    await ctx.run("while printf Key:; read a; do echo $a >> log; done").catch((error) =>
      console.log(error.reason.message));
    const refusing = { submit() { throw new WatcherError("no"); } };
    await ctx.run("trap '' TERM; echo x", { watchers: [refusing] }).catch((error) => console.log(error.result.ok));
    console.log(Deno.readTextFileSync("log").trim());
  });
  export const wrong = duty(() => new Responder({ pattern: "a", response: "", limit: -1 }));`,
  { go: lines("/Key:/ came again, past the limit of 2", false, "k", "k"), wrong: refused(/limit must be/) },
);
