import { portableScenario } from "../support/portable.ts";

portableScenario(
  "2,000 duties on one dependency, and a chain 5,000 deep",
  `let count = 0;
  const step = (pre) => duty({ pre }, () => void count++);
  const shared = step([]);
  export const wide = duty({ pre: [parallel(...Array.from({ length: 2000 }, () => step([shared])))] }, () =>
    console.log(count));
  let last = step([]);
  for (let i = 1; i < 5000; i++) last = duty({ name: "s" + i, pre: [last] }, () => void count++);
  export const deep = duty({ pre: [last] }, () => console.log(count));`,
  { wide: "2001\n", deep: "5000\n", "--graph=mermaid deep": { stdout: /n5000 --> n4999\n$/ } },
);
