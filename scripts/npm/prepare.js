// Builds dist/npm, when a package manager installs this repository from git.
import process from "node:process";
import { runDeno } from "./run_deno.js";

runDeno(["run", "-A", "cli.ts", "prepare"], process.env);
