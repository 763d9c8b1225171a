import { prepare } from "./setting.ts";

/** One way of doing a benchmark's work: the files of a folder, and a command to run in it. */
export interface Contender {
  readonly files: Readonly<Record<string, string>>;
  readonly command: readonly string[];
  /** How many input files to put in `src/`. */
  readonly inputs?: number;
  /** What it must print, as proof that it did the work. */
  readonly proof?: RegExp;
}

export interface Figures {
  readonly ms: number;
  /** Peak resident memory, for a contender that prints its `VmHWM`. */
  readonly mb: number;
}

const WARM_UP_ROUNDS = 2;
/** duty reads a file again while its timestamp is too fresh to be trusted. */
const SETTLE_MS = 2100;

/** Times whole processes, one of each contender in every round, and gives the medians. */
export async function measure(
  contenders: Readonly<Record<string, Contender>>,
  rounds: number,
  nodeModules: string,
): Promise<Map<string, Figures>> {
  const root = await Deno.makeTempDir({ prefix: "duty-bench-" });
  try {
    const environment = await prepare(root);
    const runs = Object.entries(contenders).map(([name, contender], i) => {
      const where = { cwd: lay(`${root}/${i}`, contender, nodeModules), env: environment(), clearEnv: true };
      return { name, contender, where, samples: [] as Figures[] };
    });
    if (runs.some(({ contender }) => contender.inputs)) await new Promise((done) => setTimeout(done, SETTLE_MS));
    for (let round = -WARM_UP_ROUNDS; round < rounds; round++) {
      // Each round starts one further along, so that nobody always follows the same neighbour.
      const shift = (round + WARM_UP_ROUNDS) % runs.length;
      for (const { name, contender, where, samples } of [...runs.slice(shift), ...runs.slice(0, shift)]) {
        const figures = once(name, contender, where, round >= 0);
        if (round >= 0) samples.push(figures);
      }
    }
    return new Map(runs.map(({ name, samples }) => {
      return [name, { ms: median(samples.map(({ ms }) => ms)), mb: median(samples.map(({ mb }) => mb)) }];
    }));
  } finally {
    await Deno.remove(root, { recursive: true });
  }
}

function lay(folder: string, { files, inputs = 0 }: Contender, nodeModules: string): string {
  Deno.mkdirSync(folder);
  for (const [name, text] of Object.entries(files)) Deno.writeTextFileSync(`${folder}/${name}`, text);
  if ("package.json" in files) Deno.symlinkSync(nodeModules, `${folder}/node_modules`);
  for (let i = 0; i < inputs; i++) {
    const parent = `${folder}/src/${Math.floor(i / 100)}`;
    if (i % 100 === 0) Deno.mkdirSync(parent, { recursive: true });
    Deno.writeTextFileSync(`${parent}/${i}.ts`, `export const n = ${i};\n`.repeat(40));
  }
  return folder;
}

function once(
  name: string,
  { command: [program, ...args], proof }: Contender,
  where: Deno.CommandOptions,
  warm: boolean,
): Figures {
  const start = performance.now();
  const { success, stdout, stderr } = new Deno.Command(program, { args, ...where }).outputSync();
  const ms = performance.now() - start;
  const text = new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr);
  if (!success || (warm && proof && !proof.test(text))) throw new Error(`${name} did not do its work:\n${text}`);
  return { ms, mb: Number(/VmHWM:\s*(\d+)/.exec(text)?.[1]) * 1024 / 1e6 };
}

function median(values: number[]): number {
  return values.sort((a, b) => a - b)[values.length >> 1];
}
