/**
 * The library. Its functions never print or exit, and they throw only for a fault of c2pml itself: whatever is wrong
 * with the input comes back as a result with the verdict `error`.
 */

export { translate, type Translated } from "./translate.ts";
export { verify, verifyChecks, verifyHarnesses } from "./verify.ts";
export { verifyProject, type ProjectOptions } from "./project/project.ts";
export { draftProject, type Drafted, type InitOptions } from "./project/init.ts";
export { simulate, type Simulation } from "./simulation/simulate.ts";
export { diff, type DiffOptions, type Version } from "./diff.ts";
export { formatDiff, type Diff, type DiffFormat } from "@c2pml/diff";
export { graph, type Drawn, type GraphOptions } from "./graph.ts";
export { replay, saveTrace, type Replay } from "./replay.ts";
export { merge, type Sharded } from "./shards.ts";
export { formatReport, type ReportFormat } from "./reports.ts";
export type * from "./options.ts";

export type { Diagnostic } from "@c2pml/source";
export type { Inconclusive, Rejected, Result, Summary, Verdict, Verified, Violated } from "@c2pml/report";
export type { Lesson, Order, OrderChange } from "@c2pml/report";
export type { Effect, Fence, Stats, TextOptions, TraceStep, Violation, ViolationKind, Warning } from "@c2pml/report";
