// Every third-party package, with the types that duty uses of it. None is loaded until a feature needs it.

export interface Packages {
  "@noble/hashes/sha2.js": { sha256: { create(): Hasher } };
  "@std/fmt/colors": Record<string, (text: string) => string>;
  "@std/path/posix/glob-to-regexp": { globToRegExp(glob: string): RegExp };
  "@std/yaml": { parse(text: string, options?: { schema: "failsafe" }): unknown };
  "js-tokens": { default(code: string, options: { jsx: boolean }): Iterable<JsToken> };
  "modern-tar": {
    createTarPacker(): { readable: ReadableStream<Bytes>; controller: TarController };
    createTarDecoder(
      options: { strict: boolean },
    ): ReadableWritablePair<{ header: TarHeader; body: ReadableStream<Bytes> }, Uint8Array>;
    unpackTar(archive: Uint8Array, options: { strict: boolean }): Promise<{ header: TarHeader; data?: Bytes }[]>;
  };
  "nunjucks": {
    default: {
      Environment: new (loaders: never[], options: { autoescape: boolean }) => TemplateEnvironment;
      Template: new (source: string, environment: TemplateEnvironment) => { render(variables: object): string };
    };
  };
  "smol-toml": { parse(text: string): unknown };
}

export interface JsToken {
  type: string;
  value: string;
  closed?: boolean;
}

type Bytes = Uint8Array<ArrayBuffer>;

interface Hasher {
  update(bytes: Uint8Array): Hasher;
  digestInto(output: Uint8Array): void;
  /** Gives `other` the state of this one, and returns it. */
  _cloneInto(other: Hasher): Hasher;
}

interface TarHeader {
  name: string;
  size: number;
  type?: string;
}

interface TarController {
  add(header: { name: string; size: number; mode: number; mtime: Date }): WritableStream<Uint8Array>;
  finalize(): void;
  error(reason: unknown): void;
}

interface TemplateEnvironment {
  addFilter(name: string, filter: (...args: never[]) => string): TemplateEnvironment;
}

/** Each package's import, and where deno.json leads it. A test holds the two files together. */
export const PACKAGES: Record<keyof Packages, { load(): Promise<unknown>; target: string }> = {
  "@noble/hashes/sha2.js": {
    // With the one name, the release leaves out the other hashes, whose constants are computed at every start.
    load: () => import("@noble/hashes/sha2.js").then(({ sha256 }) => ({ sha256 })),
    target: "npm:@noble/hashes@2.5.1/sha2.js",
  },
  "@std/fmt/colors": { load: () => import("@std/fmt/colors"), target: std("fmt/colors") },
  "@std/path/posix/glob-to-regexp": {
    load: () => import("@std/path/posix/glob-to-regexp"),
    target: std("path/posix/glob_to_regexp"),
  },
  "@std/yaml": { load: () => import("@std/yaml"), target: std("yaml/mod") },
  "js-tokens": { load: () => import("js-tokens"), target: "npm:js-tokens@10.0.3" },
  "modern-tar": { load: () => import("modern-tar"), target: "npm:modern-tar@0.8.7" },
  "nunjucks": { load: () => import("nunjucks"), target: "npm:nunjucks@3.2.4" },
  "smol-toml": { load: () => import("smol-toml"), target: "npm:smol-toml@1.9.1" },
};

/** The entries of deno.json that the source needs, wherever it is copied. */
export function packageImports(): Record<string, string> {
  return Object.fromEntries(Object.entries(PACKAGES).map(([name, { target }]) => [name, target]));
}

function std(path: string): string {
  return `npm:deno-std@1.4.0/${path}.js`;
}
