// Runs Deno in this process's place: on the same streams, with the same signals and the same end.
import { spawn } from "node:child_process";
import { existsSync, writeSync } from "node:fs";
import { constants } from "node:os";
import process from "node:process";
import { denoPrograms, NO_DENO } from "./find_deno.js";

const IS_WINDOWS = process.platform === "win32";
const SIGNALS = IS_WINDOWS ? ["SIGINT", "SIGBREAK", "SIGHUP"] : ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"];

export function runDeno(args, env) {
  let child;
  // Node does not say whether the whole group has had a signal. duty can tell, and then drops this second one.
  // A Windows console signals all of its processes, and `kill` there would end Deno at once.
  const passOn = (signal) => IS_WINDOWS || child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, passOn);
  try {
    for (const deno of denoPrograms()) {
      child = spawn(deno, args, { env, stdio: streamsFor(args) }).on("error", () => {});
      if (child.pid) return void child.on("exit", endAs);
    }
  } catch (error) {
    fail(`cannot start Deno: ${error.message}`);
  }
  fail(NO_DENO);
}

export function fail(message) {
  writeSync(2, `duty: ${message}\n`);
  process.exit(1);
}

/** Node keeps further descriptors from its children. Those that arguments name, as `>(jq .)` does, must get through. */
function streamsFor(args) {
  const streams = [0, 1, 2];
  for (const arg of args) {
    const [path, number] = /\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(arg) ?? [];
    if (path && existsSync(path)) streams[number] = Number(number);
  }
  return Array.from(streams, (stream) => stream ?? "ignore");
}

function endAs(code, signal) {
  if (!signal) process.exit(code);
  // After the other listeners for the exit. Node ignores some signals, and for those the code stands.
  process.on("exit", () => process.removeAllListeners(signal).kill(process.pid, signal));
  process.exit(128 + constants.signals[signal]);
}
