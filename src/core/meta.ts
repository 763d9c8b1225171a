/** The same as `version` in deno.json, which a test checks. */
export const VERSION = "0.1.0";

/** Whether this copy of the library is the single file that `deno bundle` makes of it. */
export const IS_BUNDLE: boolean = !import.meta.url.includes("/src/core/meta.");

/** Where this copy of the library is: that file, or else the folder that holds `mod.ts`. */
export const LIBRARY_URL: string = IS_BUNDLE ? import.meta.url : new URL("../../", import.meta.url).href;

/** The variables through which duty processes talk to each other. */
export const VARIABLES = {
  /** The marks of the commands that a process descends from, by which their trees are found. */
  tree: "DUTY_PROCESS_TREE",
  /** Where a run finds the `--watch` that started it. */
  watchLink: "DUTY_WATCH_LINK",
  /** Set for a `deno` that a run was handed to, which must not hand it on. */
  handedOver: "DUTY_HANDED_OVER",
} as const;
