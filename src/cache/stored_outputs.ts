import { dirname, isWindows, resolve } from "../core/path.ts";
import { digest } from "../core/digest.ts";
import type { Globs } from "./globs.ts";
import { contentOf, contentsByPath, isItems, type Item, listing } from "./snapshot.ts";
import { discard, FORMAT, onDisk, readJson, type State } from "./state.ts";
import { inspect } from "./walk.ts";

/** Copies of the outputs that a fingerprint led to. */
export class StoredOutputs {
  constructor(private readonly root: string, private readonly state: State, private readonly fingerprint: string) {}

  /** Stores the outputs in one step, unless they are larger than the whole cache may be. */
  async save(items: readonly Item[]): Promise<void> {
    const files = items.filter(([, content]) => content.startsWith("file "));
    const manifest = {
      version: FORMAT,
      digest: await digest(listing(items)),
      outputs: items.map(([p, c]) => [p, c, ""]),
    };
    const sizes = files.map(([path]) => Deno.statSync(resolve(this.root, path)).size);
    const bytes = [JSON.stringify(manifest).length + 32, ...sizes].reduce((sum, size) => sum + onDisk(size), 0);
    if (bytes > this.state.limit) return;
    const draft = this.state.temporary();
    try {
      Deno.mkdirSync(draft);
      for (const [path, content] of files) {
        discard(`${draft}/${blobOf(content)}`); // An equal file may be there, read-only.
        await Deno.copyFile(resolve(this.root, path), `${draft}/${blobOf(content)}`);
      }
      Deno.writeTextFileSync(`${draft}/manifest.json`, JSON.stringify({ ...manifest, bytes }));
      this.forget();
      Deno.renameSync(draft, this.state.writable("outputs", this.fingerprint));
    } finally {
      discard(draft);
    }
  }

  forget(): void {
    discard(this.state.writable("outputs", this.fingerprint));
  }

  /**
   * Turns the `current` outputs into the stored ones, and returns those. Returns nothing if it cannot be done safely.
   * Of what is surplus it deletes only the `disposable`, which this duty is known to have written.
   */
  async restore(globs: Globs, current: readonly Item[], disposable: readonly Item[]): Promise<Item[] | undefined> {
    const folder = this.state.path("outputs", this.fingerprint);
    const manifest = readJson(`${folder}/manifest.json`);
    const items = manifest?.outputs;
    // Stored state is input like any other: it may be damaged, or have come with a cloned repository.
    if (!isItems(items) || manifest?.digest !== await digest(listing(items))) return undefined;
    if (!items.every(([path]) => staysInside(path) && globs.matches(path))) return undefined;

    const [wanted, present, ours] = [items, current, disposable].map(contentsByPath);
    const surplus = current.filter(([path]) => !wanted.has(path));
    if (surplus.some(([path, content]) => ours.get(path) !== content)) return undefined;
    for (const [path] of surplus.reverse()) Deno.removeSync(this.#target(path));
    const missing = items.filter(([path, content]) => present.get(path) !== content);
    for (const [path, content] of missing) await this.#put(path, content, folder);
    // Last, and from the inside out, since a folder's mode may forbid writing into it.
    for (const [path, content] of missing.reverse()) {
      if (content.startsWith("folder ") && inspect(this.#target(path), false)?.isDirectory) {
        setMode(this.#target(path), content);
      }
    }
    Deno.utimeSync(folder, new Date(), new Date());
    return items;
  }

  async #put(path: string, content: string, folder: string): Promise<void> {
    const target = this.#target(path);
    if (content.startsWith("folder ")) {
      if (inspect(target, false)?.isDirectory === false) Deno.removeSync(target);
      return Deno.mkdirSync(target, { recursive: true });
    }
    // Renamed into place, so that nothing is written through a link and no half file is ever seen.
    const draft = this.state.temporary();
    try {
      if (content.startsWith("link ")) {
        const to = content.slice("link ".length);
        const type = inspect(resolve(dirname(target), to), true)?.isDirectory ? "dir" : "file";
        Deno.symlinkSync(to, draft, { type });
      } else {
        await Deno.copyFile(`${folder}/${blobOf(content)}`, draft);
        setMode(draft, content);
        if (await contentOf(draft, Deno.statSync(draft)) !== content) throw new Error(`the copy of ${path} is damaged`);
      }
      Deno.renameSync(draft, target);
    } finally {
      discard(draft);
    }
  }

  /** Where `path` is. The folders on the way are made, and none of them may be a link. */
  #target(path: string): string {
    let folder = this.root;
    for (const name of path.split("/").slice(0, -1)) {
      folder = resolve(folder, name);
      const info = inspect(folder, false);
      if (!info) Deno.mkdirSync(folder);
      else if (!info.isDirectory) throw new Error(`${path} lies behind a link or a file`);
    }
    return resolve(this.root, path);
  }
}

function blobOf(content: string): string {
  const name = /^file [0-7]+ ([\da-f]{64}\+?)$/.exec(content)?.[1];
  if (!name) throw new Error("an output is neither a file, a folder nor a link");
  return name;
}

function setMode(path: string, content: string): void {
  if (!isWindows) Deno.chmodSync(path, parseInt(content.split(" ")[1], 8) & 0o777);
}

function staysInside(path: string): boolean {
  const isPlain = (name: string) => !/^(\.{0,2}|\.git|\.duty)$/i.test(name) && !(isWindows && /[\\:]/.test(name));
  return path.split("/").every(isPlain);
}
