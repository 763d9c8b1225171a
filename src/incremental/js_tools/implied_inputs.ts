// What the tools of a JavaScript package read without being told. A duty there depends on it, unless it says `!`.
import { MANIFEST_NAMES } from "../../core/meta.ts";
import { dirname, join, relative, stat } from "../../core/path.ts";
import { commandsText, type Task } from "../../plan/task.ts";

type ByProgram = readonly (readonly [RegExp, readonly string[]])[];

/** Frameworks write the values of these into what they build. */
const INLINED_VARIABLES: readonly string[] = [
  ...["NODE_ENV", "VITE_*", "NEXT_PUBLIC_*", "NUXT_PUBLIC_*", "EXPO_PUBLIC_*", "PUBLIC_*", "REACT_APP_*"],
  ...["VUE_APP_*", "GATSBY_*", "REDWOOD_ENV_*", "SANITY_STUDIO_*", "STORYBOOK_*"],
];

const SETTINGS = [
  "*.config.{js,cjs,mjs,ts,cts,mts,json}",
  "{ts,js}config*.json",
  ".{babel,browserslist,eslint,mocha,postcss,prettier,stylelint,swc}{rc,rc.*,ignore}",
  "{biome.json,biome.jsonc,bunfig.toml,.editorconfig,vitest.workspace.*,vitest.setup.*,jest.setup.*}",
];
/** A workspace has its own rules for these. */
const OF_A_LONE_PACKAGE = [
  "{package.json,package-lock.json,npm-shrinkwrap.json,pnpm-lock.yaml,yarn.lock,bun.lock,bun.lockb}",
  "{.env,.env.*}",
];
/** So it has for the settings of a package manager. These count only where one runs, as they may hold a login. */
const BY_MANAGER: ByProgram = [
  [/\b(pnpm|pnpx)\b/, ["{pnpm-workspace.yaml,.pnpmfile.cjs,.pnpmfile.mjs}"]],
  [/\byarn\b/, ["{.yarnrc,.yarnrc.yml}"]],
  [/\b(p?np[mx]|yarn|bunx?)\b/, [".npmrc"]],
];
/** What a program looks for by default, if a command names it. */
const BY_PROGRAM: ByProgram = [
  [/\b(vite|astro|nuxt|react-scripts)\b/, ["index.html", "public"]],
  [/\bnext\b/, ["public", "app", "pages", "{middleware,proxy,instrumentation}.{js,ts}"]],
  [/\b(vitest|jest|mocha)\b/, ["test", "tests", "__tests__", "__mocks__"]],
];

/** A task's `inputEnv`, after those. */
export function inputEnvOf(task: Task): readonly string[] {
  const { inputEnv = [] } = task.duty.options;
  return isInPackage(task) ? [...INLINED_VARIABLES, ...inputEnv] : inputEnv;
}

export function isInPackage({ member, folder }: Task): boolean {
  if (member) return member.manifests.some((path) => path.endsWith(MANIFEST_NAMES[0]));
  return stat(join(folder, MANIFEST_NAMES[0]))?.isFile === true;
}

/**
 * Globs for those files, less all that the task's own globs have or exclude. Nothing outside a package. The env files
 * among `dutysOwn` count by their variables instead.
 */
export function impliedInputsOf(task: Task, dutysOwn: readonly string[] = []): string[] {
  const { member, inputs = [], outputs = [], duty } = task;
  if (!duty.isIncremental || !isInPackage(task)) return [];
  const text = commandsText(task);
  const programs = member ? BY_PROGRAM : [...BY_PROGRAM, ...BY_MANAGER];
  const byProgram = programs.flatMap(([program, globs]) => program.test(text) ? globs : []);
  const envFiles = dutysOwn.filter((path) => dirname(path) === task.folder).map((path) => relative(task.folder, path));
  const declared = [...inputs, ...outputs, ...envFiles].map((glob) => `!${glob.replace(/^!/, "")}`);
  return [...SETTINGS, ...member ? [] : OF_A_LONE_PACKAGE, ...byProgram, ...declared];
}
