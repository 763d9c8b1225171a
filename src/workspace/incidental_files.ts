// Files that count, or do not, whatever git says of them.
import { entriesOf, resolve, stat } from "../core/path.ts";

const LOG = /\.log(\.\d+)?$|^nohup\.out$/i;
/** What file managers, editors and merges leave behind. */
const LITTER =
  /^(\.DS_Store|(eh)?thumbs\.db|desktop\.ini|\.directory|\.[_#].*|#.*#|\.nfs\w+)$|(~|\.(sw[op]|orig|rej))$/i;
const ENV_FILE = /^\.(env|dev\.vars|flaskenv)([._-].+)?$/;
const LOCK_FILE = /^(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lockb?|deno\.lock)$/;

export function isLockFile(name: string): boolean {
  return LOCK_FILE.test(name);
}

export function isLitter(name: string): boolean {
  return LOG.test(name) || LITTER.test(name);
}

/** Such as `.env`, `.env.local` and `.env.production`, which tools read without being told. */
export function isEnvFile(name: string): boolean {
  return ENV_FILE.test(name) && !isLitter(name);
}

/** The names of the env files directly in `folder`. A Python environment or a named pipe may be called `.env` too. */
export function envFilesIn(folder: string): string[] {
  const names = entriesOf(folder, ({ name }) => isEnvFile(name)).map(({ name }) => name);
  return names.filter((name) => stat(resolve(folder, name))?.isFile);
}
