/**
 * The text that SPIN is given: the model printed afresh, with the one claim that is to be checked. That claim is ours,
 * because SPIN's translation of LTL is slow and has no `X`. Each statement starts a line of its own, so a line number
 * in SPIN's output names a statement.
 */

import { printModel, type Model, type Statement, type Unit } from "@c2pml/promela";
import type { Property } from "../interface.ts";
import { usesNext } from "../ltl/index.ts";
import { claimFor, formulaFor } from "../model/claims.ts";
import { Names } from "./names.ts";
import { withPortableOperators } from "./operators.ts";

export interface SpinInput {
  readonly text: string;
  readonly names: Names;
  readonly allowsReduction: boolean;
  statementAt(line: number): Statement | undefined;
}

/** What SPIN's partial-order reduction, or its clearing of dead variables, does not allow for. */
const OBSERVERS =
  /\b(_last|_nr_pr|_priority|enabled|pc_value|np_|provided|priority|set_priority|unless|trace|notrace)\b|[\w\]]:\w/;

/** SPIN writes the routines for channels only if the model makes one. This process is never started. */
const SOME_CHANNEL = "proctype c2pml_unused() { chan c2pml_channel = [1] of { bit }; skip }\n";

export function spinInput(model: Model, property: Property, fair: boolean): SpinInput {
  const units = model.units.filter((unit) => isNeeded(unit, property));
  const claim = property.kind === "progress" ? undefined : claimFor(model, property);
  const { text, offsets } = printModel(withPortableOperators({ units: claim ? [...units, claim] : units }));

  const statements = new Map<number, Statement>();
  const pieces: string[] = [];
  let [done, line] = [0, 1];
  for (const [statement, offset] of [...offsets].sort(([, a], [, b]) => a - b)) {
    const piece = `${text.slice(done, offset)}\n`;
    pieces.push(piece);
    line += piece.split("\n").length - 1;
    statements.set(line, statement);
    done = offset;
  }

  // A hand-written claim, like a formula with X, may count steps, which the reduction leaves out.
  const formula = formulaFor(model, property);
  const countsSteps = formula ? usesNext(formula) : claim !== undefined;
  const lacksChannels = /\bchan\b/.test(text) && !text.includes("] of {");
  const names = new Names();
  return {
    text: names.disguise(pieces.join("") + text.slice(done)) + (lacksChannels ? SOME_CHANNEL : ""),
    names,
    // With its reduction on, `pan` misses fair cycles, with channels and without.
    allowsReduction: !countsSteps && !fair && !OBSERVERS.test(text.replace(/\bmtype:/g, "")),
    statementAt: (number) => statements.get(number),
  };
}

function isNeeded({ kind }: Unit, property: Property): boolean {
  return kind === "trace" || kind === "notrace" ? property.kind === "safety" : kind !== "ltl" && kind !== "never";
}
