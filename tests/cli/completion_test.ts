import { assertEquals, assertMatch } from "@std/assert";
import { splitLine } from "../../src/cli/completion/complete.ts";
import { quote } from "../../src/shell/quote.ts";
import { lines, Project, scenario, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { until } from "../support/running.ts";
import { Terminal } from "../support/terminal.ts";

const DUTYFILE = `console.log("loading");
const logs = (name, options) => duty(options, (_, args) => log([name, ...Object.values(args)].join("|")));
export const deploy = logs("deploy", { description: "Ship: it's $(touch pwned)",
  params: { env: param.choice(["prod", "two words"]) } });
export const a = logs("db", { name: "db:migrate" }), b = logs("odd", { name: "it's$(touch\${IFS}pwned)" });
export const test = logs("test", { params: { coverage: false, files: param.rest() } });
export const docs = collection({ build: logs("docs.build", { description: "Make the site." }) });`;

scenario("--complete answers as Invoke's does", DUTYFILE, [
  ["--complete --", lines("db:migrate", "deploy", "it's$(touch${ifs}pwned)", "test", "docs.build")],
  ["--complete -- duty deploy", lines("prod", "two words", "env=")],
  ["--complete -- deploy --env", lines("prod", "two words")],
  ["--complete -- test -", { stdout: /^-o\n--coverage\n--files\n--no-coverage\n-c\n/ }],
  ["--complete -- test --coverage", { stdout: /^db:migrate\n/ }],
  ["--complete -- --", { stdout: /^--keep-going$/m }],
  ["--complete -- -F", lines("flat", "nested", "json")],
  ["--complete -- --list", "docs\n"],
  ["--complete -- --config", ""],
  [["--complete", "--", "test", "--", ""], ""],
  ["--complete=powershell", {
    env: { DUTY_COMPLETE_LINE: "duty -d .\\x\\..\\dutyfile.ts --ke" },
    stdout: /^--keep-going\tAfter/,
  }],
  ["--print-completion-script powershell", { stdout: /^Register-ArgumentCompleter -Native -CommandName 'duty' / }],
]);

scenario("a broken dutyfile completes to nothing", "throw 1", { "--complete --": "" });

Deno.test("a line splits into the words that were quoted into it", () => {
  const random = new Random(7);
  for (let i = 0; i < 1000; i++) {
    const words = ["duty", ...random.list(4, () => random.text())];
    const spell = (word) => random.pick([quote(word), `"${word.replace(/["$`\\]/g, "\\$&")}"`]);
    assertEquals(splitLine(`${words.map(spell).join("  ")} 'op`, "\\"), { words: [...words, "op"], quote: "'" });
  }
});

const SHELLS = {
  bash: [["bash", "--norc"], "source <(duty --completion)"],
  zsh: [["zsh", "-f"], "autoload -U compinit; compinit -uD; source <(duty --completion zsh)"],
  fish: [
    ["fish", "-N", "-C", "function fish_prompt; echo -n '$ '; end"],
    "duty --print-completion-script fish | source",
  ],
};

/** What is typed, with a tab for each completion, and what the duty then gets. */
const TYPED = [
  ["duty docs.\t", "docs.build"],
  ["duty db\t", "db"],
  ["duty db:m\t", "db"],
  ["duty it\t", "odd"],
  ["duty dep\tpr\t", "deploy|prod"],
  ["duty deploy en\ttw\t", "deploy|two words"],
  ["duty deploy --env=p\t", "deploy|prod"],
  ["duty deploy -e 'tw\t", "deploy|two words"],
  ["duty --sil\ttest --cov\t", "test|true|"],
  ["duty test -- uniq\t", "test|false|unique file.txt"],
  ["duty --env-file=only\t docs.build", "docs.build"],
  ["duty --env-file ~/only\t docs.build", "docs.build"],
];

for (const [name, [shell, setup]] of Object.entries(SHELLS)) {
  unixTest(`completion in ${name}`, async () => {
    await using project = new Project(DUTYFILE, { "unique file.txt": "", "only.env": "" });
    const env = {
      SHELL: `/bin/${name}`,
      HOME: project.path("."),
      XDG_DATA_HOME: project.path(".data"),
      HISTFILE: "/dev/null",
    };
    using terminal = await Terminal.open(project, { shell, env, columns: 120, rows: 60 });
    terminal.enter(`${setup}; touch loaded`);
    await until(() => project.exists("loaded"));
    for (const [i, [typed, expected]] of TYPED.entries()) {
      terminal.enter(`${typed}; touch done${i}`);
      await until(() => project.exists(`done${i}`), () => terminal.screen);
      assertEquals(project.log[i], expected, terminal.screen);
    }
    terminal.type("duty d\t\t");
    const screen = await terminal.shows(/db:migrate[^$]*deploy[^]*docs.build|deploy .*Ship[^]*docs.build/);
    if (name !== "bash") assertMatch(await terminal.shows(/Make the site/), /Ship: it's \$\(touch pwned\)/, screen);
    assertEquals(project.exists("pwned"), false);
  }, ["tmux", name]);
}
