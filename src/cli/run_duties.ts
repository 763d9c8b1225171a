import { merge } from "../context/layers.ts";
import { Exit, rethrowAbout } from "../core/error.ts";
import { resolve } from "../core/path.ts";
import { show } from "../core/shape.ts";
import { bindTexts } from "../define/arguments.ts";
import type { Entry, Namespace } from "../define/namespace.ts";
import { Invocation } from "../execute/invocation.ts";
import { Names } from "../plan/names.ts";
import { Planner } from "../plan/plan.ts";
import { hideSecretArguments } from "../execute/preflight.ts";
import type { InvocationOptions, Request } from "../execute/request.ts";
import { type CallHooks, requestsFrom } from "../execute/call_hooks.ts";
import type { Listener } from "../journal/journal.ts";
import { isWork, reachable, type Task } from "../plan/task.ts";
import type { Project } from "../load/project.ts";
import type { Choice } from "../workspace/choose/choose_members.ts";
import type { Reporter } from "../report/reporter.ts";
import { defaultName, type NamedDuty, parseCalls } from "./calls.ts";
import type { Options } from "./flags/flag_types.ts";
import { listedMembers } from "./members.ts";
import { endRun } from "./run_ending.ts";

/** With more duties than this, memory is worth looking after. */
const LARGE_PLAN = 200;

/** All that is known about a command line once the dutyfile is loaded. */
export interface CommandLine {
  readonly project: Project;
  readonly options: Options;
  readonly invokedFrom: string;
  readonly reporter: Reporter;
  /** Where its names are looked for first. */
  readonly home: Namespace;
  /** The members that flags have chosen. */
  readonly choice?: Choice;
  /** The `Executor` of a program of one's own. */
  readonly hooks?: CallHooks;
  /** Set in a run that `--watch` has started. */
  readonly watchLink?: string;
  readonly listeners?: readonly Listener[];
}

/** `named` and the duty that `--choose` picks, or for want of any, the default duty. */
export async function withImpliedCalls(named: readonly NamedDuty[], line: CommandLine): Promise<NamedDuty[]> {
  const { project: { registry }, options, home, choice } = line;
  const names = new Names(registry);
  const main = named.length === 0 ? defaultName(home, names) : undefined;
  const words = options.choose
    ? await (await import("./choose.ts")).choose(registry, listedMembers(home, choice))
    : [main ?? []].flat();
  return [...named, ...parseCalls(words, names, registry.root)];
}

/** Plans the calls and runs them, and returns the exit code. */
export async function runDuties(calls: readonly NamedDuty[], line: CommandLine): Promise<number> {
  const { project, options, invokedFrom, reporter, watchLink, choice } = line;
  const { registry, settings, source, envFileVariables, files: projectFiles } = project;
  const configOf = settings.configOf.bind(settings);
  const fmt = options.run?.fmt ?? configOf(registry.root).run.fmt;
  warnOfDanglingFlags(calls, reporter);
  warnOfPartlyDryRun(calls, options, reporter);
  for (const { fullName, parsed } of calls) {
    for (const doubt of parsed.doubts) reporter.warn(`warning: ${fullName}: ${doubt}`);
  }
  const names = new Names(registry, choice?.members);
  const planner = new Planner(names);
  const requests = await plan(calls, names, planner, line);
  const tasks = requests.map(({ task }) => task);
  if (options.only) {
    const { leaveOutSteps } = await import("../plan/only.ts");
    for (const { name } of leaveOutSteps(tasks, { forGood: options.graph !== undefined })) {
      reporter.warn(`${name}: nothing to do, as it has only steps, which --only leaves out`);
    }
  }
  if (options.why && options.graph !== "json") choice?.reasons.forEach((reason) => reporter.say(reason, fmt));
  if (options.graph !== undefined) {
    const { formatGraph } = await import("./info/graph.ts");
    reporter.say(
      formatGraph((await planner.order(tasks)).order, options.graph, { project, reporter, chosen: choice?.members }),
    );
    return 0;
  }

  const watched = {
    project,
    inOrder: !options.parallel,
    events: options.events && resolve(invokedFrom, options.events),
  };
  const watcher = watchLink
    ? await (await import("../watch/watched_run.ts")).joinWatcher(watchLink, tasks, watched)
    : undefined;
  const auditor = options.audit ? await (await import("../audit/audit.ts")).Audit.open(requests, line) : undefined;
  const layers = requests.map(({ flags }) => merge(configOf(registry.root).run, flags));
  reporter.mayChat = layers.every(({ silent, fmt = "pretty" }) => !silent && fmt === "pretty");
  const work = [...reachable(tasks)].filter(isWork);
  const isMany = work.length > 1;
  const count = isMany ? await countProgress(work, reporter) : undefined;
  const keepers = work.length > LARGE_PLAN ? [(await import("../execute/heap_keeper.ts")).heapKeeper()] : [];
  const { stdout, stderr } = reporter.terminal;
  let hadOnlyServices = false;
  const setup: InvocationOptions = {
    ...options,
    configOf,
    invokedFrom,
    source,
    envFileVariables,
    projectFiles,
    holdsSkips: isMany && !layers.some(({ dry }) => dry) && reporter.mayChat && stdout.isTerminal && stderr.isTerminal,
    async onServicesUp(running, quit) {
      hadOnlyServices = true;
      if (stdout.isTerminal) return (await import("../dashboard/dashboard.ts")).Dashboard.open(running, reporter, quit);
    },
    mayStamp: !options.only && !choice && !watcher && !line.hooks,
    auditor,
    listeners: [...line.listeners ?? [], ...[watcher, auditor, count].flatMap((it) => it?.listener ?? []), ...keepers],
    ...watcher?.options,
  };
  const invocation = new Invocation(planner, setup, reporter);
  catchStrays(invocation);
  watcher?.obey(invocation);
  let faults = await invocation.execute(requests, watcher?.onlyJobsLeft);
  if (auditor) faults = [...faults, ...await auditor.conclude(faults, fmt)];
  return await endRun({ invocation, project, tasks, faults, wasQuit: hadOnlyServices }, options, reporter, fmt);
}

/** Has the live area count the duties, where there is one. */
async function countProgress(
  planned: readonly Task[],
  reporter: Reporter,
): Promise<{ listener: Listener } | undefined> {
  const progress = await reporter.terminal.progress(reporter.style);
  if (!progress) return undefined;
  const count = new (await import("../overview/progress_count.ts")).ProgressCount(planned);
  progress.count = () => count.text;
  return count;
}

async function plan(
  calls: readonly NamedDuty[],
  names: Names,
  planner: Planner,
  line: CommandLine,
): Promise<Request[]> {
  const { options, home, hooks, reporter, choice, project: { settings } } = line;
  const requests: Request[] = [];
  if (choice?.whyNone) reporter.warn(`nothing to do in the workspace, as ${choice.whyNone}`);
  for (const call of calls) {
    const { entries, acrossMembers } = names.get(call.name, home);
    const tasks: Task[] = [];
    for (const entry of entries) tasks.push(await taskFor(entry, call, planner, reporter));
    if (tasks.length === 0 && !choice?.whyNone) {
      reporter.warn(`${call.fullName}: nothing to do, as ${whyNone(line)}`);
    }
    const task = acrossMembers ? planner.group(call.fullName, tasks) : tasks[0];
    requests.push({ task, flags: merge(options.run ?? {}, call.parsed.options.run ?? {}) });
  }
  if (!hooks) return requests;
  const asked = requests.map(({ task, flags }) => ({
    duty: task.duty,
    name: task.name,
    args: task.args.values,
    flags,
  }));
  const planned = new Map(requests.map((request) => [request.task.args.values, request]));
  return await requestsFrom(asked, hooks, { planner, configOf: settings.configOf.bind(settings), planned });
}

async function taskFor(entry: Entry, call: NamedDuty, planner: Planner, reporter: Reporter): Promise<Task> {
  const { duty, fullName, namespace } = entry;
  const binding = Promise.try(() => bindTexts(duty, call.argumentsFor(duty)));
  const args = await binding.catch((error) => rethrowAbout(fullName, error));
  // The plan calls functions of the arguments, which may print or throw them.
  hideSecretArguments({ duty, args }, reporter);
  return planner.plan(duty, args, namespace);
}

function whyNone({ choice, home, project }: CommandLine): string {
  if (home.member) return `neither ${home.member.name} nor what it depends on has this duty`;
  const missing = choice ? [] : project.registry.workspaces.flatMap(({ missingScripts }) => missingScripts);
  const cause = missing.length > 0 ? `. None has a script ${missing.map((name) => show(name)).join(" or ")}` : "";
  return `no ${choice ? "chosen " : ""}member has this duty${cause}`;
}

/** In `duty test -k release`, `release` is run as a duty, which is seldom what was meant. */
function warnOfDanglingFlags(calls: readonly NamedDuty[], reporter: Reporter): void {
  calls.slice(1).forEach(({ name }, i) => {
    const { fullName, parsed: { danglingFlag: flag } } = calls[i];
    if (flag === undefined) return;
    const ways = `write "${fullName} -- ${flag} ${name}", or declare param.rest({ greedy: true })`;
    reporter.warn(`warning: "${name}" is taken as a duty, not as the value of ${flag}. To pass it on, ${ways}`);
  });
}

function warnOfPartlyDryRun(calls: readonly NamedDuty[], { run, graph }: Options, reporter: Reporter): void {
  const { dry, real } = Object.groupBy(calls, ({ parsed }) => parsed.options.run?.dry ? "dry" : "real");
  if (!dry || !real || run?.dry || graph !== undefined || !reporter.terminal.stderr.isTerminal) return;
  const [these, others] = [dry, real].map((some) => some.map(({ fullName }) => fullName).join(", "));
  reporter.warn(
    `warning: --dry holds only for ${these}, so ${others} will really run. To have it for all, put it first`,
  );
}

/** An error in a stray callback, or a call of `Deno.exit`, ends the run in good order instead of on the spot. */
function catchStrays(invocation: Invocation): void {
  const fail = (event: Event, error: unknown) => {
    event.preventDefault();
    if (!(error instanceof Exit && error.handled)) invocation.failFromStrayCode(error);
  };
  addEventListener("error", (event) => fail(event, event.error));
  addEventListener("unhandledrejection", (event) => fail(event, event.reason));
  Deno.exit = (code = Deno.exitCode) => {
    throw new Exit(code);
  };
}
