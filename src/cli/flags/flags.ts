// The one table of the runner's flags. Parsing, help and completion all read it.
import { show } from "../../core/shape.ts";
import type { Assignment } from "../../load/settings.ts";
import { countFlag, flag, runFlag, textFlag } from "./flag_kinds.ts";
import { type Flag, type Options, SHELLS, UsageError } from "./flag_types.ts";

function shardIn(text: string): Options["shard"] {
  const [part, of] = /^([1-9]\d*)\/([1-9]\d*)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (part <= of) return { part, of };
  throw new UsageError(`--shard must be a part and the number of parts, such as 2/4, got ${show(text)}`);
}

function assignmentIn(text: string): Assignment {
  const at = text.indexOf("=");
  if (at > 0) return [text.slice(0, at), text.slice(at + 1)];
  throw new UsageError(`--set must be followed by KEY=VALUE, got ${show(text)}`);
}

const LONG = { local: "long" } as const;
const FILES = { needsDutyfile: true } as const;
const LOCATING = { ...FILES, phase: "locate" } as const;
const truth = (text: string) => text === "true" ? true : text === "false" ? false : text;

export const FLAG_GROUPS: Readonly<Record<string, readonly Flag[]>> = {
  "Commands (also after a duty's name, for that duty alone)": [
    runFlag("c capture", "Output to keep: both, stdout, stderr or none.", (text) => ({ capture: truth(text) }), {
      value: "WHICH",
      choices: ["both", "stdout", "stderr", "none"],
    }),
    runFlag("hide", "Show output live, but for stdout, stderr or both.", (text) => ({ hide: truth(text) }), {
      ...LONG,
      value: "WHICH",
      choices: ["stdout", "stderr", "both", "false"],
    }),
    runFlag("f fmt format", "Report as pretty, tap or custom=TEMPLATE.", (fmt) => ({ fmt }), {
      value: "FORMAT",
      choices: ["pretty", "tap", "custom="],
    }),
    runFlag("y pty", "Force colour, as a terminal would.", { pty: true }),
    runFlag("Y no-pty", "Do not force colour.", { pty: false }),
    runFlag("p progress", "Show a progress line on a terminal.", { progress: true }),
    runFlag("P no-progress", "Show no progress line.", { progress: false }),
    runFlag("q quiet", "Print no output, even after a failure.", { quiet: true }),
    runFlag("Q no-quiet", "Print the output after a failure.", { quiet: false }),
    runFlag("s silent", "Print no reports.", { silent: true }),
    runFlag("S no-silent", "Print reports.", { silent: false }),
    runFlag("z zero nofail", "Go on after a failed command, and exit 0.", { nofail: true }),
    runFlag("Z no-zero strict", "Stop at a failed command.", { nofail: false }),
    runFlag("w warn-only", "The same as --nofail.", { nofail: true }, LONG),
    runFlag("e echo", "Print each command before it runs.", { echo: true }, LONG),
    runFlag("dry", "Print the commands and run none.", { dry: true }, LONG),
    runFlag("T command-timeout", "End any command after this long.", (text) => ({
      timeout: /^\d*\.?\d+$/.test(text) ? Number(text) : text,
    }), { ...LONG, value: "SECONDS" }),
  ],
  "Running": [
    flag("parallel", "Run the named duties at the same time.", { parallel: true }),
    countFlag("j jobs", "Run at most N at once (default: the core count).", "jobs"),
    flag("keep-going", "After a failure, finish what can finish.", { keepGoing: true }),
    flag("no-dedupe", "Run a duty each time that it is needed.", { noDedupe: true }),
    flag("only", "Run the named duties without their steps.", { only: true }),
    flag("force", "Run duties that are up to date.", { force: true }),
    flag("audit", "Run them, and check their inputs and outputs.", { audit: true, force: true }),
    flag("no-shared-cache", "Neither read nor write the shared cache.", { noSharedCache: true }),
    flag("why", "Say why each incremental duty runs.", { why: true }),
    flag("watch", "Run again when files change.", { watch: true }, { phase: "delegate" }),
    flag("yes", "Answer every confirmation with yes.", { yes: true }),
    flag("timings", "End with each duty's time and the critical path.", { timings: true }),
    textFlag("events", "FILE", "Write what happens to this file, as lines of JSON.", "events"),
  ],
  "In a workspace": [
    flag("filter", "Take the members that match. May be repeated.", (filter, { filters = [] }) => ({
      filters: [...filters, filter],
    }), { value: "PATTERN" }),
    textFlag("affected", "REF", "Take those changed since REF, and their dependents.", "affected", {
      optional: "attached",
    }),
    flag("shard", "Take the I-th of N parts of them.", (text) => ({ shard: shardIn(text) }), { value: "I/N" }),
  ],
  "Looking around": [
    textFlag("h help", "DUTY", "Show this help, or a duty's.", "help", { local: "both", optional: true }),
    textFlag("l list", "NAMESPACE", "List the duties.", "list", { optional: true }),
    countFlag("D list-depth", "List N levels of namespaces.", "listDepth"),
    textFlag("F list-format", "FORMAT", "List as flat, nested or json.", "listFormat", {
      choices: ["flat", "nested", "json"],
    }),
    textFlag("graph", "FORMAT", "Print the plan as a tree, mermaid or json.", "graph", {
      optional: "attached",
      choices: ["tree", "mermaid", "json"],
    }),
    textFlag("log", "DUTY", "Print the output of a duty's last real run.", "log"),
    flag("choose", "Pick a duty from a list.", { choose: true }),
  ],
  "Files and settings": [
    flag("init", "Write a starter dutyfile.ts.", { init: true }, FILES),
    textFlag("d duties-file", "FILE", "Use this dutyfile, and stay in this folder.", "dutiesFile", LOCATING),
    textFlag("collection", "NAME", "Search for NAME.ts in place of dutyfile.ts.", "collection", LOCATING),
    textFlag("r search-root", "FOLDER", "Search upward from this folder.", "searchRoot", LOCATING),
    textFlag("config", "FILE", "Read settings from this file, above all others.", "config", { phase: "load" }),
    flag("set", "Give a setting a value, above all else.", (text, { assignments = [] }) => ({
      assignments: [...assignments, assignmentIn(text)],
    }), { value: "KEY=VALUE", phase: (text) => /^(env-?file|tasks\.expand-?env)=/i.test(text) ? "load" : "run" }),
    flag("env-file", "Read variables from this file. May be repeated.", (path, { envFiles = [] }) => ({
      envFiles: [...envFiles, path],
    }), { value: "FILE", phase: "load" }),
    flag("clear-cache", "Drop the stored results.", { clearCache: true }),
    flag("prompt-for-sudo-password", "Ask for the sudo password first.", { askSudoPassword: true }),
  ],
  "This program": [
    textFlag("completion", "SHELL", "Print a script for bash, zsh, fish or powershell.", "completionScript", {
      optional: true,
      choices: SHELLS,
    }),
    textFlag("print-completion-script", "SHELL", "The same as --completion.", "completionScript", { choices: SHELLS }),
    textFlag("complete", "SHELL", "Print what could follow the words after --.", "complete", {
      optional: "attached",
      choices: SHELLS,
    }),
    flag("debug", "Show where each setting came from.", { debug: true }),
    flag("debug-info", "Show versions and paths, for a bug report.", { debugInfo: true }),
    flag("V version", "Show the version.", { version: true }),
  ],
};

export const FLAGS: readonly Flag[] = Object.values(FLAG_GROUPS).flat();

/** The runner's flags as they may follow a duty's name. */
export const LOCAL_FLAGS: readonly Flag[] = FLAGS.filter(({ local }) => local).map((flag) => ({
  ...flag,
  short: flag.local === "both" ? flag.short : undefined,
  ...flag.long[0] === "help" ? { value: undefined } : {},
}));
