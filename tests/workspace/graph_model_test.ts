// Random workspaces, whose members reach each other in every way. After each edit, what duty leaves is what a build from
// scratch would, and `--affected` has every member whose result differs. Every other edit comes after a stamp.
// MODEL_STEPS and MODEL_SEED make it a long one.
import { assertEquals } from "@std/assert";
import { ANY, Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { json, untilStamped } from "./monorepo.ts";

const STEPS_PER_PROJECT = 4;
const PROJECTS = Math.ceil(Number(Deno.env.get("MODEL_STEPS") ?? 8) / STEPS_PER_PROJECT);
const FIRST_SEED = Number(Deno.env.get("MODEL_SEED") ?? 1);

/** A build keeps the first line of its source. A bundle has all that the member can reach, as its `reads` say. */
const DUTYFILE = `import { workspace } from "@x/duty";
  export default workspace(({ manifest: { kind, reads } }) => ({
    build: kind !== "plain" &&
      duty({ pre: ["^build"], inputs: ["src"], outputs: ["dist"] }, 'printf "built %s" "$(head -n 1 src)" > dist'),
    bundle: duty({ pre: ["^build"], inputs: ["src"], outputs: ["out"] },
      sh\`(cd ../..; for file in \${reads}; do cat $file; printf "|"; done) > out\`),
  }));`;

const EXPORTS = { compiled: "./dist", mixed: { types: "./dist", default: "./src" }, open: undefined, plain: "./src" };
const SPELLINGS = [
  (name) => [name, "*"],
  (name) => [`as-${name}`, `workspace:${name}@*`],
  (name) => [`as-${name}`, `npm:${name}@1`],
  (name) => [`as-${name}`, `workspace:p/${name}`],
  (name) => [`as-${name}`, `link:../${name}`],
  (name) => [`listed-${name}`, "catalog:"],
];

function draw(random) {
  const members = [];
  const tool = random.pick(["m0", "m1", undefined]);
  for (let i = 0; i < 6; i++) {
    const earlier = () => i === 0 ? [] : [...new Set(random.list(2, () => random.pick(members)))];
    const member = { name: `m${i}`, kind: random.pick(["compiled", ...Object.keys(EXPORTS)]), uses: earlier() };
    members.push({ ...member, hasVendor: random.below(4) === 0, peeksAt: random.below(3) ? [] : earlier() });
  }
  const offered = ({ name, kind, uses, hasVendor }) => [
    ...kind === "plain" ? [] : [`p/${name}/dist`],
    ...kind === "compiled" ? [] : [`p/${name}/src`],
    ...hasVendor ? ["vendor/src"] : [],
    ...uses.flatMap(offered),
  ];
  const files = { "vendor/src": "0", "vendor/package.json": "{}", ".gitignore": "dist\nout\n" };
  for (const member of members) {
    const { name, kind, uses, hasVendor, peeksAt } = member;
    const sources = [...peeksAt.map(({ name }) => name), ...tool ? [tool] : []].map((it) => `p/${it}/src`);
    member.reads = [...uses.flatMap(offered), ...sources, ...hasVendor ? ["vendor/src"] : []];
    const dependencies = Object.fromEntries(uses.map(({ name }) => random.pick(SPELLINGS)(name)));
    if (hasVendor) dependencies.vendor = "file:../../vendor";
    files[`p/${name}/package.json`] = json({ name, kind, exports: EXPORTS[kind], dependencies, reads: member.reads });
    const paths = Object.fromEntries(peeksAt.map(({ name }) => [name, [`../${name}/src`]]));
    files[`p/${name}/tsconfig.json`] = json({ compilerOptions: { paths } });
    files[`p/${name}/src`] = "0";
  }
  const catalog = Object.fromEntries(members.map(({ name }) => [`listed-${name}`, `workspace:${name}@*`]));
  files["package.json"] = json({ workspaces: ["p/*"], catalog, devDependencies: tool && { [tool]: "*" } });
  return { members, files };
}

for (let seed = FIRST_SEED; seed < FIRST_SEED + PROJECTS; seed++) {
  unixTest(`a random workspace is never stale, seed ${seed}`, async () => {
    const random = new Random(seed * 7919);
    const { members, files } = draw(random);
    await using project = new Project(DUTYFILE, files);
    const commit = "git add -A; git -c user.name=a -c user.email=a@example.com commit -qm a";
    await project.setUp(`git init -q; ${commit}`);
    const fromScratch = (path) =>
      path.endsWith("dist") ? `built ${project.read(path.replace("dist", "src")).split("\n")[0]}` : project.read(path);
    const bundles = () => members.map(({ reads }) => reads.map((path) => `${fromScratch(path)}|`).join(""));
    await project.expect("bundle", { stdout: ANY });
    for (let step = 1; step <= STEPS_PER_PROJECT; step++) {
      const path = random.pick(["vendor/src", ...members.slice(0, 4).map(({ name }) => `p/${name}/src`)]);
      const isStamped = step % 2 === 0;
      if (isStamped) await untilStamped(project, "bundle");
      project.write(path, random.below(3) ? `${project.read(path)}\nbody ${step}` : `head ${step}`);
      await project.expect(isStamped ? "bundle" : "--affected=HEAD bundle", { stdout: ANY, stderr: ANY });
      assertEquals(members.map(({ name }) => project.read(`p/${name}/out`)), bundles(), `after an edit of ${path}`);
    }
  }, ["git"]);
}
