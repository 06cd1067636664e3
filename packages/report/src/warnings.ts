/** The warnings that qualify a verdict. */

import type { Warning } from "./result.ts";

export const STATEMENT_ATOMICITY: Warning = {
  kind: "statement-atomicity",
  message: "each C statement was taken as one step, which can hide bugs; --atomicity access does not",
};

/** `shifted` says that the objects were also tried at other alignments. */
export function layoutWarning({ file, line }: { file: string; line: number }, shifted: boolean): Warning {
  const searched = `only one layout of memory was searched${shifted ? ", shifted to three alignments" : ""}`;
  return {
    kind: "one-layout",
    message: `the bits of an address decide what happens at ${file}:${line}, and ${searched}`,
  };
}

/** The place is that of the first such order. */
export function weakOrdersWarning({ file, line }: { file: string; line: number }): Warning {
  return {
    kind: "weak-orders",
    message: `${file}:${line} has an order weaker than seq_cst; --memory-model c11 searches all that such orders allow`,
  };
}

/** `premise` is the left side of an implication, as the user wrote it. */
export function vacuityWarning(premise: string): Warning {
  return { kind: "vacuous", message: `${premise} never held, so the implication that starts with it says nothing` };
}
