import { dirname } from "../src/core/path.ts";
import { quote } from "../src/shell/quote.ts";

/** Where a contender runs. */
export interface Place {
  readonly cwd: string;
  readonly env: Record<string, string>;
}

/** One way of doing a benchmark's work: the files of a folder, and a command to run in it. */
export interface Contender {
  readonly files: Readonly<Record<string, string>>;
  readonly command: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** Finishes the folder, once. */
  setUp?(place: Place): unknown;
  /** Comes before each run, and is not timed. The rounds that warm up are below 0. */
  before?(place: Place, round: number): unknown;
  /** What it must print, as proof that it did the work. */
  readonly proof?: RegExp;
  /** Further proof, from what a run has left. */
  hasWorked?(place: Place): boolean;
  /** How many scripts the last run has started. */
  tasksRun?(place: Place): number;
}

export interface Figures {
  readonly ms: number;
  /** Peak resident memory, for a contender that prints its `VmHWM`. */
  readonly mb: number;
  /** These two are sums over all rounds. */
  readonly seconds: number;
  readonly tasks: number;
}

const WARM_UP_ROUNDS = 3;
/** duty reads a file again while its timestamp is too fresh to be trusted. */
const SETTLE_MS = 2100;

/** Times whole processes, one of each contender in every round, and gives the medians. Each gets a folder in `root`. */
export async function measure(
  contenders: Readonly<Record<string, Contender>>,
  rounds: number,
  root: string,
  environment: () => Record<string, string>,
): Promise<Map<string, Figures>> {
  const runs = [];
  for (const [name, contender] of Object.entries(contenders)) {
    const place = { cwd: `${root}/${name.replace(/\W+/g, "-")}`, env: { ...environment(), ...contender.env } };
    await lay(contender, place);
    runs.push({ name, contender, place, samples: [] as Figures[] });
  }
  for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
    if (round === -2) await new Promise((done) => setTimeout(done, SETTLE_MS));
    // Each round starts one further along, so that nobody always follows the same neighbour.
    const shift = (round + WARM_UP_ROUNDS) % runs.length;
    for (const { name, contender, place, samples } of [...runs.slice(shift), ...runs.slice(0, shift)]) {
      await contender.before?.(place, round);
      const { ms, success, text } = await once(contender, place);
      const isProved = (contender.proof?.test(text) ?? true) && (contender.hasWorked?.(place) ?? true);
      if (!success || (round >= 0 && !isProved)) throw new Error(`${name} did not do its work:\n${text}`);
      const mb = Number(/VmHWM:\s*(\d+)/.exec(text)?.[1]) * 1024 / 1e6;
      if (round >= 0) samples.push({ ms, mb, seconds: ms / 1000, tasks: contender.tasksRun?.(place) ?? 0 });
    }
  }
  return new Map(runs.map(({ name, samples }) => {
    const all = (unit: keyof Figures) => samples.map((sample) => sample[unit]);
    const sum = (unit: keyof Figures) => all(unit).reduce((a, b) => a + b);
    return [name, { ms: median(all("ms")), mb: median(all("mb")), seconds: sum("seconds"), tasks: sum("tasks") }];
  }));
}

/** Writes the folder, and beside it a script that repeats the run, for profiling. */
async function lay(contender: Contender, place: Place): Promise<void> {
  for (const [name, text] of Object.entries(contender.files)) {
    Deno.mkdirSync(dirname(`${place.cwd}/${name}`), { recursive: true });
    Deno.writeTextFileSync(`${place.cwd}/${name}`, text);
  }
  const words = [...Object.entries(place.env).map((pair) => pair.join("=")), ...contender.command];
  const script = `cd ${quote(place.cwd)} && exec env -i ${words.map((word) => quote(word)).join(" ")} "$@"\n`;
  Deno.writeTextFileSync(`${place.cwd}.sh`, script);
  await contender.setUp?.(place);
}

async function once(contender: Contender, place: Place): Promise<{ ms: number; success: boolean; text: string }> {
  const [program, ...args] = contender.command;
  const command = new Deno.Command(program, { args, ...place, clearEnv: true });
  const start = performance.now();
  const { success, stdout, stderr } = await command.output();
  const ms = performance.now() - start;
  return { ms, success, text: new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr) };
}

function median(values: number[]): number {
  return values.sort((a, b) => a - b)[values.length >> 1];
}
