/** What a linearizability monitor adds to a program: its ghosts and procedures, and the code that runs as a call starts and ends. */

import {
  BYTE,
  INT,
  LONG,
  integerType,
  type Code,
  type Expression,
  type Global,
  type IntegerType,
  type Procedure,
} from "@c2pml/ir";

export interface Monitor {
  readonly globals: readonly Global[];
  readonly procedures: readonly Procedure[];
  onCall(out: Code, lane: number): void;
  /** `code` is the result's place in its alphabet. `require` writes the check that the history is still explained. */
  onReturn(out: Code, lane: number, code: Expression, require: (explained: Expression) => void): void;
}

/** The narrowest type for numbers of so many bits, among those that Promela has where one will do. */
export function typeFor(bits: number): IntegerType {
  if (bits <= 8) return BYTE;
  return bits <= 15 ? integerType(16, true) : bits <= 31 ? INT : bits <= 63 ? LONG : integerType(128, false);
}
