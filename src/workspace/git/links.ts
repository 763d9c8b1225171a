import { attempt } from "../../core/error.ts";
import { relative, resolve, upward } from "../../core/path.ts";

/** `changed`, and the paths by which `links` lead to them or through them, however many links that takes. */
export function withLinks(changed: readonly string[], links: readonly string[]): string[] {
  const real = new Set(changed);
  const files = new Set(changed);
  const readable = links.flatMap((link) =>
    attempt(() => ({ link, target: resolve(link, "..", Deno.readLinkSync(link)) })) ?? []
  );
  const byTarget = Map.groupBy(readable, ({ target }) => target);
  const ways = readable.flatMap(({ link, target }) => [...upward(target)].map((step) => ({ link, step })));
  const byStep = Map.groupBy(ways, ({ step }) => step);
  for (const file of files) {
    for (const { link } of byStep.get(file) ?? []) files.add(link);
    for (const { link, target } of upward(file).flatMap((above) => byTarget.get(above) ?? [])) {
      // Only for the real ones, or a link to a folder above it would give ever longer paths.
      if (real.has(file)) files.add(resolve(link, relative(target, file)));
      files.add(link);
    }
  }
  return [...files];
}
