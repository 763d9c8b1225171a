import { PACKAGES, type Packages } from "./packages.ts";

/**
 * Imports a package by whichever way is open. The tarball of `deno pack` has lost duty's import map, and in a project
 * with a package.json Deno loads only the npm packages that the project has installed.
 */
export async function loadPackage<Name extends keyof Packages>(name: Name): Promise<Packages[Name]> {
  const { load, target } = PACKAGES[name];
  return await load().catch(() => import(/* untracked */ target)).catch(async () => {
    const { portableCopy } = await import("./portable_copy.ts");
    const url = await portableCopy("src/runtime/packages", Deno.execPath());
    const bundled: { PACKAGES: typeof PACKAGES } = await import(/* untracked */ url);
    return await bundled.PACKAGES[name].load();
  }) as Packages[Name];
}
