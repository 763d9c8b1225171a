// The names by which a dutyfile imports duty, and whether they lead to the copy that is running.
import { attempt } from "../core/error.ts";
import { LIBRARY_ENTRY, LIBRARY_URL, PACKAGE_NAME, PLACEHOLDER_NAME } from "../core/meta.ts";
import { dirname, toFileUrl } from "../core/path.ts";
import { launched } from "./launched.ts";

/** The specifiers that stand for whichever copy is running. */
export const LIBRARY_NAMES: readonly string[] = [PACKAGE_NAME, PLACEHOLDER_NAME].flatMap((it) => [it, `jsr:${it}`]);

/** Whether `specifier` names this library, in any version. */
export function isLibrary(specifier: string): boolean {
  return LIBRARY_NAMES.includes(specifier.replace(/(?<=\w)@[^/]*$/, ""));
}

/** Whether `specifier` is a name of this library without a version, which `importer` can load in this process. */
export function leadsToThisLibrary(specifier: string, importer: string): boolean {
  const url = LIBRARY_NAMES.includes(specifier) && resolvePackage(specifier);
  const launch = launched();
  if (launch) {
    return url === LIBRARY_ENTRY && (!launch.config || importer.startsWith(`${toFileUrl(dirname(launch.config))}/`));
  }
  // A package in node_modules can always find itself. An importer finds it only from inside that project.
  const [project, inside] = LIBRARY_URL.split("/node_modules/");
  if (!url || (inside && !importer.startsWith(`${project}/`))) return false;
  if (url.startsWith("file:") || Deno.build.standalone) return true;
  const isElsewhere = PACKAGE_NAME !== PLACEHOLDER_NAME && url === `jsr:${PLACEHOLDER_NAME}`;
  return !LIBRARY_URL.startsWith("file:") && !isElsewhere;
}

/** Where the import map in force leads `specifier`, if anywhere. */
export function resolvePackage(specifier: string): string | undefined {
  return attempt(() => (launched() ?? import.meta).resolve(specifier));
}
