import { installFromNpm } from "../../scripts/npm_tools.ts";

const BUN = `@oven/bun-${Deno.build.os}-${Deno.build.arch === "x86_64" ? "x64" : "aarch64"}`;
const VERSIONS = { pnpm: "10.34.10", yarn: "1.22.22", "@yarnpkg/cli-dist": "4.18.1", [BUN]: "1.5.0" };

export const MANAGER_ENV = { YARN_ENABLE_TELEMETRY: "0", YARN_ENABLE_IMMUTABLE_INSTALLS: "0", DO_NOT_TRACK: "1" };

/** The words that start a real package manager other than npm. */
export async function managerCommand(title) {
  const modules = await installFromNpm("managers", VERSIONS);
  return {
    pnpm: ["node", `${modules}/pnpm/bin/pnpm.cjs`],
    "Yarn 1": ["node", `${modules}/yarn/bin/yarn.js`],
    "Yarn 4": ["node", `${modules}/@yarnpkg/cli-dist/bin/yarn.js`],
    Bun: [`${modules}/${BUN}/bin/bun`],
  }[title];
}
