/** What V8 counted in one module. A function's first range is the whole of it. */
export interface Coverage {
  readonly url: string;
  readonly functions: readonly { ranges: readonly { endOffset: number; count: number }[] }[];
}

/** What `deno run --coverage` has left in `folder`: an entry for each module that was evaluated. */
export function readCoverage(folder: string): Coverage[] {
  return [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".json"))
    .map(({ name }) => JSON.parse(Deno.readTextFileSync(`${folder}/${name}`)));
}
