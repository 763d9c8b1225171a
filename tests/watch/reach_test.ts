import { assert, assertEquals } from "@std/assert";
import { ChangeFinder } from "../../src/watch/change_finder.ts";
import { combine } from "../../src/watch/interest.ts";
import { Project, unixTest } from "../support/project.ts";
import { causes, watch } from "./support.ts";

const GIT = "git -c user.name=test -c user.email=test@example.com -c protocol.file.allow=always";
const linuxTest = (name, body) => Deno.test(name, { ignore: Deno.build.os !== "linux" }, body);

/** Watches the folder `app` of `project`. `sees` runs a script, and waits for the event that leads to `paths`. */
async function follow(project, inputs) {
  const folder = project.path("app");
  const warnings = [];
  const changes = new ChangeFinder(folder, (message) => warnings.push(message));
  await changes.follow(combine(inputs ? { declared: [{ folder, inputs, outputs: [] }] } : { wholeFolders: [folder] }));
  const settle = async () => {
    await changes.events.quiet(new AbortController().signal);
    assertEquals([await changes.take(), await changes.take()], [[], []]);
  };
  const sees = async (script, ...paths) => {
    await settle();
    assertEquals((await project.shell(script, { cwd: "app" })).stderr, "");
    await changes.events.next(AbortSignal.timeout(60_000));
    assertEquals((await changes.take()).map(({ path }) => path), paths, script);
  };
  return { sees, warnings, [Symbol.dispose]: () => changes[Symbol.dispose]() };
}

function countWatches() {
  const read = ({ name }) => Deno.readTextFile(`/proc/self/fdinfo/${name}`).catch(() => "");
  return Promise.all([...Deno.readDirSync("/proc/self/fdinfo")].map(read)).then((all) => {
    return all.join().split("inotify wd").length - 1;
  });
}

for (const [name, inputs] of [["inputs", ["src", "lib/*/a"]], ["the whole project", undefined]]) {
  unixTest(`${name}: folders that are new, empty, made again or moved`, async () => {
    await using project = new Project(undefined, { "app/src/x/a": "" });
    using watched = await follow(project, inputs);
    await watched.sees("rm -r src; mkdir -p src/x; touch src/x/a");
    await watched.sees("echo 1 > src/x/a", "src/x/a");
    await watched.sees("mv src ../old", "src/x/a");
    await watched.sees("mkdir -p src/y/z lib/q");
    await watched.sees("touch src/y/z/b", "src/y/z/b");
    await watched.sees("touch lib/q/a", "lib/q/a");
  }, ["git"]);

  unixTest(`${name}: files behind links, also links that dangle, loop or are turned`, async () => {
    await using project = new Project(undefined, { "v1/a": "1", "v2/a": "2", "far/file": "", "app/src/own": "" });
    await project.setUp(`ln -s v1 current; cd app/src
      ln -s ../../current lib; ln -s ../../far/file f; ln -s ../../far/later/g g; ln -s self self; ln -s . here`);
    using watched = await follow(project, inputs);
    await watched.sees("echo 3 > ../v1/a", "src/lib/a");
    await watched.sees("rm ../current; ln -s v2 ../current", "src/lib/a");
    await watched.sees("echo 4 > ../v2/a", "src/lib/a");
    await watched.sees("echo 1 > ../far/new; mv ../far/new ../far/file", "src/f");
    await watched.sees("mkdir ../far/later; touch ../far/later/g", "src/g");
  }, ["git"]);

  unixTest(`${name}: files in a submodule, by its own .gitignore`, async () => {
    await using project = new Project(undefined, { "lib/a": "", "lib/.gitignore": "junk", "app/src/a": "" });
    await project.setUp(`git init -q lib; git init -q app; cd lib; git add .; ${GIT} commit -m one
      cd ../app; ${GIT} submodule add ../lib src/lib.js`);
    using watched = await follow(project, inputs);
    await watched.sees("echo 1 > src/lib.js/a", "src/lib.js/a");
    await watched.sees("touch src/lib.js/junk", ...inputs ? ["src/lib.js/junk"] : []);
  }, ["git"]);

  linuxTest(`${name}: a name that is not UTF-8 gets one warning, and the watch goes on`, async () => {
    await using project = new Project(undefined, { "app/src/a": "" });
    using watched = await follow(project, inputs);
    await watched.sees(`touch "$(printf 'src/\\377')"; mkdir "$(printf 'src/d\\377')"`);
    await watched.sees("echo 1 > src/a", "src/a");
    assertEquals(
      watched.warnings.sort(),
      ["d\ufffd", "\ufffd"].map((it) => `cannot watch src/${it}: the name is not valid UTF-8`),
    );
  });

  linuxTest(`${name}: ignored folders take no watches`, async () => {
    await using project = new Project(undefined, { "app/src/a": "", "app/.gitignore": "build\n" });
    await project.setUp("cd app; for i in $(seq 50); do mkdir -p node_modules/$i src/node_modules/$i build/$i; done");
    const before = await countWatches();
    using _ = await follow(project, inputs && [...inputs, "!**/node_modules"]);
    assertEquals(await countWatches() - before, 2);
  });
}

unixTest("what a fingerprint holds of a node_modules is watched", async () => {
  await using project = new Project(undefined, { "app/src/node_modules/a": "" });
  using watched = await follow(project, ["src"]);
  await watched.sees("echo 1 > src/node_modules/a", "src/node_modules/a");
});

unixTest("a folder or a file that cannot be read does not end the watch", async () => {
  await using project = new Project("export const go = duty(() => {});", { a: "", "locked/b": "", secret: "" });
  Deno.chmodSync(project.path("locked"), 0);
  Deno.chmodSync(project.path("secret"), 0);
  // The superuser reads everything, unless it gives that right up.
  if (Deno.uid() === 0) {
    project.command = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", ...project.command];
  }
  const running = await watch(project, "go", [
    () => project.write("a", "1"),
    () => Deno.chmodSync(project.path("locked"), 0o755),
  ]);
  assertEquals(causes(running), ["a changed", "locked/b changed"]);
  assert(running.stderr.includes("cannot watch locked: Permission denied"), running.stderr);
}, Deno.uid() === 0 ? ["setpriv"] : []);

unixTest("a hand-written file among the outputs counts for a duty that reads it", async () => {
  await using project = new Project(
    `export const gen = duty({ inputs: ["a"], outputs: ["gen"] }, (ctx) => ctx.run("cp a gen/made"));
    export const use = duty({ inputs: ["gen"], pre: [gen] }, () => {});`,
    { a: "", "gen/mine": "" },
  );
  const running = await watch(project, "use", [() => project.write("a", "1"), () => project.write("gen/mine", "1")]);
  assertEquals(causes(running), ["a changed", "gen/mine changed"]);
});

unixTest("without watches left, the files are compared every second", async () => {
  await using project = new Project(undefined, { "app/a": "" });
  const { watchFs } = Deno;
  Deno.watchFs = () => {
    throw new Error("OS file watch limit reached");
  };
  using watched = await follow(project, ["a"]).finally(() => Deno.watchFs = watchFs);
  await watched.sees("echo 1 > a", "a");
  assertEquals(watched.warnings.length, 1);
});
