export type * from "./trace/source-map.ts";
export type * from "./trace/story.ts";
export { generate } from "./generate.ts";
export { REDUCTIONS, type GeneratedModel, type ModelOptions } from "./options.ts";
export { conditionsOf } from "./checks/temporal.ts";
export { hasTimedWaits } from "./checks/slow-waits.ts";
export { openOrders } from "./evaluation/open.ts";
