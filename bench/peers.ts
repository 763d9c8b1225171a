// The tools that duty is measured against, in fixed versions.
import { installFromNpm } from "../scripts/npm_tools.ts";

export const VERSIONS = {
  hereby: "1.15.2",
  nx: "24.1.1",
  pnpm: "10.34.10",
  "rust-just": "1.57.0",
  turbo: "2.11.14",
  wireit: "0.15.0",
};
const isX64: boolean = Deno.build.arch === "x86_64";

export const NODE_MODULES: string = await installFromNpm("peers", VERSIONS);

// The programs themselves, since npm's launchers for them add Node's start-up time.
export const JUST = `${NODE_MODULES}/rust-just-linux-${isX64 ? "x64" : "arm64"}/bin/just`;
export const TURBO = `${NODE_MODULES}/@turbo/linux-${isX64 ? "64" : "arm64"}/bin/turbo`;

/** The words that start Vite+. It needs Node 22, which the others do not. */
export async function vitePlus(): Promise<string[]> {
  return ["node", `${await installFromNpm("vite-plus", { "vite-plus": "1.11.1" })}/vite-plus/bin/vp`];
}

/** No telemetry, no update checks and no daemon. */
export const PEER_VARIABLES: Record<string, string> = {
  DO_NOT_TRACK: "1",
  NX_CACHE_DIRECTORY: ".nx/cache",
  NX_DAEMON: "false",
  NX_NO_CLOUD: "true",
  TURBO_NO_UPDATE_NOTIFIER: "1",
  TURBO_TELEMETRY_DISABLED: "1",
  npm_config_update_notifier: "false",
};
