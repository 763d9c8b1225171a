// How far a run is, and how it has ended.
import { assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { duration } from "../../src/report/duration.ts";
import { ANY, gate, lines, Project, scenario, unixTest } from "../support/project.ts";
import { onTerminal } from "../support/terminal.ts";

const DUTIES = `export const cached = duty({ inputs: ["dutyfile.ts"] }, "sleep 0.1");
  export const slow = duty({}, "touch started; ${gate("go")}");
  export const bad = duty({}, "${gate("started")}; exit 3");
  export const picky = duty({ params: { n: 1 } }, (ctx) => ctx.run("exit 4"));
  export const giver = duty({ env: { A: "1" }, pre: [picky] });
  export const later = duty({}, "true");
  export const all = duty({ pre: [cached, parallel(slow, bad), later] });`;
const CI = { CI: "true" };
const TIME = "[\\d.]+s";

onTerminal("a failed run ends on one line, which says how to repeat it", DUTIES, async (terminal, project) => {
  await project.expect("-s cached");
  terminal.start("duty -j2 all");
  const counts = "1 failed \\(bad\\), 1 cancelled, 1 not run, 1 up to date";
  assertMatch(
    await terminal.finish(),
    RegExp(`\n✗ ${counts} in ${TIME}, ${TIME} saved\\.\\s*Again:\\s*duty bad\nexit 3$`),
  );
}, { columns: 120 });

onTerminal("the live area counts, and leaves only the last line", DUTIES, async (terminal, project) => {
  terminal.start("duty cached slow later");
  await terminal.shows(/\n {2}1\/3 done$/);
  project.write("go");
  const screen = await terminal.finish();
  assertMatch(screen, RegExp(`✓ true\n✓ 3 ran in ${TIME}\nexit 0$`));
  assertNotMatch(screen, /\d\/3/);
  terminal.start("duty later");
  assertEquals(await terminal.shows(/^✓ true\nexit 0\n\$$/), "✓ true\nexit 0\n$");
});

scenario("the last line is for people: it is on stderr in CI, and in no pipe or other format", DUTIES, [
  ["later later", lines("✓ true", "✓ true")],
  ["later cached", { env: CI, stdout: lines("✓ true", "✓ sleep 0.1"), stderr: RegExp(`^✓ 2 ran in ${TIME}\n$`) }],
  ["-s later cached", { env: CI }],
  ["-f tap later cached", { env: CI, stdout: ANY }],
  ["-f custom=x later cached", { env: CI, stdout: "x\nx\n" }],
  ["later picky", {
    env: CI,
    code: 4,
    stdout: ANY,
    stderr: /^✗ 1 failed \(picky\), 1 ran in \S+ Again: duty picky\n$/,
  }],
  ["--dry later cached", { env: CI, stdout: ANY }],
  // The bare name would run something else.
  ["later giver", { env: CI, code: 4, stdout: ANY, stderr: RegExp(`1 ran in ${TIME}\n$`) }],
  ["later picky n=2", { env: CI, code: 4, stdout: ANY, stderr: RegExp(`1 ran in ${TIME}\n$`) }],
  ["--set run.echo=true later picky", { env: CI, code: 4, stdout: ANY, stderr: RegExp(`1 ran in ${TIME}\n$`) }],
]);

unixTest("in CI, a command that takes long says so", async () => {
  await using project = new Project(DUTIES);
  const running = project.start("slow", { env: CI });
  await running.prints("duty: still running after 10s: touch started;");
  project.write("go");
  assertEquals((await running.done).code, 0);
});

onTerminal("--timings draws each duty on one time line", DUTIES, async (terminal) => {
  terminal.start("duty --timings cached later");
  const [, first, gap] = /cached +\S+ {2}(█+)\n {2}later +\S+ {2}( +)█+\n/.exec(await terminal.finish());
  assertEquals(Math.abs(first.length - gap.length) < 20, true);
});

Deno.test("times are as short as they can be", () => {
  assertEquals([0.04, 0.26, 9.4, 41.2, 59.7, 125].map(duration), ["0.04s", "0.3s", "9.4s", "41s", "1m 0s", "2m 5s"]);
});
