/** The way back from a model to the C that it came from. */

import type { Site } from "@c2pml/ir";
import type { BoundReached, Finding, ModelPosition, ModelProcess, ModelRun, Story } from "./story.ts";

export interface SourceMap {
  /** Whether the model checks any bound. If not, no run can find it too small. */
  readonly hasBounds: boolean;
  /** The C behind a statement of the model, if any. */
  siteAt(position: ModelPosition): Site | undefined;
  /** What a counterexample of the model claims of the program, if anything. */
  classify(run: ModelRun): (Finding & { readonly outcome: "violation" }) | BoundReached;
  /** Runs a violation again on the program itself. Throws if the program does not fail, which is a fault of ours. */
  tell(run: ModelRun): Story | BoundReached;
  /** What the program printed, if the `printf` at this position is its own. One character stands for one byte. */
  printed(
    position: ModelPosition,
    values: readonly number[],
  ): { readonly stream: "stdout" | "stderr"; readonly text: string } | undefined;
  /** The user's statements that nothing executed, and for each thread the assertions that it never reached. */
  unreached(
    never: readonly ModelPosition[],
    byProcess: readonly { readonly process: ModelProcess; readonly positions: readonly ModelPosition[] }[],
  ): Unreached[];
}

export interface Unreached {
  readonly site: Site;
  readonly assertion: boolean;
  /** Absent when no thread reached it. */
  readonly thread?: string;
}
