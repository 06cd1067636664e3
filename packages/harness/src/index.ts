export { applyHarness, comparedMonitor, largerMonitor, type HarnessOptions } from "./apply.ts";
export { allHarnesses, harnessLetters, type HarnessLetter } from "./enumerate.ts";
export type { MonitorSize } from "./judge.ts";
export { parseHarness, type Harness } from "./notation.ts";
export type { SpecificationName } from "./operations.ts";
