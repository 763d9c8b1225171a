/** The same as `version` in deno.json, which a test checks. */
export const VERSION = "0.3.0";

/** The package's name in this repository and its docs, which a release under another name answers to as well. */
export const PLACEHOLDER_NAME = "@x/duty";

/** The name under which this copy is published. The build puts in the `name` of deno.json. */
export const PACKAGE_NAME: string = PLACEHOLDER_NAME;

const HERE = import.meta.url;

/** Whether this copy of the library holds its packages itself: the release, or one file that `deno bundle` has made. */
export const IS_BUNDLE: boolean = !HERE.includes("/src/core/meta.");

const IS_ONE_FILE = IS_BUNDLE && !HERE.endsWith("/lib/core.js");

/** Where this copy of the library is: the folder that holds `mod.ts` or `mod.js`, or else that one file. */
export const LIBRARY_URL: string = IS_ONE_FILE ? HERE : HERE.slice(0, HERE.lastIndexOf(IS_BUNDLE ? "lib/" : "src/"));

/** The module that `@x/duty` stands for in this copy. */
export const LIBRARY_ENTRY: string = IS_ONE_FILE ? HERE : `${LIBRARY_URL}mod${HERE.slice(-3)}`;

/** The files in which npm and Deno describe a package. */
export const MANIFEST_NAMES: readonly string[] = ["package.json", "deno.json", "deno.jsonc"];

/** The variables through which duty processes talk to each other. */
export const VARIABLES = {
  /** The marks of the commands that a process descends from, by which their trees are found. */
  tree: "DUTY_PROCESS_TREE",
  /** Where a run finds the `--watch` that started it. */
  watchLink: "DUTY_WATCH_LINK",
  /** The process in whose place a run is done. */
  parent: "DUTY_PARENT",
} as const;

export function isCi(): boolean {
  return !/^(|0|false)$/i.test(Deno.env.get("CI") ?? "");
}
