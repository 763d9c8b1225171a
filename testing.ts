/**
 * Unit tests for duties: a runner that answers commands without running them, and results to pass around.
 *
 * ```ts
 * import { duty, Executor } from "@x/duty";
 * import { MockRunner } from "@x/duty/testing";
 * import { assertEquals } from "@std/assert";
 *
 * const clean = duty((ctx) => ctx.run("rm -rf dist"));
 *
 * const runner = new MockRunner({ "rm -rf dist": "" });
 * await new Executor({ clean }, { config: { run: { runner } } }).execute("clean");
 * assertEquals(runner.commands, ["rm -rf dist"]);
 * ```
 *
 * @module
 */
export { type MockAnswer, type MockCall, type MockOutcome, mockResult, MockRunner } from "./src/testing/mock_runner.ts";
