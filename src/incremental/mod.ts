// What an invocation loads for its first incremental duty.
export { CacheSession } from "./cache_session.ts";
export { decide } from "./decide.ts";
