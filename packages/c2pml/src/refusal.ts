/** The stages throw what is wrong with the user's input. The library's entry points return it. */

import { Cutoff } from "@c2pml/checker";
import { SCHEMA, type Rejected } from "@c2pml/report";
import { DiagnosticError, type Diagnostic } from "@c2pml/source";

export function rejected(diagnostics: readonly Diagnostic[]): Rejected {
  return { schema: SCHEMA, verdict: "error", diagnostics };
}

/** Any other exception is a fault of c2pml itself, and goes on up. */
export async function orRejected<Answer>(work: () => Answer | Promise<Answer>): Promise<Answer | Rejected> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof DiagnosticError) return rejected(error.diagnostics);
    // Only work that has no verdict, such as a translation, lets this out.
    if (error instanceof Cutoff)
      return rejected([{ message: error.cause === "memory" ? "out of memory" : "the work was interrupted" }]);
    if (error instanceof RangeError && error.message.includes("call stack")) {
      return rejected([{ message: "the input is nested too deeply" }]);
    }
    throw error;
  }
}

export function isRejected(answer: object): answer is Rejected {
  return "verdict" in answer && answer.verdict === "error" && !("runs" in answer);
}
