#!/usr/bin/env node
// The npm package's `duty`. Node runs it, and it has Deno run the release.
import { existsSync, realpathSync } from "node:fs";
import process from "node:process";
import { fail, runDeno } from "./run_deno.js";
import { settingFor } from "./setting.js";
import { denoArguments } from "./start.js";

const RELEASE = new URL("../../dist/npm/", import.meta.url);

if (!existsSync(new URL("mod.js", RELEASE))) {
  fail(`this copy came from git, and its "prepare" script, which builds it, has not run.
Install it again with scripts allowed, or install a tarball, which needs none.
To make one, run this in a clone: npx -y deno@2.9.6 task duty pack out=FOLDER`);
}

// Windows keeps the spelling that the user typed. duty goes by the disk's, and Deno's config must agree with it.
const real = process.platform === "win32" && realFolder();
if (real && real.toLowerCase() === process.cwd().toLowerCase()) process.chdir(real);

// duty takes the variable out again, and stops once that process has gone.
const env = { ...process.env, DUTY_PARENT: String(process.pid) };
runDeno([...denoArguments(settingFor(process.cwd(), RELEASE)), ...process.argv.slice(2)], env);

function realFolder() {
  try {
    return realpathSync.native(".");
  } catch {
    return undefined; // Some drives cannot tell.
  }
}
