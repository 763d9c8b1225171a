/** The same as `version` in deno.json, which a test checks. */
export const VERSION = "0.1.0";

/** The URL of the folder that holds this copy of the library. */
export const LIBRARY_URL: string = new URL("../../", import.meta.url).href;
