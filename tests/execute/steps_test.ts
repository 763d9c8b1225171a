// Options that depend on the arguments, and names with `*`.
import { portableScenario } from "../support/portable.ts";
import { lines, refused } from "../support/project.ts";

const SAY =
  "const say = (text, options) => duty(options ?? {}, (_, args) => console.log(text, ...Object.values(args)));";

portableScenario(
  "pre, post, inputs, outputs, confirm and skipIf see the arguments",
  `${SAY}
  export const compile = say("compile", { params: { race: false } });
  export const release = say("release", {
    params: { race: false, to: "dev" },
    pre: ({ race }) => [compile.with({ race })],
    post: ({ to }) => to === "dev" ? [] : ["compile"],
    confirm: ({ to }) => to === "live" && "Sure?",
    skipIf: (_, { to }) => to === "nowhere",
  });
  export const copy = duty({ params: { n: "a" }, inputs: ({ n }) => [n], outputs: ({ n }) => [n + ".out"] },
    (_, { n }) => Deno.copyFileSync(n, n + ".out"));
  export const bound = duty(() => compile.with({ race: true }).run());
  export const wrong = duty({ pre: () => "compile" }), throws = duty({ inputs: () => { throw new Error("no"); } }, "x");
  export const endless = duty({ params: { n: 0 }, pre: ({ n }) => [endless.with({ n: n + 1 })] });`,
  [
    ["release --race", lines("compile true", "release true dev")],
    ["release to=nowhere", "✓ release: skipped\n"],
    ["release to=live", refused(/release asks for confirmation/)],
    ["--yes release --race to=live", lines("compile true", "release true live", "compile false")],
    [
      "--graph release -r to=live",
      lines('release race=true to="live" (confirm: "Sure?")', "├─ compile race=true", "└─ post: compile"),
    ],
    ["--graph copy b", 'copy n="b" (inputs: "b"; outputs: "b.out")\n'],
    ["copy b copy b", "✓ copy: up to date\n"],
    ["bound", "compile true\n"],
    ["wrong", refused(/^duty: wrong: what the function for pre returns must be a list of duties/)],
    ["throws", refused(/^duty: Error: no\n {4}at .*dutyfile.ts:\d+/)],
    ["endless", refused("endless: its pre or post asks for new arguments without end")],
  ],
  { a: "a", b: "b" },
);

portableScenario(
  "a name with * stands for the duties that it matches, but never for its own",
  `${SAY}
  export const check = collection({ types: say("types"), lint: say("lint"), all: duty({ pre: ["*"] }),
    deep: collection({ x: say("x") }) });
  export const testUnit = say("unit"), testE2e = say("e2e", { aliases: ["test-slow"] }),
    testAll = duty({ pre: ["test-*"] });
  export const ci = duty({ pre: [parallel("check.*.*")], post: ["check.l*"] }), typo = duty({ pre: ["chek.*"] });`,
  {
    "check.all": lines("lint", "types"),
    "test-all": lines("e2e", "unit"),
    ci: lines("x", "lint"),
    typo: refused('typo: pre: no duty matches "chek.*"'),
  },
);

portableScenario(
  "an absolute output is accepted inside the project only",
  `const to = (glob) => duty({ outputs: [glob] }, () => Deno.writeTextFileSync("out", ""));
  export const inside = to(import.meta.dirname + "/out"), outside = to(import.meta.dirname + "-other/out");`,
  {
    "inside inside": "✓ inside: up to date\n",
    outside: refused(/^duty: outside: outputs must be inside the project, got /),
  },
);
