// Windows and macOS, against models of their documented rules.
import { assertEquals, assertThrows } from "@std/assert";
import { userConfigFolder } from "../../src/load/config_search.ts";
import { planLaunch } from "../../src/process/launch.ts";
import { parsePs } from "../../src/process/process_table.ts";
import { ProcessSnapshot } from "../../src/process/process_snapshot.ts";
import { onlyShellsAreLeft } from "../../src/process/windows_tree.ts";
import { lastOfEach } from "../../src/core/variables.ts";
import { Utf8OrElse } from "../../src/command/output/code_pages.ts";
import { stopSignals } from "../../src/signals/listener.ts";
import { probeCommand } from "../../src/signals/group_signal_probe.ts";
import { Project, unixTest } from "../support/project.ts";
import { quote } from "../../src/shell/quote.ts";
import { candidates } from "../../src/process/which.ts";
import { Random } from "../support/random.ts";

/** What cmd.exe makes of a line: variables are expanded, then carets outside quotes go. An operator is an error. */
function throughCmd(line, expands = true) {
  if (expands) line = line.replace(/%(PATH|a)(:[^%]*)?%/gi, "EXPANDED");
  let [result, quoted] = ["", false];
  for (let i = 0; i < line.length; i++) {
    if (line[i] === '"') quoted = !quoted;
    if (!quoted && "&|<>".includes(line[i])) throw new Error(`cmd.exe would act on ${line[i]} in ${line}`);
    result += !quoted && line[i] === "^" ? line[++i] : line[i];
  }
  return result;
}

/** Microsoft's "Parsing C command-line arguments". */
function throughRuntime(line) {
  const args = [];
  let [word, quoted] = [undefined, false];
  for (let i = 0; i < line.length; i++) {
    const slashes = /^\\*/.exec(line.slice(i))[0].length;
    if (line[i + slashes] === '"') {
      word = (word ?? "") + "\\".repeat(slashes >> 1);
      i += slashes;
      if (slashes % 2) word += '"';
      else if (quoted && line[i + 1] === '"') word += line[i++];
      else quoted = !quoted;
    } else if (quoted || !" \t".includes(line[i])) word = (word ?? "") + line[i];
    else if (word !== undefined) word = void args.push(word);
  }
  return word === undefined ? args : [...args, word];
}

Deno.test("cmd.exe quoting holds for a program, and for a .cmd shim that passes on %*", () => {
  const random = new Random(3);
  for (let i = 0; i < 2000; i++) {
    const args = [
      random.pick(["%PATH%", "%PATH:a=b%", "", '"&calc', "a\\", 'a\\"b']),
      ...random.list(4, () => random.text(/\n/)),
    ];
    const line = throughCmd(args.map((arg) => quote(arg, "cmd")).join(" "));
    assertEquals(throughRuntime(line), args);
    assertEquals(throughRuntime(throughCmd(line, false)), args);
  }
  assertThrows(() => quote("a\nb", "cmd"), Error, "line break");
});

Deno.test("Windows looks for programs by PATHEXT", () => {
  const env = { Path: 'C:\\a\\;"C:\\b c"', PATHEXT: ".EXE;.CMD" };
  assertEquals(candidates("tsc", env, true), [
    "C:\\a\\tsc.exe",
    "C:\\a\\tsc.cmd",
    "C:\\b c\\tsc.exe",
    "C:\\b c\\tsc.cmd",
  ]);
  assertEquals(candidates("x.CMD", env, true), ["C:\\a\\x.CMD", "C:\\b c\\x.CMD"]);
  assertEquals(candidates("bin\\v1.2", env, true), ["bin\\v1.2.exe", "bin\\v1.2.cmd"]);
});

Deno.test("what Windows spawns", () => {
  const files = { tsc: "C:\\b c\\tsc.CMD", git: "C:\\git.exe" };
  const system = { os: "windows", env: { ComSpec: "C:\\cmd.exe" }, which: (name) => files[name] };
  const launch = (command, more?) => planLaunch({ command, shell: "cmd.exe", output: "merged", ...more }, system);
  const cmd = ["/d", "/v:off", "/s", "/c"];
  assertEquals(launch('echo "a" & dir'), { argv: ["cmd.exe", ...cmd, '"echo "a" & dir"'], raw: true });
  assertEquals(launch(["git", "a b"]), { argv: ["C:\\git.exe", "a b"] });
  assertEquals(launch(["tsc", "a&b"]), {
    argv: ["C:\\cmd.exe", ...cmd, '""C:\\b c\\tsc.CMD" ^"a^&b^" 2>&1"'],
    raw: true,
  });
  assertEquals(launch("ls", { shell: "pwsh" }), { argv: ["pwsh", "-NoProfile", "-Command", "ls"] });
  assertThrows(() => launch("a\nb"), Error, "one line only");
  assertThrows(() => launch("a", { terminal: true }), Error, "not available on Windows");
});

Deno.test("BSD script takes the command as words, after the file", () => {
  const system = { os: "darwin", env: {}, which: () => "/usr/bin/script" };
  const { argv } = planLaunch({ command: "a | b", shell: "/bin/sh", output: "merged", terminal: true }, system);
  assertEquals(argv, ["/usr/bin/script", "-q", "/dev/null", "/bin/sh", "-c", "a | b"]);
});

Deno.test("without /proc, processes come from ps", () => {
  const table = parsePs([
    "    1     0     1 Ss   Mon Dec  7 09:00:00 2026     /sbin/launchd",
    "  501     1   499 S+   Sun Dec 20 10:11:12 2026     sleep 600 DUTY_PROCESS_TREE=<7.x>",
    "  502   501   499 Z+   Sun Dec 20 10:11:13 2026     (sh)",
  ].join("\n"));
  assertEquals(table.map(({ pid, parent, group }) => [pid, parent, group]), [[1, 0, 1], [501, 1, 499]]);
  assertEquals([table[1].started, table[1].environment().endsWith("<7.x>")], ["Sun Dec 20 10:11:12 2026", true]);
});

Deno.test("Windows has no signal probe, and stops for Ctrl-Break", () => {
  const signals = stopSignals("windows", false);
  assertEquals([signals, probeCommand("windows", signals)], [["SIGINT", "SIGBREAK", "SIGHUP"], undefined]);
});

Deno.test("on Windows, Path is PATH", () => {
  const entries = [["Path", 1], ["PATH", 2], ["Path", 3]];
  assertEquals([lastOfEach(entries, true), lastOfEach(entries, false)], [{ Path: 3 }, { Path: 3, PATH: 2 }]);
});

Deno.test("words in a code page are told from UTF-8, wherever the stream is cut", () => {
  const bytes = Uint8Array.of(...new TextEncoder().encode("é日 😀\n"), 0x82, 0x41, 0x20, 0xe1);
  for (let cut = 0; cut <= bytes.length; cut++) {
    const decoder = new Utf8OrElse((word) => String.fromCharCode(...word));
    const pieces = [bytes.slice(0, cut), bytes.slice(cut)].map((piece) => decoder.decode(piece, { stream: true }));
    assertEquals(pieces.join("") + decoder.decode(), "é日 😀\n\x82A \xe1");
  }
});

Deno.test("cmd.exe is not started in a UNC folder", () => {
  const files = { npm: "C:\\npm.cmd", git: "C:\\git.exe" };
  const system = { os: "windows", env: {}, which: (name) => files[name] };
  const launch = (command, shell = "cmd.exe") => planLaunch({ command, shell, cwd: "\\\\server\\share\\app" }, system);
  for (const command of ["del /q *", ["npm", "test"]]) assertThrows(() => launch(command), Error, "drive letter");
  assertEquals([launch(["git"]).argv, launch("ls", "pwsh").argv[0]], [["C:\\git.exe"], "pwsh"]);
});

Deno.test("a batch file is ended after Ctrl-C once only cmd.exe is left of it", () => {
  const shells = "0 0 System Idle Process\r\n7 4 deno.exe\r\n10 7 cmd.exe\r\n11 10 CMD.EXE\r\n";
  assertEquals(onlyShellsAreLeft(shells, 10), true);
  assertEquals(onlyShellsAreLeft(`${shells}12 11 node.exe\r\n`, 10), false);
  assertEquals([onlyShellsAreLeft(shells, 7), onlyShellsAreLeft("", 10)], [false, false]);
});

Deno.test("on macOS an orphan that hides its environment is known by its group and its age", () => {
  const row = (pid, parent, group, second, command) =>
    `${pid} ${parent} ${group} S Sun Dec 20 10:11:${second} 2026 ${command}`;
  const orphansOf = (rows, allAreStopping) => {
    const command = { pid: 110, time: Date.parse("Dec 20 2026 10:11:20") + 400 };
    const snapshot = new ProcessSnapshot(parsePs(rows.join("\n")));
    return snapshot.unmarkedOrphans(100, command, allAreStopping).map(({ pid }) => pid);
  };
  const rows = [
    row(100, 50, 100, 10, "deno PATH=/bin"),
    row(101, 100, 100, 10, probeCommand("darwin", ["SIGINT"]).join(" ").split("\n")[0]),
    row(105, 1, 100, 20, "sleep older"),
    row(110, 100, 100, 20, "/bin/sh -c command"),
    row(111, 1, 100, 20, "sleep same-second"),
    row(112, 1, 112, 21, "sleep other-group"),
    row(113, 1, 100, 21, "node other-command DUTY_PROCESS_TREE=<100.b>"),
    row(7, 1, 100, 25, "sleep after-pids-wrapped"),
  ];
  const withRival = [...rows, row(120, 100, 100, 22, "/bin/sh -c other")];
  assertEquals([orphansOf(rows, false), orphansOf(withRival, false), orphansOf(withRival, true)], [[111, 7], [111], [
    111,
    7,
  ]]);
});

unixTest("on macOS a program gets DYLD_* though the shell before it does not", async () => {
  await using project = new Project();
  const system = { os: "darwin", env: { DYLD_LIBRARY_PATH: "/a b" }, which: () => undefined };
  const { argv } = planLaunch({ command: ["printenv", "DYLD_LIBRARY_PATH"], output: "merged" }, system);
  assertEquals((await project.spawn(argv).done).stdout, "/a b\n");
});

unixTest("what BSD script runs exits with 128 + n, and does not die of the signal", async () => {
  await using project = new Project();
  const system = { os: "darwin", env: {}, which: () => "script", terminalSetup: {} };
  const outcomeOf = async (command) => {
    const [program, ...args] = planLaunch({ command, shell: "/bin/sh", terminal: true }, system).argv.slice(3);
    const child = new Deno.Command(program, { args, cwd: project.root, detached: true, stderr: "piped" }).spawn();
    const [{ code, signal }, stderr] = await Promise.all([child.status, new Response(child.stderr).bytes()]);
    return [code, signal, new TextDecoder().decode(stderr)];
  };
  assertEquals(await outcomeOf("echo own >&2; kill -KILL $$"), [137, null, "own\n"]);
  assertEquals(await outcomeOf("kill -TERM $PPID $$"), [143, null, ""]);
  assertEquals(await outcomeOf("exit 3"), [3, null, ""]);
});

Deno.test("each system's folder for settings", () => {
  assertEquals(userConfigFolder("linux", { HOME: "/h" }), "/h/.config");
  assertEquals(userConfigFolder("darwin", { HOME: "/h" }), "/h/Library/Application Support");
  assertEquals(userConfigFolder("darwin", { HOME: "/h", XDG_CONFIG_HOME: "/x" }), "/x");
  assertEquals(userConfigFolder("windows", { APPDATA: "C:\\r" }), "C:\\r");
  assertEquals(userConfigFolder("linux", {}), undefined);
});
