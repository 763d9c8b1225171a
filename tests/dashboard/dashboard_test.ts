// Services on a terminal: the status line and its keys.
import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { statusLine } from "../../src/dashboard/status_line.ts";
import { widthOf } from "../../src/report/terminal/fit.ts";
import { PLAIN } from "../../src/report/terminal/style.ts";
import { isAlive, until } from "../support/running.ts";
import { onTerminal } from "../support/terminal.ts";

/** Prints each line that the test adds to the file of its name, and ends at `crash`. */
const SERVER = `echo $$ >> $1.pids; echo "$1 ready"
while :; do
  if [ -s $1 ]; then mv $1 $1.seen; cat $1.seen; grep -q crash $1.seen && exit 5; fi
  sleep 0.02
done`;
const DUTIES = `export const api = duty({ service: /ready/ }, "exec sh server api");
  export const web = duty({ service: true }, "exec sh server web");
  export const dev = duty({ pre: [api, web] });
  export const asks = duty({ service: /name/, pty: true, fallback: false },
    'while printf "name? "; read name; do echo "hello $name"; done');`;
const files = { server: SERVER };
const STATUS = /\n1 api {2}2 web │ 1-2 show one · r restart all · q quit$/;
const pids = (project, name) => project.read(`${name}.pids`).trim().split("\n");
const withModes = (line) => `stty -g > before; ${line}; code=$?; stty -g > after; (exit $code)`;

async function endsCleanly(terminal, project, code) {
  const screen = await terminal.finish();
  assertMatch(screen, RegExp(`exit ${code}$`));
  assertNotMatch(screen, /q quit/);
  assertEquals(project.read("after"), project.read("before"));
  assertEquals([...pids(project, "api"), ...pids(project, "web")].filter(isAlive), []);
  return screen;
}

onTerminal("one service is shown alone, restarted alone, and q ends all", DUTIES, async (terminal, project) => {
  terminal.start(withModes("duty dev"));
  await terminal.shows(STATUS);
  await terminal.shows(/web ready/);
  terminal.type("2");
  await terminal.shows(/── web ─+\n\[web\] web ready\n1 api {2}\[2 web\] │ a all/);
  project.write("api", "hidden news\n");
  assertNotMatch(await terminal.shows(/1 api\* /), /hidden news/);
  terminal.type("r");
  await terminal.shows(/restarting web[^]*\[web\] web ready\n1 api\* {2}\[2 web\] │/);
  assertEquals([pids(project, "api").length, pids(project, "web").map(isAlive)], [1, [false, true]]);
  terminal.press("Tab", "Tab");
  await terminal.shows(/\[api\] api ready\n\[api\] hidden news\n\[1 api\]/);
  terminal.type("a");
  await terminal.shows(STATUS);
  terminal.type("q");
  assertNotMatch(await endsCleanly(terminal, project, 0), /✗/);
}, { files });

onTerminal("Ctrl-C ends services with no failure on the screen", DUTIES, async (terminal, project) => {
  terminal.start(withModes("duty dev"));
  await terminal.shows(STATUS);
  await terminal.shows(/web ready/);
  terminal.press("C-c");
  assertNotMatch(await endsCleanly(terminal, project, 130), /✗/);
}, { files });

onTerminal("SIGTERM puts the terminal back", DUTIES, async (terminal, project) => {
  project.dutyfile(`${DUTIES}; log(Deno.pid);`);
  terminal.start(withModes("duty dev"));
  await terminal.shows(/web ready/);
  terminal.type("1");
  await terminal.shows(/\[1 api\]/);
  Deno.kill(Number(project.log[0]), "SIGTERM");
  await endsCleanly(terminal, project, 143);
}, { files });

onTerminal("a hidden service that crashes shows its last words", DUTIES, async (terminal, project) => {
  terminal.start(withModes("duty dev"));
  await terminal.shows(STATUS);
  terminal.type("2");
  await terminal.shows(/\[2 web\]/);
  project.write("api", "a crash\n");
  assertMatch(await endsCleanly(terminal, project, 5), /\[api\] a crash\n[^]*✗ 1 failed \(api\)/);
}, { files });

onTerminal(
  "under --keep-going, a crash leaves no orphan, and r starts the service again",
  DUTIES,
  async (terminal, project) => {
    project.write("server", `sleep 600 > /dev/null 2>&1 & echo $! >> $1.orphans\n${SERVER}`);
    terminal.start(withModes("duty --keep-going dev"));
    await terminal.shows(STATUS);
    project.write("api", "a crash\n");
    await terminal.shows(/1 api \(down\)/);
    assertEquals(isAlive(project.read("api.orphans")), false);
    terminal.type("1r");
    await terminal.shows(/restarting api[^]*api ready[^]*\[1 api\]/);
    terminal.type("q");
    await endsCleanly(terminal, project, 5);
  },
  { files },
);

onTerminal("q during a restart leaves no process", DUTIES, async (terminal, project) => {
  terminal.start(withModes("duty dev"));
  await terminal.shows(STATUS);
  await terminal.shows(/web ready/);
  project.write("server.new", "echo $$ >> $1.pids; exec sleep 600");
  Deno.renameSync(project.path("server.new"), project.path("server"));
  terminal.type("1r");
  await until(() => pids(project, "api").length === 2);
  terminal.type("q");
  await endsCleanly(terminal, project, 0);
}, { files });

onTerminal("keys go to a service that has a terminal of its own", DUTIES, async (terminal) => {
  terminal.start("duty asks");
  await terminal.shows(/asks │ r restart · i type · q quit$/);
  terminal.type("i");
  await terminal.shows(/typing into asks \(Esc ends\) +name\?$/);
  terminal.enter("quentin");
  await terminal.shows(/\[asks\] hello quentin/);
  terminal.press("Escape");
  await terminal.shows(/q quit$/);
  terminal.type("q");
  assertMatch(await terminal.finish(), /exit 0$/);
  terminal.start("duty api");
  await terminal.shows(/q quit$/);
  terminal.type("i");
  await terminal.shows(/give it pty: true, fallback: false/);
}, { files, needs: ["script"] });

onTerminal("the status line follows a resize, Ctrl-Z, bg and fg", DUTIES, async (terminal, project) => {
  terminal.enter("duty dev");
  await terminal.shows(STATUS);
  terminal.resize(44);
  await terminal.shows(/\n1 {2}2 │ 1-2 show one · r restart all · q quit$|\nall │ 1-2 show/);
  terminal.resize(80);
  assertEquals((await terminal.shows(STATUS)).split("q quit").length, 2);
  terminal.press("C-z");
  await terminal.shows(/Stopped/);
  terminal.enter("bg");
  project.write("web", "still here\n");
  await terminal.shows(/\[web\] still here/);
  terminal.enter("fg");
  await terminal.shows(STATUS);
  terminal.type("q");
  await until(() => !isAlive(pids(project, "api")[0]));
}, { files, shell: ["bash", "--norc", "--noprofile"] });

Deno.test("the status line fits any width, and keeps its keys as long as it can", () => {
  const names = ["storefront.dev", "管理画面.dev", "api.dev", "design-system.dev"];
  const services = names.map((name, i) => ({ name, state: "up", isAlone: i === 2, hasNews: i === 0 }));
  for (let columns = 10; columns <= 200; columns++) {
    const line = statusLine({ services }, columns, PLAIN);
    assert(widthOf(line) < columns, line);
    if (columns >= 50) assertMatch(line, /api.* q quit$/);
  }
  const alike = ["core.dev:build", "vue3.dev:build", "vue3.dev:types"].map((name) => ({ name, state: "up" }));
  assertMatch(statusLine({ services: alike }, 80, PLAIN), /^1 core\S+ild {2}2 vue3\S+ild {2}3 vue3\S+pes │/);
  assertMatch(statusLine({ services }, 200, PLAIN), /^1 storefront.dev\* {2}2 管理画面.dev {2}\[3 api.dev\]/);
});
