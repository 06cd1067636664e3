export type * from "./trace/source-map.ts";
export type * from "./trace/story.ts";
export { hasTimedWaits } from "./checks/slow-waits.ts";
export { conditionsOf } from "./checks/temporal.ts";
export { openOrders } from "./evaluation/open.ts";
export { generate, PASS_NAMES, printAfter } from "./generate.ts";
export { beyondLibraries, generateLibrary, LIBRARY_PASS_NAMES, printLibraryAfter } from "./library/generate.ts";
export { MEMORY_MODELS } from "./memory-models/models.ts";
export { REDUCTIONS, type GeneratedModel, type ModelOptions } from "./options.ts";
