// What `--audit` costs: in time on a real build, and in memory on a very long trace.
import { installFromNpm } from "../scripts/npm_tools.ts";
import type { Benchmark } from "./benchmarks.ts";
import type { Contender } from "./measure.ts";
import { DUTY, LIBRARY, PRINT_PEAK } from "./work.ts";

const MODULES = 300;
const [FILES, PASSES] = [2000, 500];
const MANY = "a million accesses";
const CLEAN = /its declarations hold/;

function numbered(count: number, file: (n: number) => [string, string]): Record<string, string> {
  return Object.fromEntries(Array.from({ length: count }, (_, n) => file(n)));
}

function dutyfile(options: object, command: string[]): string {
  return `import { duty } from "${LIBRARY}";
    addEventListener("unload", () => { ${PRINT_PEAK} });
    export const go = duty(${JSON.stringify(options)}, ${JSON.stringify(command)});`;
}

function tscBuild(tsc: string, flag: string, proof: RegExp): Contender {
  const moduleFor = (n: number) =>
    `import { step${n >> 1} as next } from "./m${n >> 1}";\n` +
    `export function step${n}(items: number[]): number[] { return ${
      n > 0 ? "next(items)" : "items"
    }.map((it) => it + ${n}); }\n`;
  const files = {
    ...numbered(MODULES, (n) => [`src/m${n}.ts`, moduleFor(n)]),
    "tsconfig.json": JSON.stringify({
      compilerOptions: { outDir: "dist", strict: true, declaration: true, types: [] },
      include: ["src"],
    }),
    "dutyfile.ts": dutyfile({ inputs: ["src", "tsconfig.json"], outputs: ["dist"], clean: true }, ["node", tsc]),
  };
  return { files, command: [...DUTY, flag, "go"], proof };
}

/** Each access is an open of one of the project's files, which is the kind that the audit keeps. */
function manyAccesses(): Contender {
  const script = `for (let pass = 0; pass < ${PASSES}; pass++) for (let n = 0; n < ${FILES}; n++) {
    fs.closeSync(fs.openSync("src/" + n % 100 + "/" + n));
  }`;
  const files = {
    ...numbered(FILES, (n) => [`src/${n % 100}/${n}`, ""]),
    "dutyfile.ts": dutyfile({ inputs: ["src"] }, ["node", "-e", script]),
  };
  return { files, command: [...DUTY, "--audit", "go"], proof: CLEAN };
}

export const AUDIT: Record<string, Benchmark> = {
  audit: {
    rounds: 9,
    async contenders() {
      const tsc = `${await installFromNpm("typescript", { typescript: "5.9.3" })}/typescript/bin/tsc`;
      return { forced: tscBuild(tsc, "--force", /^✓ node/), audited: tscBuild(tsc, "--audit", CLEAN) };
    },
    targets: (ms) => [["audited / forced", ms("audited") / ms("forced"), "at most", 1.5]],
  },
  "audit-memory": {
    rounds: 1,
    contenders: () => ({ [MANY]: manyAccesses() }),
    targets: (_, mb) => [["peak MB", mb(MANY), "below", 200]],
  },
};
