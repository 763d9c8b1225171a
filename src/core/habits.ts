/** What users of other runners type, by its kind, and what it is here. */
export const HABITS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  flag: {
    "--continue": "--keep-going",
    "--concurrency": "--jobs",
    "--dry-run": "--dry, or --graph",
    "--no-cache": "--force",
    "--summarize": "--events FILE",
    "--output-logs": "--log DUTY",
  },
  option: {
    dependsOn: 'pre, as in pre: ["^build"]',
    persistent: "service",
    deps: "pre",
    sources: "inputs",
    generates: "outputs",
  },
};
