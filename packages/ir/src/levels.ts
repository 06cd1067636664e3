/**
 * The levels that a program passes on its way to Promela, and what each promises to the passes that come after it. A
 * level keeps the promises of those before it, and those of validate.ts, unless it says otherwise.
 *
 * - **core**: as a front end or a harness gives it. It has no cells and no primitives, and a yield only marks a wait.
 * - **threaded**: there is no `self`, no thread-local, no exit of a thread and nothing unsupported. Every call
 *   and spawn is direct and has an argument for each parameter, and no call is of the library. A spawn or join has no
 *   result, and a join only marks where the waiting has been done.
 * - **stepped**: a yield stands before whatever may block, and in every cycle that may not end. None is inside an
 *   indivisible statement.
 * - **cells**: every value is an integer. Memory is read by cell expressions and written by stores to cells, so there is
 *   no other access, no allocation and no indivisible statement. What blocks is a primitive. The rules on where yields
 *   stand are no longer checked, since a loop of an indivisible statement now looks like any other.
 * - **words**: every value is an `int`, and nothing is cast, indeterminate or floating. A process sends its result.
 * - **blocks**: in a process, an `atomic` is a step. Between steps there is only control flow and the yields that need a
 *   label. A jump may leave a step, and enters none.
 */

import type { Expression } from "./expressions.ts";
import type { Label, Procedure } from "./program.ts";
import type { Statement } from "./statements.ts";
import { INT, type ScalarType } from "./types.ts";
import { blocksOf, calleeOf, someStatement } from "./walk.ts";

export const LEVELS = ["core", "threaded", "stepped", "cells", "words", "blocks"] as const;

export type Level = (typeof LEVELS)[number];

/** What only an analysis can tell. Without it, the rules hold of every statement and procedure. */
export interface Exemptions {
  /** A loop that certainly ends, or a wait that no other thread has a part in. */
  needsNoYield?(statement: Statement): boolean;
  /** Code that cannot run has been dropped, so control may seem to run off the end. */
  readonly isPruned?: boolean;
  /** It runs inside a step of its caller. */
  readonly isPartOfStep?: (procedure: Procedure) => boolean;
}

export function hasReached(level: Level, other: Level): boolean {
  return LEVELS.indexOf(level) >= LEVELS.indexOf(other);
}

type Kind = Statement["kind"] | Expression["kind"];

/** The kinds of statement and expression that each level brings, and those that it does away with. */
const CHANGES: Record<Level, { readonly adds?: readonly Kind[]; readonly drops?: readonly Kind[] }> = {
  core: { drops: ["cell", "primitive"] },
  threaded: { drops: ["self", "unsupported"] },
  stepped: {},
  cells: {
    adds: ["cell", "primitive"],
    drops: [
      ...(["load", "await", "acquire", "release", "probe", "fence", "allocate", "free", "global", "offset"] as const),
      ...(["atomic", "observe", "section", "assume", "exit", "join"] as const),
    ],
  },
  words: { drops: ["cast", "indeterminate", "floating"] },
  blocks: { adds: ["atomic"] },
};

export function kindsAbsentAt(level: Level): Set<Kind> {
  const absent = new Set<Kind>();
  for (const passed of LEVELS.slice(0, LEVELS.indexOf(level) + 1)) {
    for (const kind of CHANGES[passed].adds ?? []) absent.delete(kind);
    for (const kind of CHANGES[passed].drops ?? []) absent.add(kind);
  }
  return absent;
}

export function isTypeAt(level: Level, type: ScalarType): boolean {
  return hasReached(level, "words") ? type === INT : level !== "cells" || type.kind === "integer";
}

/** What is wrong with one statement at a level, besides its kind and its types. */
export function faultAt(
  level: Level,
  statement: Statement,
  owner: Procedure,
  { isPartOfStep }: Exemptions,
): string | undefined {
  const sends = (procedure: Procedure): boolean => hasReached(level, "words") && !isPartOfStep?.(procedure);
  if (level === "core") return statement.kind === "yield" && !statement.wait ? "the yield marks no wait" : undefined;
  switch (statement.kind) {
    case "exit":
      return statement.scope === "thread" ? "a thread's end is not spelled out" : undefined;
    case "store":
      return hasReached(level, "cells") && statement.address.kind !== "cell" ? "the address is no cell" : undefined;
    case "return":
      return statement.value && sends(owner) ? "the result is not sent" : undefined;
    case "join":
      return statement.target && "it has a target";
    case "call":
    case "spawn": {
      const callee = calleeOf(statement);
      if (!callee) return "the callee is not known";
      if (statement.arguments.length !== callee.parameters.length)
        return "there is not one argument for each parameter";
      if (statement.target && (statement.kind === "spawn" || sends(callee))) return "it has a target";
      return statement.kind === "call" && callee.origin === "library" && !hasReached(level, "cells")
        ? "the library is not inlined"
        : undefined;
    }
    default:
      return undefined;
  }
}

type Report = (statement: Statement, fault: string) => void;

const isYield = ({ kind }: Statement): boolean => kind === "yield";
const mayBlock = ({ kind }: Statement): boolean => kind === "await" || kind === "acquire";

/** The rules of `stepped`. What a pass adds to the start of a step may stand between a yield and the wait. */
export function checkYields({ body }: Procedure, exemptions: Exemptions, report: Report): void {
  const cyclic = new Map<Label, boolean>();
  const visit = (block: readonly Statement[]): void =>
    block.forEach((statement, index) => {
      const expect = (holds: boolean, fault: string): void => {
        if (!holds && !exemptions.needsNoYield?.(statement)) report(statement, fault);
      };
      if (statement.kind === "label") cyclic.set(statement.label, block[index + 1]?.kind === "yield");
      else if (statement.kind === "goto") expect(cyclic.get(statement.label) ?? true, "it leads back to no yield");
      else if (statement.kind === "if") blocksOf(statement).forEach(visit);
      else if (statement.kind === "loop") {
        expect(statement.body[0]?.kind === "yield", "it may not end, and does not start with a yield");
        visit(statement.body);
      } else {
        if (blocksOf(statement).some((inner) => someStatement(inner, isYield))) report(statement, "it holds a yield");
        if (someStatement([statement], mayBlock))
          expect(block[index - 1]?.kind === "yield", "it may block, and follows no yield");
      }
    });
  visit(body);
}

/** The rules of `blocks`, but for those on jumps. */
export function checkSteps(block: readonly Statement[], report: Report): void {
  for (const statement of block) {
    if (statement.kind === "atomic") {
      if (someStatement(statement.body, (part) => isYield(part) || part.kind === "atomic"))
        report(statement, "a step holds the end of a step");
    } else if (statement.kind === "if" || statement.kind === "loop") {
      for (const inner of blocksOf(statement)) checkSteps(inner, report);
    } else if (statement.kind === "yield") {
      if (!statement.progress && !statement.idle) report(statement, "the yield needs no label");
    } else if (statement.kind !== "label") report(statement, "it is in no step");
  }
}
