import { assert, assertEquals } from "@std/assert";
import { installFromNpm } from "../../scripts/npm_tools.ts";
import { Project, unixTest } from "../support/project.ts";
import { freePort, until } from "../support/running.ts";

unixTest("in CI, esbuild's watcher stays up as a service, and Vite's coloured line says that it is ready", async () => {
  const modules = await installFromNpm("dev-tools", { esbuild: "0.21.5", vite: "5.4.21" });
  const port = freePort();
  await using project = new Project(
    `const node = (path, words) => ["env", "-u", "NO_COLOR", "node", ${
      JSON.stringify(modules)
    } + path, ...words.split(" ")];
    export const bundle = duty({ service: /build finished/ }, node("/esbuild/bin/esbuild", "a.js --outfile=out.js --watch"));
    export const web = duty({ service: /Local: +http.*:${port}/ }, node("/vite/bin/vite.js", "--host 127.0.0.1 --port ${port}"));
    export const dev = duty({ pre: [parallel(bundle, web)] });`,
    { "a.js": "first();" },
  );
  const running = project.start("dev", { env: { CI: "true" } });
  await running.prints("the services are up");
  assert(running.stdout.includes("Local\x1b["), running.stdout);
  project.write("a.js", "second();");
  await until(() => project.read("out.js").includes("second"), () => running.stdout + running.stderr);
  running.signalGroup("SIGINT");
  assertEquals((await running.done).code, 130);
}, ["npm"]);
