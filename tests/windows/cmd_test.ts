// What passes through cmd.exe: arguments, prefixes, output and exit codes.
import { DENO, lines } from "../support/project.ts";
import { AWKWARD_WORDS, PRINT_ARGUMENTS, windowsScenario } from "./support.ts";

const json = JSON.stringify;

windowsScenario(
  "arguments arrive unchanged: in a list, in sh, through a .cmd and behind a prefix",
  `const words = ${json(AWKWARD_WORDS)};
  export const shown = duty({}, ["tsc", "a b", "src\\\\a.ts"]);
  export const go = duty(async (ctx) => {
    const [shim, plain] = ["./my tools/show.cmd", [Deno.execPath(), "run", "show.js"]];
    for (const command of [[...plain, ...words], [shim, ...words], sh\`\${shim} \${words}\`]) {
      for (const prefix of [[], ["set A=1", "set B=2"]]) console.log(await ctx.read(command, { prefix }));
    }
  });`,
  { go: lines(...Array(6).fill(json(AWKWARD_WORDS))), "--dry shown": 'tsc "a b" src\\a.ts\n' },
  { "show.js": PRINT_ARGUMENTS, "my tools/show.cmd": `@"${DENO}" run show.js %*\r\n` },
);

windowsScenario(
  "a prefix may hold a parenthesis, sets variables for what follows, and must succeed",
  `export const config = { run: { silent: true } };
  export const go = duty(async (ctx) => {
    const prefix = ["set X=%TOOLS%\\\\bin", "if exist nothing cd nothing", "set X=%X%;more", "cd sub"];
    console.log(await ctx.read("echo %X%& dir /b", { prefix, env: { TOOLS: "C:\\\\Program Files (x86)" } }));
    console.log((await ctx.run("exit %X%", { prefix: "set X=7", nofail: true })).code);
    await ctx.run("echo a& echo b", { prefix: "cd nothing 2>nul", capture: "none" });
  });`,
  { go: { code: 1, stdout: "C:\\Program Files (x86)\\bin;more\r\nfile\n7\n" } },
  { "sub/file": "" },
);

// From files, since Wine's `echo` writes another page where there is no console.
windowsScenario(
  "the console's code page is read beside UTF-8, and hides no secret",
  `export const go = duty(async (ctx) => {
    console.log(await ctx.read("type dos.txt& type utf8.txt"));
    const bytes = [Deno.execPath(), "eval", "Deno.stdout.writeSync(Uint8Array.of(0x9b))"];
    for (const encoding of ["cp437", "ibm850"]) console.log(await ctx.read(bytes, { encoding }));
    await ctx.run("type dos.txt& exit 300", { env: { KEY: "sécret" }, secrets: ["KEY"], title: "Bad" });
  });`,
  { go: { code: 300, stdout: /^ü sécret\r\n日本\n¢\nø\n✗ Bad \(300\)\n.*\n {2}ü \*\*\*\r?\n$/ } },
  { "utf8.txt": "日本", "dos.txt": Uint8Array.from("\x81 s\x82cret\r\n", (it) => it.charCodeAt(0)) },
);
