import { LIBRARY_URL, VERSION } from "../../core/meta.ts";
import { show } from "../../core/shape.ts";
import type { Namespace } from "../../define/namespace.ts";
import { findConfigFiles } from "../../load/config_search.ts";
import type { Project } from "../../load/project.ts";
import { isSecret, leaves } from "../../load/setting_keys.ts";
import { defaultShell } from "../../shell/quote.ts";
import { describeStored, storedResultsIn } from "../../store/clear.ts";
import { attempt } from "../../core/error.ts";
import { unexpanded } from "../hints.ts";
import { dirname } from "../../core/path.ts";

/** What a bug report needs, as a Markdown list. Of variables it gives only the names. */
export function debugInfo(program: string, place?: { file: string; workdir: string }): string {
  const dutyfile = place?.file;
  const variables = Object.keys(Deno.env.toObject()).filter((name) =>
    /^(DUTY_|FAILPRINT_|(NO|FORCE)_COLOR)/.test(name)
  );
  return Object.entries({
    duty: `${VERSION} (${Deno.build.standalone ? "standalone binary" : LIBRARY_URL})`,
    Deno: `${Deno.version.deno} (${Deno.execPath()})`,
    System: `${Deno.build.target}, ${Deno.osRelease()}, ${navigator.hardwareConcurrency} cores`,
    Shell: defaultShell(),
    Dutyfile: dutyfile ?? "none",
    "Config files": findConfigFiles(program, dutyfile ? dirname(dutyfile) : Deno.cwd()).join(", ") || "none",
    Cache: attempt(() => describeStored(storedResultsIn(place?.workdir ?? Deno.cwd()))) ?? "cannot be read",
    Variables: variables.sort().join(", ") || "none",
  }).map(([name, value]) => `- ${name}: ${value}`).join("\n");
}

/** Where each setting came from. A namespace lists those in which it differs from the one above it. */
export function explainSettings(project: Project): string[] {
  const { registry, settings, source, files, missingFiles } = project;
  const linesOf = (namespace: Namespace) => {
    const lines = new Map<string, string>();
    for (const layer of settings.layersOf(namespace)) {
      for (const [path, value] of leaves(layer.values)) {
        const key = path.join(".");
        lines.set(key, `${key} = ${isSecret(path) ? "(hidden)" : show(value)}, from ${layer.source}`);
      }
    }
    return [...lines.values()].sort();
  };
  const lines = registry.namespaces.flatMap((namespace) => {
    if (!namespace.parent) return linesOf(namespace);
    const inherited = linesOf(namespace.parent);
    const own = linesOf(namespace).filter((line) => !inherited.includes(line));
    return own.map((line) => `in ${namespace.fullName}: ${line}`);
  });
  return [
    `duties from ${source}`,
    ...files.map((file) => `read ${file}`),
    ...missingFiles.map((file) => `passed over the envFile ${file}, which is not there`),
    ...[unexpanded(project) ?? []].flat(),
    ...lines,
  ];
}
