// deno-lint-ignore-file no-import-prefix no-unversioned-import
import { workspace } from "jsr:@x/duty";

const inputs = ["**", "!dist"];

export default workspace((pkg) => ({
  build: pkg.script("build", { pre: ["^build"], inputs, outputs: ["dist"], clean: true }),
  test: pkg.script("test", { pre: ["build"], inputs }),
}));
