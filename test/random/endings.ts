/**
 * The set of a program's final states, from one search. `main` folds what the threads saw and left into an outcome, and
 * ends with a line for each. The lines that the search does not list as unreached are the outcomes that it found.
 *
 * That is ordinary C which runs after the joins, so it turns no reduction off: unlike a formula it leaves symmetry on,
 * and what the outcome does not depend on is still sliced away.
 */

import { compile } from "@c2pml/frontend";
import type { VerifyOptions } from "../../packages/c2pml/src/index.ts";
import { library } from "../support/product.ts";
import type { Dice } from "./dice.ts";
import { explore } from "./explorer.ts";

const MAX_OUTCOMES = 60;
/** An outcome that the explorer did not find, as under another memory model, is known by its remainder. */
const REMAINDERS = 17;

export interface Listed {
  readonly text: string;
  /** What the explorer finds, under the default options. */
  readonly outcomes: readonly string[];
  readonly violations: ReadonlySet<string>;
}

export interface Ending {
  /** What no reduction may change. */
  readonly found: { readonly verdict: string; readonly outcomes?: readonly string[] };
  readonly kind?: string;
  readonly states?: number;
}

/** Writes the lines in the place of `CHECK`. Gives nothing if the program is too large. */
export function listOutcomes(template: string, dice: Dice, maxStates = 3000): Listed | undefined {
  const withCheck = (check: string): string => template.replace("CHECK(outcome);", check);
  // The branch makes an outcome that was never written a violation, as the lines will.
  const text = withCheck("static unsigned reported; if (outcome) reported = outcome;");
  const found = explore(compile([{ path: "random.c", text }], {}), maxStates, dice);
  if (!found || found.outcomes.length > MAX_OUTCOMES) return undefined;
  const line = (test: string, name: string): string =>
    `if (${test})\n    { assert(outcome != 4294967295u); return 0; } // outcome ${name}`;
  const lines = [
    ...found.outcomes.map((outcome) => line(`outcome == ${outcome}u`, String(outcome))),
    ...Array.from({ length: REMAINDERS }, (_, rest) => line(`outcome % ${REMAINDERS} == ${rest}`, `other ${rest}`)),
  ];
  return {
    text: withCheck(lines.join("\n  ")),
    outcomes: found.outcomes.map(String).sort(),
    violations: found.violations,
  };
}

export async function endingOf(text: string, options: VerifyOptions): Promise<Ending> {
  const result = await library.verify({ path: "random.c", text }, { ...options, threads: 1 });
  const { verdict } = result;
  if (verdict === "violated") return { found: { verdict }, kind: result.violation.kind };
  if (verdict !== "verified") throw new Error(`${JSON.stringify(result)}\nwith ${JSON.stringify(options)}:\n${text}`);
  const unreached = new Set(result.unreached.map(({ line }) => line));
  const outcomes = text
    .split("\n")
    .flatMap((line, at) => (unreached.has(at + 1) ? [] : (/\/\/ outcome (.*)/.exec(line)?.[1] ?? [])));
  return { found: { verdict, outcomes: outcomes.sort() }, states: result.stats.states };
}
