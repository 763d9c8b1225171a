// The dutyfile of model_test.ts, which also works out what these duties give from scratch.
import { duty, LocalRunner, parallel } from "@x/duty";

export const config = { envFile: ".env" };

const { writeTextFileSync } = Deno;
const read = (path) => Deno.readTextFileSync(path);
const pages = () => [...Deno.readDirSync("pages")].map(({ name }) => name).sort();

function dropState() {
  changesLeft = Infinity;
  if (Deno.readDirSync(".").some(({ name }) => name === ".duty")) Deno.removeSync(".duty", { recursive: true });
}

// With KILL_AT, the process dies just before that many changes to files, be they a duty's or duty's own. With
// DROP_STATE it deletes .duty then, and goes on. With KILL_BEFORE it dies before it changes that file.
let changesLeft = Number(Deno.env.get("KILL_AT") ?? Infinity);
for (const name of ["writeFileSync", "writeTextFileSync", "renameSync", "removeSync", "mkdirSync", "chmodSync"]) {
  const change = Deno[name];
  Deno[name] = (...args) => {
    if (--changesLeft <= 0 && Deno.env.has("DROP_STATE")) dropState();
    if (changesLeft <= 0 || String(args[0]).endsWith(Deno.env.get("KILL_BEFORE") ?? "\0")) {
      Deno.kill(Deno.pid, "SIGKILL");
    }
    return change(...args);
  };
}

/** A duty that writes the files that `make` gives, with pauses in which others can get on. */
function writing(name, options, make) {
  return duty(options, async (_, args) => {
    writeTextFileSync("log", `${name}\n`, { append: true });
    const fails = Deno.env.get("FAIL") === name;
    for (const [path, text] of Object.entries(await make(args))) {
      await new Promise((resolve) => setTimeout(resolve, Number(Deno.env.get("PAUSE") ?? 0)));
      Deno.mkdirSync(path.replace(/[^/]*$/, "") || ".", { recursive: true });
      Deno.writeTextFileSync(path, fails ? text.replace(/^.*/, "broken") : text);
    }
    if (fails) throw new Error("it failed");
  });
}

/** It also touches what the user has put there. */
export const gen = writing("gen", { inputs: ["src/a"], outputs: ["gen"], clean: "own" }, async () => {
  for (const path of ["gen/mine0", "gen/mine1"]) await Deno.utime(path, new Date(), new Date()).catch(() => {});
  return { "gen/types": `types ${read("src/a")}`, ...read("src/a") === "2" && { "gen/more/extra": "extra" } };
});

export const js = writing(
  "js",
  { params: { mode: "prod" }, pre: [gen], inputs: ["src/b"], outputs: ["dist"] },
  (args) => ({
    "dist/app.js": `${args.mode} ${read("src/b")} ${read("gen/types")}`,
  }),
);

export const css = writing("css", { inputs: ["src/c"], outputs: ["dist"] }, () => ({
  "dist/app.css": `${Deno.env.get("THEME")} ${read("src/c")}`,
}));

export const copy = writing("copy", { inputs: ["pages"], outputs: ["out"] }, () => ({
  ...Object.fromEntries(pages().map((name) => [`out/${name}`, read(`pages/${name}`)])),
}));

export const site = writing("site", { pre: [js], inputs: ["pages"], outputs: ["site"], clean: true }, () => ({
  ...Object.fromEntries(pages().map((name) => [`site/${name}`, `${read(`pages/${name}`)} ${read("dist/app.js")}`])),
}));

export const readme = writing("readme", { inputs: ["src/a"], outputs: ["README"] }, async () => ({
  README: (await Deno.readTextFile("README").catch(() => "\n")).replace(/^.*/, `version ${read("src/a")}`),
}));

export const version = duty({ inputs: ["src/c"] }, () => ({ number: read("src/c") }));

export const pack = writing("pack", { pre: [js], outputs: ["release"] }, async () => ({
  release: `${(await version.run()).number} ${read("dist/app.js")}`,
}));

/** It overwrites what `js` has written. */
export const debug = duty({ pre: [js.with({ mode: "debug" })] });

/** The last two runners show nothing of where they run. */
const on = (place, id) => ({ id, start: (spec) => new LocalRunner().start({ ...spec, env: { PLACE: place } }) });
const stamp = `Deno.writeTextFileSync('placed', Deno.env.get('PLACE') + Deno.readTextFileSync('src/b'))`;
export const place = duty({ inputs: ["src/b"], outputs: ["placed"] }, [Deno.execPath(), "eval", stamp]);
export const north = duty({ runner: on("north", "north"), pre: [place] });
export const east = duty({ runner: on("east"), pre: [place] });
export const west = duty({ runner: on("west"), pre: [place] });

/** It has no outputs, and fails for some inputs. */
export const test = duty({ pre: [gen], inputs: ["src/c"] }, () => {
  writeTextFileSync("log", "test\n", { append: true });
  if (Deno.env.has("FAIL") || read("gen/types") === `types ${read("src/c")}`) throw new Error("it failed");
});

export const all = duty({ pre: [parallel(css, copy, site, readme, pack)] });
