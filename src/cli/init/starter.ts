import { firstLine, kebab } from "../../core/names.ts";
import { warningOfDescription } from "../../define/description_check.ts";
import { type GeneratedFolders, generatedFoldersIn } from "./generated_folders.ts";
import type { ProjectFacts, ProjectScript } from "./project_facts.ts";

export interface Starter {
  readonly text: string;
  /** The words to try first, after `duty`. */
  readonly firstTry: string;
}

const GREETING = `export const hello = duty({
  description: "Greet someone.",
  params: { name: "world" },
}, (ctx, { name }) => ctx.run(sh\`echo Hello, \${name}\`, { title: "Greeting", capture: "none" }));

export const test = duty("Run the tests.", "echo No tests yet");

export const all = duty({ description: "Do everything.", pre: [hello] });`;

/** What JavaScript, or a dutyfile, does not let an exported duty be called. */
const RESERVED =
  `arguments await break case catch class config const continue debugger default delete description do duty
  else enum eval export extends false finally for function if implements import in instanceof interface let new null
  package private protected public return static super switch then this throw true try typeof undefined var void while
  with yield`.split(/\s+/);

/** Such a script runs until it is stopped, so its output must not be held back until it ends. */
const LONG_RUNNING = /(^|[:_-])(dev|start|serve|preview|watch|storybook)($|[:_-])/;

/** Those that the starter of a workspace has duties for. */
export const WORKSPACE_SCRIPTS: readonly string[] = ["build", "test", "lint", "dev"];

export function moduleText(specifier: string, imports: string, body: string): string {
  const header = specifier.startsWith("jsr:")
    ? "// deno-lint-ignore-file no-import-prefix no-unversioned-import\n"
    : "";
  return `${header}import { ${imports} } from "${specifier}";\n\n${body}\n`;
}

export async function starterFor(project: ProjectFacts, specifier: string): Promise<Starter> {
  const moduleOf = (imports: string, body: string) => moduleText(specifier, imports, body);
  if (project.isWorkspace) {
    // A workspace may have no members yet. What else is wrong with it, its first run will say.
    const generated = await generatedFoldersIn(project.folder).catch(() => ({ results: [], scratch: [] }));
    return { text: moduleOf("workspace", workspaceOf(generated)), firstTry: "--list" };
  }
  if (project.scripts.length > 0) return { text: moduleOf("duty", wrappersOf(project.scripts)), firstTry: "--list" };
  return { text: moduleOf("duty, sh", GREETING), firstTry: "hello" };
}

/** It does not say `clean`, which deletes: only the user knows that no file in a `dist` is written by hand. */
function workspaceOf({ results, scratch }: GeneratedFolders): string {
  const outputs = new Set(["dist", ".next", ...results]);
  const written = new Set([...outputs, "coverage", ".turbo", ".cache", ...scratch]);
  return `// Each member gets the duties for which it has a script. "^build" is the build of its dependencies.
// The inputs are all of a member's files, less what tools write there: a build also reads configs and index.html.
// If no member keeps a hand-written file among the outputs, add clean: true. They are then deleted before each build.
// Without it, what a deleted source was built to may stay there, and hide a broken import.
const inputs = ["**", "!{${[...written].join(",")}}", "!*.tsbuildinfo", "!next-env.d.ts"];
const outputs = ["{${[...outputs].join(",")}}", "!.next/cache"];

export default workspace((pkg) => ({
  build: pkg.script("build", { pre: ["^build"], inputs, outputs }),
  test: pkg.script("test", { pre: ["build"], inputs }),
  lint: pkg.script("lint"),
  dev: pkg.script("dev", { pre: ["^build"], service: true }),
}));`;
}

function wrappersOf(scripts: readonly ProjectScript[]): string {
  const identifiers = new Set(RESERVED);
  const names = new Set<string>();
  const lines = scripts.map((script) => {
    const name = claim(names, kebab(script.name.replace(/[^\p{L}\p{N}_:]+/gu, "-")), "-");
    const identifier = claim(identifiers, identifierOf(name), "");
    const options = optionsOf(script, kebab(identifier) === name ? undefined : name);
    return `export const ${identifier} = duty(${options}, ${commandOf(script.argv)});`;
  });
  return `// Each duty runs a script, and passes on the words after "--". Give one inputs and outputs, and it is skipped while
// they are unchanged: duty({ inputs: ["src"], outputs: ["dist"] }, "tsc")
${lines.join("\n")}`;
}

function optionsOf(script: ProjectScript, name: string | undefined): string {
  const description = firstLine(script.description);
  const interactive = LONG_RUNNING.test(script.name) || undefined;
  // As a first string, a script's text would be taken for a command in the wrong place.
  if (!name && !interactive && !warningOfDescription(description, "")) return JSON.stringify(description);
  const given = Object.entries({ name, description, interactive }).filter(([, value]) => value !== undefined);
  return `{ ${given.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(", ")} }`;
}

/** A list of words where a shell could misread one. */
function commandOf(argv: readonly string[]): string {
  if (argv.every((word) => /^[\w:.-]+$/.test(word))) return JSON.stringify(argv.join(" "));
  return `[${argv.map((word) => JSON.stringify(word)).join(", ")}]`;
}

function identifierOf(name: string): string {
  const camel = name.replace(/[^a-z\d]+(.?)/g, (_, letter) => letter.toUpperCase());
  return /^[a-z]/.test(camel) ? camel : `script${camel}`;
}

/** `wanted`, with a number after it if it is taken. */
function claim(taken: Set<string>, wanted: string, separator: string): string {
  let free = wanted;
  for (let number = 2; taken.has(free); number++) free = `${wanted}${separator}${number}`;
  taken.add(free);
  return free;
}
