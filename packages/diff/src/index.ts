export { diffModels, type DiffSide } from "./compare.ts";
export { formatDiff, type DiffFormat } from "./format.ts";
export { withStandInMain } from "./stand-in.ts";
export { unifiedDiff } from "./unified.ts";
export type * from "./types.ts";
