import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { findStrace, straceWords } from "../../src/audit/trace/strace.ts";
import { TraceParser } from "../../src/audit/trace/system_calls.ts";
import { TraceFile } from "../../src/audit/trace/trace_file.ts";
import { TracedProcesses } from "../../src/audit/trace/traced_processes.ts";
import { DENO, Project } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { straceTest } from "./support.ts";

const LIKE_STRACE = [
  ") = 3",
  " <unfinished ...>",
  "\n7 +++ exited with 0 +++\n",
  "O_TRUNC",
  '", "',
  "3</a>",
  "\\76",
  "\x011",
];
const decode = (bytes) => new TextDecoder().decode(Uint8Array.from(bytes));

/** The bytes of a file's name. Not all are UTF-8. */
function nameFrom(random, { isText = false } = {}) {
  const pieces = ["n", random.text(), ...random.list(2, () => random.pick(LIKE_STRACE)), random.text()];
  const bytes = [...new TextEncoder().encode(pieces.join("").replaceAll("/", ""))];
  return isText ? bytes : [...bytes, ...random.list(1, () => 128 + random.below(128))];
}

/** As strace writes a name. */
function escaped(bytes, also = "") {
  return bytes.map((byte, i) => {
    const character = String.fromCharCode(byte);
    const short = { "\n": "\\n", "\t": "\\t", '"': '\\"', "\\": "\\\\" }[character];
    if (short || (byte >= 32 && byte < 127 && !also.includes(character))) return short ?? character;
    return `\\${byte.toString(8).padStart(bytes[i + 1] >= 48 && bytes[i + 1] < 56 ? 3 : 1, "0")}`;
  }).join("");
}

function accessesIn(pieces) {
  const [parser, found] = [new TraceParser(), []];
  const processes = new TracedProcesses("/p", (access) => found.push(access));
  for (const piece of pieces) for (const line of parser.push(piece)) processes.take(line);
  processes.finish();
  return { found, processes };
}

/** A trace of processes and threads that move about, and the accesses in it. */
function simulate(random) {
  const [lines, wanted] = [[], []];
  const threads = [{ pid: 1, folder: { bytes: [47, 112] } }];
  const isBusy = (folder) => threads.some((it) => it.folder === folder && it.resume);
  const resume = (thread) => (thread.resume && lines.push(thread.resume), thread.resume = undefined);
  for (let step = 0; step < 60; step++) {
    const thread = random.pick(threads);
    if (thread.resume) {
      resume(thread);
      continue;
    }
    const { pid, folder } = thread;
    const call = (name, args, result, maySplit = true) => {
      if (!maySplit || random.below(3) > 0) {
        return lines.push(`${pid} ${name}(${args})${" ".repeat(1 + random.below(4))}= ${result}`);
      }
      lines.push(`${pid}  ${name}(${args} <unfinished ...>`);
      thread.resume = `${pid}  <... ${name} resumed>) = ${result}`;
    };
    const name = nameFrom(random);
    const bytes = [...folder.bytes, 47, ...name];
    const [path, text, here] = [decode(bytes), `"${escaped(name)}"`, `AT_FDCWD<${escaped(folder.bytes, "<>")}>`];
    random.pick([
      () => {
        call("openat", `${here}, ${text}, O_RDONLY|O_CLOEXEC`, `3<${escaped(bytes, "<>")}>`);
        wanted.push({ kind: "read", path, real: path });
      },
      () => {
        call("open", `${text}, O_WRONLY|O_CREAT|O_TRUNC, 0666`, `4<${escaped(bytes, "<>")}>`);
        wanted.push({ kind: "wrote", path, real: path });
      },
      () => {
        call("stat", `${text}, 0x7ffd`, "-1 ENOENT (No such file or directory)");
        wanted.push({ kind: "missed", path });
      },
      () => {
        call("renameat2", `5</o>, "a", ${here}, ${text}, 0`, 0);
        wanted.push({ kind: "moved", path: "/o/a", to: path });
      },
      () => call("chdir", text, "-1 ENOENT (No such file or directory)"),
      () => {
        // To move while another thread's call is under way would be a race in the program itself.
        if (isBusy(folder) || (threads.some((it) => it.resume?.includes("clone")) && thread.isShared)) return;
        call("chdir", text, 0, false);
        folder.bytes = bytes;
      },
      () => {
        const isShared = random.below(2) === 0;
        const child = { pid: threads.length + 1, folder: isShared ? folder : { ...folder }, isShared };
        thread.isShared ||= isShared;
        threads.push(child);
        call("clone", `child_stack=NULL, flags=${isShared ? "CLONE_VM|CLONE_FS" : "SIGCHLD"}`, child.pid);
      },
    ])();
  }
  threads.forEach(resume);
  for (const { pid } of threads) lines.push(`${pid} +++ ${random.pick(["exited with 0", "killed by SIGKILL"])} +++`);
  return { text: `${lines.join("\n")}\n`, wanted };
}

Deno.test("a trace gives the same accesses however it is cut, whatever the names and the order of threads", () => {
  const sorted = (accesses) => accesses.map((it) => JSON.stringify(it)).sort();
  for (let seed = 0; seed < 400; seed++) {
    const random = new Random(seed);
    const { text, wanted } = simulate(random);
    const { found, processes } = accessesIn(random.pieces(text));
    assertEquals(sorted(found), sorted(wanted), `seed ${seed}`);
    assertEquals([processes.hasEnded, processes.running], [true, []], `seed ${seed}`);
  }
});

Deno.test("no beginning of a trace passes for the whole", () => {
  for (let seed = 0; seed < 200; seed++) {
    const random = new Random(seed);
    const { text } = simulate(random);
    const { processes } = accessesIn([text.slice(0, text.length - 1 - random.below(random.pick([80, text.length])))]);
    assert(!processes.hasEnded || processes.running.length > 0, `seed ${seed}`);
  }
});

Deno.test("the rarer lines of a trace", () => {
  const cases = [
    [["1 fchdir(3</q>) = 0", '1 unlink("a") = 0'], [{ kind: "removed", path: "/q/a" }]],
    [['1 newfstatat(3</p/a>, "", 0x1, AT_EMPTY_PATH) = 0', "1 --- SIGINT {si_signo=SIGINT} ---"], []],
    [['1 openat(AT_FDCWD, "a", O_RDWR) = 3</p/b>(deleted)'], [{ kind: "updated", path: "/p/a", real: "/p/b" }]],
    [['1 open("a", O_RDONLY <unfinished ...>', "1 <... open resumed>) = ?", "1 +++ killed by SIGKILL +++"], []],
    [['1 open("a", O_RDONLY <unfinished ...>) = ?', "2 ???( <unfinished ...>", "2 +++ exited with 0 +++"], []],
    [["1 ???( <unfinished ...>", "1 <... ??? resumed>)    = ?"], []],
    [['1 open("a", O_RDONLY) = ? ERESTARTSYS (To be restarted if SA_RESTART is set)'], []],
    [['1 open("no/a", O_WRONLY|O_CREAT, 0666) = -1 ENOENT (No such file or directory)'], []],
    [['1 symlinkat("t", 3</q>, "l") = 0'], [{ kind: "wrote", path: "/q/l" }]],
    [["1 vfork( <unfinished ...>", '2 unlink("a") = 0', "1 +++ killed by SIGKILL +++"], [{
      kind: "removed",
      path: "/p/a",
    }]],
    [[
      "1 clone3({flags=CLONE_VM|CLONE_FS|CLONE_THREAD} => {parent_tid=[2]}, 88) = 2",
      '2 execve("./a", 0x1, 0x2 <pid changed to 1 ...>',
      "1 +++ superseded by execve in pid 2 +++",
      "1 <... execve resumed>) = 0",
    ], [{ kind: "read", path: "/p/./a", real: undefined }]],
    [['1 connect(3<socket:[1]>, {sa_family=AF_UNIX, sun_path="/run/d.sock"}, 110) = 0'], [{
      kind: "connected",
      address: "/run/d.sock",
    }]],
  ];
  const plain = (value) => JSON.parse(JSON.stringify(value));
  for (const [lines, wanted] of cases) assertEquals(plain(accessesIn([`${lines.join("\n")}\n`]).found), plain(wanted));
  for (const line of ['1 open("a", O_RD1 stat("b', "1 <... open resumed>) = 3", "\0\0\0", ""]) {
    assertThrows(() => accessesIn([`${line}\n`]), Error, "its trace is damaged");
  }
});

straceTest("a trace that is cut short is an error", async () => {
  const GONE = 2 ** 22 + 1; // Above any pid.
  const ended = `${GONE} +++ exited with 0 +++\n`;
  const follow = (text) => {
    const file = new TraceFile();
    Deno.writeTextFileSync(file.path, text);
    return file.follow("/p", Promise.resolve(), () => {});
  };
  assertEquals(await follow(ended), { hasLeftProcesses: false });
  const cut = ["", ended.trim(), `${ended}12`, `${GONE} fork() = ${GONE + 1}\n${GONE + 1} unlink("a") = 0\n${ended}`];
  await Promise.all(cut.map((text) => assertRejects(() => follow(text), Error, "its trace is cut short")));
});

straceTest("the real strace's names come back as they were", async () => {
  await using project = new Project();
  const random = new Random(1);
  const paths = Array.from({ length: 100 }, (_, i) => [0, 1].map(() => i + decode(nameFrom(random, { isText: true }))));
  for (const path of paths) project.write(path.join("/"));
  const code = `for (const [folder, name] of ${JSON.stringify(paths)}) {
    Deno.chdir(${JSON.stringify(project.root)} + "/" + folder); await Deno.readFile(name); await Deno.remove(name);
  }`;
  project.write("read.js", code);
  const [file, found] = [new TraceFile(), []];
  const { done } = project.spawn([...straceWords(await findStrace(), file.path), DENO, "run", "-A", "read.js"]);
  await file.follow(project.root, done, (access) => found.push(access));
  const inFolders = (kind) => found.filter((it) => it.kind === kind && /^\/\d/.test(it.path.replace(project.root, "")));
  const wanted = paths.map((path) => project.path(path.join("/")));
  assertEquals(inFolders("read").map(({ real }) => real), wanted);
  assertEquals(inFolders("removed").map(({ path }) => path), wanted);
});

Deno.test("another system is refused", async () => {
  await assertRejects(() => findStrace("darwin"), Error, "--audit needs Linux");
});
