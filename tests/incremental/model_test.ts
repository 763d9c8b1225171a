// Random steps on an untidy project. After each run the outputs are those from scratch, and every byte that the user
// wrote is still there. MODEL_STEPS and MODEL_SEED make it a long one.
import { assert, assertEquals } from "@std/assert";
import { Project } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { NGINX, startNginx } from "../store/servers.ts";

const STEPS = Number(Deno.env.get("MODEL_STEPS") ?? 100);
const FIRST_SEED = Number(Deno.env.get("MODEL_SEED") ?? 1);
const STEPS_PER_PROJECT = 100;

const BEFORE = {
  js: ["gen"],
  site: ["js"],
  pack: ["js"],
  debug: ["gen"],
  all: ["css", "copy", "site", "readme", "pack"],
};
const REQUESTS = ["gen", "js", "css", "copy", "site", "readme", "pack", "debug", "all", "all"];
const PLACES = ["north", "east", "west"];
const MAKERS = { "gen/types": "gen", "dist/app.js": "js", "dist/app.css": "css", "out/p0": "copy", release: "pack" };

class Model {
  project = new Project(undefined, {
    "dutyfile.js": Deno.readTextFileSync(new URL("model_dutyfile.js", import.meta.url)),
    ".env": "THEME=0",
    ...Object.fromEntries(["src/a", "src/b", "src/c", "pages/p0"].map((path) => [path, "0"])),
  });
  /** What the user has written: whole files, edits to files that a duty makes, and lines of the README. */
  mine = new Map();
  edits = new Map();
  notes = [];
  history = [];
  output = "";
  #count = 0;
  #branches = [];
  /** The inputs under which the last run of `test` has failed. */
  #failures = new Set();

  constructor(private random, private env) {}

  async step() {
    const steps = [
      ...Array(5).fill(this.editSource),
      ...Array(8).fill(this.run),
      ...[this.addOrRemovePage, this.writeOwnFile, this.editOutput, this.addNote, this.tidyUp, this.tidyUp],
      ...[this.removeOutput, this.removeOutput, this.kill, this.kill, this.fail, this.runTwoAtOnce],
      ...[this.dropStateDuringRun, this.killRestore, this.switchBranch, this.switchBranch, this.test, this.test],
    ];
    await this.random.pick(steps).call(this);
  }

  /** Sizes stay the same, and sometimes times do too. */
  editSource() {
    const path = this.random.pick(["src/a", "src/a", "src/b", "src/c", "pages/p0", ".env"]);
    const { mtime } = Deno.statSync(this.project.path(path));
    this.#write(path, (path === ".env" ? "THEME=" : "") + this.random.below(3));
    if (this.random.below(2)) Deno.utimeSync(this.project.path(path), mtime, mtime);
  }

  /** Leaves the sources as they are on a branch, and takes those of an earlier one. */
  switchBranch() {
    this.#branches.push(["src/a", "src/b", "src/c"].map((path) => [path, this.#read(path)]));
    for (const [path, text] of this.random.pick(this.#branches)) this.#write(path, text);
  }

  /** A pass is never taken for inputs that fail, nor for those whose last run has failed by chance. */
  async test() {
    const inputs = `${this.#read("src/a")} ${this.#read("src/c")}`;
    const isFlaky = this.random.below(4) === 0;
    const { code } = await this.#start(isFlaky ? ["--force", "test"] : ["test"], isFlaky ? { FAIL: "test" } : {});
    assertEquals(code, isFlaky || this.#read("src/a") === this.#read("src/c") ? 1 : 0);
    const failed = `${inputs} ${this.#read(".env")} ${this.#filesIn("gen").sort().map((path) => this.#read(path))}`;
    assert(!this.#failures.has(failed) || this.project.log.includes("test") || this.env, "a withdrawn pass was used");
    if (code === 0) this.#failures.delete(failed);
    else this.#failures.add(failed);
    this.#checkUsersBytes();
  }

  addOrRemovePage() {
    const path = this.random.pick(["pages/p1", "pages/p2"]);
    if (this.project.exists(path)) this.#remove(path);
    else this.#write(path, "page");
  }

  writeOwnFile() {
    const path = `${this.random.pick(["gen", "gen/more", "dist", "out"])}/mine${this.random.below(2)}`;
    this.mine.set(path, this.#write(path, `mine ${this.#count++}`));
  }

  editOutput() {
    const path = this.random.pick(Object.keys(MAKERS));
    this.edits.set(path, this.#write(path, `edited ${this.#count++}`));
  }

  addNote() {
    this.notes.push(`note ${this.#count++}`);
    this.#write("README", `${this.#read("README") ?? "\n"}${this.notes.at(-1)}\n`);
  }

  removeOutput() {
    this.#remove(this.random.pick([...Object.keys(MAKERS), "site/p0", "site", "site"]));
  }

  tidyUp() {
    const paths = ["gen", "dist", "out", "release", "README"].filter(() => this.random.below(3));
    for (const path of this.random.below(8) ? paths : [".duty"]) this.#remove(path);
  }

  async run() {
    const names = [...new Set([this.random.pick(REQUESTS), ...this.random.list(2, () => this.random.pick(REQUESTS))])];
    if (this.random.below(3) === 0) names.push(...new Set([this.random.pick(PLACES), this.random.pick(PLACES)]));
    const before = new Set(this.#filesIn("gen", "dist", "out"));
    const { code, stderr } = await this.#start([...this.random.below(10) ? [] : ["--force"], ...names]);
    assertEquals([code, stderr], [0, ""]);
    this.#checkUsersBytes();
    const expected = this.#fromScratch(names);
    for (const [path, text] of expected) assertEquals(this.#read(path), text, path);
    // Leftovers may stay where there is no `clean`, and must never come back.
    const surplus = this.#filesIn("gen", "dist", "out").filter((path) => !before.has(path));
    if (expected.has("site/p0")) surplus.push(...this.#filesIn("site"));
    // What `gen` has touched is part of its stored result.
    assertEquals(surplus.filter((path) => !expected.has(path) && !path.startsWith("gen/mine")), []);
  }

  async kill() {
    await this.#start([this.random.pick(REQUESTS)], { KILL_AT: String(1 + this.random.below(45)) });
    this.#checkUsersBytes();
  }

  async dropStateDuringRun() {
    const env = { KILL_AT: String(1 + this.random.below(30)), DROP_STATE: "1" };
    assertEquals((await this.#start([this.random.pick(REQUESTS)], env)).code, 0);
    this.#checkUsersBytes();
    await this.run();
  }

  /** A restore of three pages dies halfway. The next, of one page, must clear away what it has left. */
  async killRestore() {
    const copy = (pages, env) => {
      for (const page of ["pages/p1", "pages/p2"]) pages === 3 ? this.#write(page, "page") : this.#remove(page);
      return this.#start(["copy"], env);
    };
    for (const pages of [3, 1]) {
      this.#remove("out");
      await copy(pages);
    }
    const { code } = await copy(3, { KILL_BEFORE: "out/p2" });
    // Unless an earlier kill has cost the stored result, and so it was a run that died.
    const wasRestoring = !this.project.log.includes("copy");
    assert(code !== 0);
    await copy(1);
    if (wasRestoring && !this.project.log.includes("copy")) assertEquals(this.#filesIn("out"), ["out/p0"]);
    else assert(!wasRestoring || !this.history.at(-1).includes("is not its own"));
  }

  async fail() {
    const name = this.random.pick(["gen", "js", "css", "copy", "site", "readme", "pack"]);
    const { code } = await this.#start([...this.random.below(2) ? [] : ["--force"], name], { FAIL: name });
    assertEquals(code, this.project.log.includes(name) ? 1 : 0);
    this.#checkUsersBytes();
  }

  async runTwoAtOnce() {
    const start = () => this.#start([this.random.pick(REQUESTS)], { PAUSE: String(this.random.below(30)) });
    for (const { code, stderr } of await Promise.all([start(), start()])) {
      // A duty may read a file at the moment when the other process replaces it.
      assert(code === 0 || stderr.includes("NotFound"), stderr);
    }
    this.#checkUsersBytes();
    await this.run();
  }

  /** A duty that runs may overwrite an edit to its output. A restore may not. */
  #checkUsersBytes() {
    for (const [path, text] of this.mine) assertEquals(this.#read(path), text, path);
    for (const note of this.notes) assert(this.#read("README").includes(`${note}\n`), note);
    for (const [path, text] of this.edits) {
      if (this.project.log.includes(MAKERS[path])) this.edits.delete(path);
      else assertEquals(this.#read(path), text, path);
    }
  }

  /** The files that the duties write if they all run, in order, and again only where `debug` has overwritten `js`. */
  #fromScratch(names) {
    const files = new Map();
    const [a, b, c] = ["src/a", "src/b", "src/c"].map((path) => this.#read(path));
    const pages = this.#filesIn("pages").map((path) => [path.slice("pages/".length), this.#read(path)]);
    const duties = {
      gen: () => [["gen/types", `types ${a}`], ...a === "2" ? [["gen/more/extra", "extra"]] : []],
      js: () => [["dist/app.js", `prod ${b} types ${a}`]],
      debug: () => [["dist/app.js", `debug ${b} types ${a}`]],
      css: () => [["dist/app.css", `${this.#read(".env").slice("THEME=".length)} ${c}`]],
      copy: () => pages.map(([name, text]) => [`out/${name}`, text]),
      site: () => pages.map(([name, text]) => [`site/${name}`, `${text} ${files.get("dist/app.js")}`]),
      readme: () => [["README", [`version ${a}`, ...this.notes, ""].join("\n")]],
      pack: () => [["release", `${c} ${files.get("dist/app.js")}`]],
      all: () => [],
      ...Object.fromEntries(PLACES.map((place) => [place, () => [["placed", place + b]]])),
    };
    const done = new Set();
    const perform = (name) => {
      if (done.has(name)) return;
      done.add(name);
      BEFORE[name]?.forEach(perform);
      if (name === "debug") done.delete("js");
      for (const [path, text] of duties[name]()) files.set(path, text);
    };
    names.forEach(perform);
    return files;
  }

  async #start(args, env = {}) {
    this.project.write("log");
    const outcome = await this.project.run(["--why", ...args], { env: { ...this.env, ...env } });
    this.history.push(`${JSON.stringify(env)} duty ${args.join(" ")}\n${outcome.stdout}${outcome.stderr}`);
    this.output += outcome.stdout;
    return outcome;
  }

  #read(path) {
    return this.project.exists(path) ? this.project.read(path) : undefined;
  }

  #write(path, text) {
    this.history.push(`write ${path} ${JSON.stringify(text)}`);
    this.project.write(path, text);
    return text;
  }

  #remove(path) {
    this.history.push(`remove ${path}`);
    if (this.project.exists(path)) this.project.remove(path);
    if (path === "README") this.notes = [];
    for (const written of [this.mine, this.edits]) {
      for (const name of written.keys()) if (`${name}/`.startsWith(`${path}/`)) written.delete(name);
    }
  }

  #filesIn(...folders) {
    return folders.filter((folder) => this.project.exists(folder)).flatMap((folder) =>
      [...Deno.readDirSync(this.project.path(folder))].flatMap(({ name, isDirectory }) =>
        isDirectory ? this.#filesIn(`${folder}/${name}`) : `${folder}/${name}`
      )
    );
  }
}

Deno.test(`${STEPS} random steps lose no file and leave no wrong output`, async () => {
  let output = "";
  for (let seed = FIRST_SEED; seed < FIRST_SEED + STEPS / STEPS_PER_PROJECT; seed++) {
    await using server = seed % 2 === 0 && NGINX ? await startNginx() : undefined;
    const model = new Model(new Random(seed * 2654435761), server?.writer);
    await using _ = model.project;
    try {
      for (let step = 0; step < STEPS_PER_PROJECT; step++) await model.step();
    } catch (cause) {
      throw new Error(`Seed ${seed} fails after:\n${model.history.join("\n")}`, { cause });
    }
    output += model.output;
  }
  const counts = ["runs because", ": up to date", ": restored"].map((words) => output.split(words).length - 1);
  assert(counts.every((count) => count > 0), "every outcome must have come up");
  if (Deno.env.has("MODEL_STEPS")) console.log("runs, skips and restores:", ...counts);
});
