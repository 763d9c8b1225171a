import { ANY, scenario } from "../support/project.ts";

const refusal = (part) => ({
  code: 126,
  stderr: new RegExp(`too long.*The largest part is ${part}, with 2000 KB`),
  stdout: ANY,
});

scenario(
  "a command that is too large for the system names its largest part",
  `const large = "x".repeat(2e6);
  export const variable = duty({ env: { LARGE: large } }, "true"), word = duty({ title: "t" }, ["true", large]);`,
  { variable: refusal("the variable LARGE"), word: refusal("argument 1") },
);
