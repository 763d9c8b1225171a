/**
 * The `duty` program.
 *
 * @module
 */
import { main } from "./mod.ts";

await main();
