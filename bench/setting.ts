// What the contenders run in: the same plain environment, and for each a Deno cache of its own.
import { cpSync } from "node:fs";
import { outputOf } from "../scripts/output_of.ts";
import { Registry } from "../scripts/registry.ts";
import { fromFileUrl } from "../src/core/path.ts";
import { PEER_VARIABLES } from "./peers.ts";
import { FIRST_RELEASE, LIBRARY } from "./work.ts";

export const ROOT: string = fromFileUrl(new URL("..", import.meta.url));
export const RELEASE = `${ROOT}dist/package`;

/** Gets duty through a registry into the empty `folder`. Gives what makes a contender's whole environment. */
export async function prepare(folder: string): Promise<() => Record<string, string>> {
  await using registry = new Registry();
  await registry.publish(await buildFirstRelease(folder), "--allow-dirty", "--no-check");
  await registry.publish(RELEASE, "--allow-dirty", "--no-check");
  const env = { DENO_DIR: `${folder}/deno`, JSR_URL: registry.url };
  for (const entry of [LIBRARY, FIRST_RELEASE, `${ROOT}cli.ts`]) {
    await outputOf(Deno.execPath(), ["run", "-A", entry, "--version"], { cwd: folder, env });
  }
  const { PATH, HOME } = Deno.env.toObject();
  const quiet = { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", ...PEER_VARIABLES };
  // Nothing else is passed on: NODE_EXTRA_CA_CERTS, for one, can double the time that the Node.js peers take.
  const common = { ...env, ...quiet, PATH, HOME, LANG: "C.UTF-8" };
  return () => {
    // Only the downloads. Every start reads the logs of Deno's databases, so one contender's writes would slow another.
    const DENO_DIR = Deno.makeTempDirSync({ dir: folder });
    for (const name of ["remote", "npm"]) cpSync(`${env.DENO_DIR}/${name}`, `${DENO_DIR}/${name}`, { recursive: true });
    return { ...common, DENO_DIR };
  };
}

/** From this repository's history. */
async function buildFirstRelease(folder: string): Promise<string> {
  const cwd = `${folder}/0.1`;
  await outputOf("git", ["clone", "-q", "--no-checkout", ROOT, cwd], {});
  await outputOf("git", ["checkout", "-q", "6d1da19"], { cwd });
  await outputOf(Deno.execPath(), ["run", "-A", "scripts/build/main.ts", `${cwd}-release`], { cwd });
  return `${cwd}-release`;
}
