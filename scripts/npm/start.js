// How Deno is started. Both Node and Deno load this, since duty starts itself again in the same way.

/**
 * The arguments for `deno`, before duty's own. `deno eval` takes the config of the working folder, does not look for a
 * newer Deno, and is told the setting without a variable, which commands would inherit.
 */
export function denoArguments(setting) {
  const json = JSON.stringify;
  const script = `import { main } from ${json(setting.library)}; import { declare } from ${json(import.meta.url)}; ` +
    `declare(${json(setting)}, (name) => import.meta.resolve(name)); main();`;
  return ["eval", "--quiet", ...setting.flags, script, "--"];
}

/** Leaves what src/runtime/launched.ts reads. */
export function declare(setting, resolve) {
  const command = [Deno.execPath(), ...denoArguments(setting)];
  globalThis[Symbol.for("duty.launched")] = { config: setting.config, lockFlag: setting.lockFlag, command, resolve };
}
