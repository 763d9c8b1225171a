// Times a trivial duty through the npm package's launcher beside the same script under `npm run`, and fails if it loses.
// Build the release first: deno task duty build && deno run -A bench/npm.ts
import config from "../deno.json" with { type: "json" };
import { writeTarball } from "../scripts/npm/pack.ts";
import { outputOf } from "../scripts/output_of.ts";
import { fromFileUrl } from "../src/core/path.ts";
import { measure } from "./measure.ts";

const TRIVIAL = "/usr/bin/true";
const ROUNDS = 41;

const root: string = await Deno.makeTempDir({ prefix: "duty-bench-" });
try {
  const tarball = await writeTarball(fromFileUrl(new URL("../dist/package", import.meta.url)), root);
  const files = {
    "package.json": JSON.stringify({ scripts: { go: TRIVIAL } }),
    "dutyfile.ts": `import { duty } from "${config.name}";\nexport const go = duty("Go.", "${TRIVIAL}");`,
  };
  const { PATH, HOME } = Deno.env.toObject();
  const env = { PATH, HOME, DENO_DIR: `${root}/deno`, NO_COLOR: "1", npm_config_update_notifier: "false" };
  const setUp = ({ cwd }: { cwd: string }) => outputOf("npm", ["install", "-D", tarball], { cwd });
  const contenders = {
    duty: { files, setUp, command: ["node_modules/.bin/duty", "go"], proof: new RegExp(`^✓ ${TRIVIAL}\n$`) },
    "npm run": { files, command: ["npm", "run", "go"], proof: new RegExp(TRIVIAL) },
  };
  const [duty, npm] = (await measure(contenders, ROUNDS, root, () => env)).values().map(({ ms }) => ms);
  console.log(`duty ${duty.toFixed(0)} ms, npm run ${npm.toFixed(0)} ms: ${(duty / npm).toFixed(2)}, target below 1`);
  if (duty >= npm) Deno.exitCode = 1;
} finally {
  await Deno.remove(root, { recursive: true });
}
