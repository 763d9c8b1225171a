import { DutyError } from "../core/error.ts";

export type Dialect = "posix" | "fish" | "powershell" | "cmd";

const PLAIN_FOR_CMD = /^[\w@+:./\\-]+$/;

export function defaultShell(): string {
  return Deno.build.os === "windows" ? Deno.env.get("COMSPEC") ?? "cmd.exe" : "/bin/sh";
}

/** `bash` for `/bin/bash` and for `C:\Git\Bash.exe`. */
export function shellName(shell: string): string {
  return shell.replace(/^.*[\\/]|\.exe$/gi, "").toLowerCase();
}

export function dialectOf(shell: string): Dialect {
  const name = shellName(shell);
  if (name === "pwsh" || name === "powershell") return "powershell";
  return name === "cmd" || name === "fish" ? name : "posix";
}

/** Spells `text` so that the shell reads it as one word with nothing expanded. */
export function quote(text: string, dialect: Dialect = "posix"): string {
  if (dialect === "cmd") return quoteForCmd(text);
  // PowerShell reads bare words as numbers or parameters, and takes typographic quotes for plain ones.
  if (dialect === "powershell") return `'${text.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
  // A bare NAME=value would be an assignment at the start of a command.
  if (/^[\w@+=:,./-]+$/.test(text) && !/^\w*\+?=/.test(text)) return text;
  return `'${dialect === "fish" ? text.replace(/['\\]/g, "\\$&") : text.replaceAll("'", `'\\''`)}'`;
}

/** The POSIX command line that runs `argv`. */
export function joinArguments(argv: readonly string[]): string {
  return argv.map((word) => quote(word)).join(" ");
}

/** `argv` for a reader, who may paste it into the shell. */
export function showArguments(argv: readonly string[], dialect: Dialect): string {
  if (dialect !== "cmd") return joinArguments(argv);
  return argv.map((word) => PLAIN_FOR_CMD.test(word) ? word : quoteForRuntime(word)).join(" ");
}

function quoteForRuntime(text: string): string {
  return `"${text.replace(/(\\*)"/g, '$1$1""').replace(/(\\+)$/, "$1$1")}"`;
}

/**
 * Quotes for the C runtime, then hides every special character from cmd.exe behind a caret.
 * An inner quote is doubled, not backslashed: a `.cmd` shim parses `%*` again, and must find the quotes balanced.
 */
function quoteForCmd(text: string): string {
  if (/[\r\n]/.test(text)) throw new DutyError(`cmd.exe cannot pass on a line break, got ${JSON.stringify(text)}`);
  return PLAIN_FOR_CMD.test(text) ? text : hiddenFromCmd(quoteForRuntime(text));
}

/** A caret cannot hide `%`, but it spoils the variable's name. The colon is here for `%NAME:a=b%`. */
export function hiddenFromCmd(text: string): string {
  return text.replace(/[()%:!^"<>&|;,=\s]/g, "^$&");
}

/** For the first word of a command. cmd.exe itself splits that off, at a space or a slash outside real quotes. */
export function quoteProgram(text: string, dialect: Dialect): string {
  const needsRealQuotes = dialect === "cmd" && /[^\w@+:.\\-]/.test(text) && !/["%\r\n]|\\$/.test(text);
  return needsRealQuotes ? `"${text}"` : quote(text, dialect);
}
