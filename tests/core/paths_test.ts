import { assertEquals } from "@std/assert";
import * as std from "@std/path";
import * as windows from "@std/path/windows";
import { dirname, fromFileUrl, resolve, toFileUrl } from "../../src/core/path.ts";
import { DENO, Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

unixTest("paths are handled as @std/path does", () => {
  const random = new Random(9);
  const path = () => random.list(4, () => random.pick(["..", ".", "", random.text()])).join("/");
  for (let i = 0; i < 2000; i++) {
    const parts = [`/${path()}`, path(), path()];
    const whole = resolve(...parts);
    assertEquals([whole, dirname(whole)], [std.resolve(...parts), std.dirname(whole)]);
    assertEquals([toFileUrl(whole).href, fromFileUrl(toFileUrl(whole))], [std.toFileUrl(whole).href, whole]);
  }
});

Deno.test("Windows paths become URLs as in @std/path, and come back", () => {
  const random = new Random(10);
  for (let i = 0; i < 2000; i++) {
    const names = random.list(3, () => `a${random.text(/[\\:*?"<>|\t\n]/)}`);
    const path = [random.pick(["C:", "d:", "\\\\host\\share"]), "RUNNER~1", ...names].join("\\");
    const url = toFileUrl(path, true);
    assertEquals([url.href, fromFileUrl(url, true)], [windows.toFileUrl(path).href, path]);
  }
  assertEquals(toFileUrl("\\\\?\\C:\\a~1", true).href, "file:///C:/a~1");
  assertEquals(toFileUrl("\\\\?\\UNC\\host\\share\\a", true).href, "file://host/share/a");
});

Deno.test("a dutyfile in a folder with ~ and other odd characters runs once", async () => {
  await using project = new Project();
  const folder = "RUNNER~1 é#%41^[a]{b}'+@";
  project.dutyfile('log("top"); export default duty(() => import("./other.ts"));', `${folder}/dutyfile.ts`);
  project.write(`${folder}/other.ts`, 'import "./dutyfile.ts";');
  await project.expect("", { cwd: folder });
  assertEquals(project.read(`${folder}/log`), "top\n");
  project.write(`${folder}/url.js`, "console.log(import.meta.url)");
  const { stdout } = await project.spawn([DENO, "run", "url.js"], { cwd: folder }).done;
  assertEquals(toFileUrl(project.path(`${folder}/url.js`)).href, stdout.trim());
});
