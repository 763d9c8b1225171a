import { assert } from "@std/assert";
import { assertOutcome, Project } from "../support/project.ts";
import { until } from "../support/running.ts";

export const json = JSON.stringify;

/** Each duty logs its name. `build` copies `src` to `dist`, and `utils` has none. */
export const DUTYFILE = `import { workspace } from "@x/duty";
  const step = (pkg, name, options) => duty(options, (ctx) => {
    log(pkg.name + "." + name);
    if (name === "build") Deno.copyFileSync(ctx.path("src"), ctx.path("dist"));
  });
  export default workspace((pkg) => ({
    build: pkg.name !== "utils" && step(pkg, "build", { pre: ["^build"], inputs: ["src"], outputs: ["dist"], clean: true }),
    test: step(pkg, "test", { pre: ["build"], inputs: ["src"] }),
    lint: step(pkg, "lint", { inputs: ["src"] }),
    name: step(pkg, "name", {}),
  }), OPTIONS);`;

/** web -> ui -> utils -> core, and docs by itself. */
const MEMBERS = {
  "apps/web": { name: "@acme/web", dependencies: { "@acme/ui": "*", react: "19" } },
  "apps/docs": { name: "docs" },
  "libs/ui": { name: "@acme/ui", peerDependencies: { "@acme/utils": "*" } },
  "libs/utils": { name: "@acme/utils", devDependencies: { "@acme/core": "workspace:*" } },
  "libs/core": { name: "@acme/core", exports: "./dist" },
};

export class Monorepo extends Project {
  constructor({ options = "{}", more = "", files = {} } = {}) {
    super(DUTYFILE.replace("OPTIONS", options) + more, {
      "package.json": json({ workspaces: ["apps/*", "libs/*"] }),
      ".gitignore": "dist\nlog\nbin\n*.tmp\n",
      ...Object.fromEntries(
        Object.entries(MEMBERS).flatMap(([folder, manifest]) => [
          [`${folder}/package.json`, json(manifest)],
          [`${folder}/src`, folder],
        ]),
      ),
      ...files,
    });
  }

  /** The duties that a command line runs, sorted unless `inOrder`. */
  async ran(args, { inOrder, ...expected } = {}) {
    this.write("log");
    await this.expect(["-s", ...args.split(" ")], expected);
    return (inOrder ? this.log : this.log.sort()).join(" ");
  }

  /** The members that flags choose. */
  async chosen(flags, expected?) {
    return (await this.ran(`${flags} name`, expected)).replaceAll(".name", "");
  }

  async git(...commands) {
    const settings = ["user.name=test", "user.email=test@example.com", "protocol.file.allow=always"];
    for (const command of commands) {
      const argv = ["git", ...settings.flatMap((setting) => ["-c", setting]), ...command.split(" ")];
      const outcome = await this.spawn(argv).done;
      assertOutcome(outcome, { ...outcome, code: 0 });
    }
  }

  commit() {
    return this.git("add -A", "commit -qm change");
  }

  /** A repository with everything committed on `main`, and a new branch checked out. */
  static async onBranch(setup?) {
    const repository = new Monorepo(setup);
    await repository.git("init -qb main", "add -A", "commit -qm start", "switch -qc feature");
    return repository;
  }
}

/** Repeats a run with nothing to do until one stamp answers for it. Only a real check touches the duties' records. */
export async function untilStamped(project, args, options?) {
  const folder = project.path(".duty/v1/duties");
  const times = () => [...Deno.readDirSync(folder)].map(({ name }) => +Deno.statSync(`${folder}/${name}`).mtime).join();
  await project.settled();
  return await until(async () => {
    const before = times();
    const outcome = await project.run(args, options);
    assert(outcome.code === 0, outcome.stderr);
    return times() === before && outcome;
  }, () => "a run that uses a stamp");
}
