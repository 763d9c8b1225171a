// What each system call means for a file.
import type { SystemCall } from "./system_calls.ts";

/** Paths are absolute, and as the program gave them: they may have `..` and lead through links. */
export type Access =
  /** An `update` may use what was in the file, and `missed` is a look in vain. `real` is where an open has led. */
  | {
    readonly kind: "looked" | "listed" | "missed" | "read" | "updated" | "wrote" | "removed";
    readonly path: string;
    readonly real?: string;
  }
  | { readonly kind: "moved"; readonly path: string; readonly to: string }
  /** The address is a socket's path, or `localhost:PORT`. */
  | { readonly kind: "bound" | "connected"; readonly address: string };

type Meaning = (paths: readonly string[], call: SystemCall) => Access[];

const MEANINGS: readonly (readonly [calls: string, meaning: Meaning])[] = [
  ["open openat openat2", ([path], { flags, file }) => [{ kind: kindOfOpen(flags), path, real: file }]],
  ["stat lstat stat64 lstat64 newfstatat fstatat64 statx", ([path]) => [{ kind: "looked", path }]],
  ["access faccessat faccessat2", ([path]) => [{ kind: "looked", path }]],
  ["execve execveat", ([path]) => [{ kind: "read", path }]],
  ["creat", ([path], { file }) => [{ kind: "wrote", path, real: file }]],
  ["truncate truncate64", ([path]) => [{ kind: "updated", path }]],
  ["symlink symlinkat", ([, path]) => [{ kind: "wrote", path }]],
  ["link linkat", ([path, to]) => [{ kind: "read", path }, { kind: "wrote", path: to }]],
  ["unlink unlinkat", ([path]) => [{ kind: "removed", path }]],
  ["rename renameat renameat2", ([path, to], { flags }) => {
    const moved: Access = { kind: "moved", path, to };
    return flags.includes("RENAME_EXCHANGE") ? [moved, { kind: "wrote", path }] : [moved];
  }],
];
const BY_CALL = new Map(MEANINGS.flatMap(([calls, meaning]) => calls.split(" ").map((name) => [name, meaning])));

const LISTING_CALLS = ["getdents", "getdents64"];

export const FILE_CALLS: readonly string[] = [...BY_CALL.keys(), ...LISTING_CALLS];
export const SOCKET_CALLS: readonly string[] = ["bind", "connect"];

export function accessesOf(call: SystemCall, cwd: string): Access[] {
  if (SOCKET_CALLS.includes(call.name)) return socketUseOf(call, cwd);
  if (LISTING_CALLS.includes(call.name)) return call.file ? [{ kind: "listed", path: call.file, real: call.file }] : [];
  const meaning = BY_CALL.get(call.name);
  // An empty name stands for a descriptor, whose open has been seen.
  if (!meaning || !call.operands.some(({ name }) => name)) return [];
  const paths = call.operands.map(({ name, folder = cwd }) => absolute(folder, name));
  if (call.error === undefined) return call.result === undefined ? [] : meaning(paths, call);
  const [{ kind }] = meaning(paths, call);
  return call.error === "ENOENT" && (kind === "read" || kind === "looked") ? [{ kind: "missed", path: paths[0] }] : [];
}

/** Not `resolve`: after a link, `..` leads elsewhere than it seems to. */
export function absolute(folder: string, name: string): string {
  return name.startsWith("/") ? name : `${folder}/${name}`;
}

function kindOfOpen(flags: string): "looked" | "read" | "updated" | "wrote" {
  if (/O_(PATH|DIRECTORY|TMPFILE)/.test(flags)) return "looked";
  if (/O_(TRUNC|EXCL|WRONLY)/.test(flags)) return "wrote";
  return /O_(RDWR|CREAT)/.test(flags) ? "updated" : "read";
}

function socketUseOf({ name, flags, operands: [operand], error }: SystemCall, cwd: string): Access[] {
  if (!operand || (error !== undefined && error !== "EINPROGRESS")) return [];
  const kind = name === "bind" ? "bound" : "connected";
  if (flags.includes("AF_UNIX")) {
    return [{ kind, address: flags.includes("sun_path=@") ? `@${operand.name}` : absolute(cwd, operand.name) }];
  }
  const port = /port=htons\((\d+)\)/.exec(flags)?.[1];
  const isLocal = kind === "bound" || /^(127\.|::1$|::ffff:127\.)/.test(operand.name);
  return port && isLocal ? [{ kind, address: `localhost:${port}` }] : [];
}
