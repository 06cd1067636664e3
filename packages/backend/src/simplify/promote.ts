/**
 * Makes locals of a stack object whose address is only used to load and store its parts, while it lives:
 *
 *     pair = allocate(8); *(pair + 4) = 1; free(pair);   ⟶   pair_second = indeterminate; pair_second = 1;
 *
 * No other thread or function can have its address, so no step and no check is lost.
 */

import {
  arithmeticType,
  cast,
  constant,
  forEachPart,
  forEachStatement,
  forEachUse,
  memberPath,
  remembered,
  rewrite,
  sizeOf,
  targetOf,
  variable,
  type Allocate,
  type Expression,
  type Load,
  type Local,
  type Procedure,
  type ScalarType,
  type Statement,
  type Store,
} from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { accessedType, dissect } from "../analysis/footprints.ts";
import { forEachWithLiveness } from "../analysis/liveness.ts";
import type { Reduction } from "../pass.ts";

/** An access to a variable that is promoted is no step, so a formula that sees steps always has this on. */
export const PROMOTION: Reduction = {
  name: "promotion",
  summary: "keeps a stack object in locals if its address goes nowhere",
  keeps: ["liveness", "steps", "races", "reuse", "source", "each-run"],
  defines: "steps",
};

const MOST_PARTS = 128;

interface Candidate {
  readonly allocation: Allocate;
  readonly types: Map<number, ScalarType>;
}

/** `pins` keeps what the user's variables point to from counting as leaked. Tells whether anything was promoted. */
export function promote(procedure: Procedure, pins: boolean): boolean {
  const candidates = findCandidates(procedure);
  if (candidates.size === 0) return false;
  const parts = new Map<Local, Map<number, Local>>();
  for (const [pointer, { allocation, types }] of candidates) {
    const partAt = ([offset, type]: [number, ScalarType]): [number, Local] => {
      const name = pointer.name + memberPath(allocation.type, offset, sizeOf(type));
      return [
        offset,
        { name, type, temporary: pointer.temporary, pinned: pins && !pointer.temporary && sizeOf(type) >= 8 },
      ];
    };
    parts.set(pointer, new Map([...types].map(partAt)));
  }
  const partsOf = (pointer: Expression): Map<number, Local> | undefined =>
    pointer.kind === "variable" ? parts.get(pointer.local) : undefined;

  rewrite(procedure.body, (statement) => {
    const { site } = statement;
    const assign = (target: Local, value: Expression): Statement => ({
      kind: "assign",
      target,
      value: cast(value, target.type),
      site,
    });
    if (statement.kind === "allocate" && parts.has(statement.target))
      return [...parts.get(statement.target)!.values()].map((part) =>
        assign(part, statement.contents === "zero" ? constant(0) : { kind: "indeterminate", type: part.type }),
      );
    if (statement.kind === "free" && partsOf(statement.pointer))
      return [...partsOf(statement.pointer)!.values()]
        .filter((part) => part.pinned)
        .map((part) => assign(part, constant(0)));
    if (statement.kind !== "load" && statement.kind !== "store") return undefined;
    const { base, constant: offset } = dissect(statement.address);
    const part = partsOf(base)?.get(offset);
    if (!part) return undefined;
    if (statement.kind === "load") return assign(statement.target, variable(part));
    return [assign(part, statement.value), ...fenceOf(statement)];
  });
  return true;
}

/** What a store does for the order of other stores, which has to stay when the store itself goes. */
export function fenceOf({ order, site }: Store): Statement[] {
  return order === "plain" || order === "relaxed" ? [] : [{ kind: "fence", order, implied: true, site }];
}

function findCandidates({ body }: Procedure): Map<Local, Candidate> {
  const candidates = new Map<Local, Candidate>();
  const refused = new Set<Local>();
  forEachStatement(body, (statement) => {
    if (statement.kind === "allocate" && statement.storage === "stack" && statement.size.kind === "constant")
      remembered(candidates, statement.target, () => ({ allocation: statement, types: new Map() }));
    else if (targetOf(statement)) refused.add(targetOf(statement)!);
  });
  if (candidates.size === 0) return candidates;
  forEachWithLiveness(graphOf(body), (statement, liveAfter) => {
    if (statement.kind === "free" && statement.storage === "stack" && statement.pointer.kind === "variable") {
      if (liveAfter.has(statement.pointer.local)) refused.add(statement.pointer.local);
    } else if ((statement.kind === "load" || statement.kind === "store") && notePart(statement, candidates)) {
      if (statement.kind === "store")
        forEachPart(statement.value, (part) => part.kind === "variable" && refused.add(part.local));
    } else forEachUse(statement, (local) => refused.add(local));
  });
  for (const [pointer, { types }] of candidates) {
    const offsets = [...types.keys()].sort((a, b) => a - b);
    const overlap = offsets.some(
      (offset, index) => offset + sizeOf(types.get(offset)!) > (offsets[index + 1] ?? Infinity),
    );
    if (refused.has(pointer) || overlap || offsets.length > MOST_PARTS) candidates.delete(pointer);
  }
  return candidates;
}

/** Whether the access is to a fixed part of a candidate, which is then noted. */
function notePart(access: Load | Store, candidates: ReadonlyMap<Local, Candidate>): boolean {
  const { base, constant: offset, terms } = dissect(access.address);
  const candidate = base.kind === "variable" && terms.length === 0 ? candidates.get(base.local) : undefined;
  if (candidate?.allocation.size.kind !== "constant") return false;
  const type = accessedType(access);
  const known = candidate.types.get(offset) ?? type;
  if (offset < 0 || offset + sizeOf(type) > candidate.allocation.size.value || sizeOf(known) !== sizeOf(type))
    return false;
  candidate.types.set(offset, arithmeticType(type).bits > arithmeticType(known).bits ? type : known);
  return true;
}
