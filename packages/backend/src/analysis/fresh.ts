/**
 * Follows each new object until its address is first copied anywhere. Until then only the local that received it leads
 * there, so no other thread can notice an access, and it is known which bytes were written before they could be read.
 */

import {
  childrenOf,
  isAccess,
  operandsOf,
  someStatement,
  targetOf,
  type Allocate,
  type Expression,
  type Local,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { graphOf, including, intersection, solveForward } from "./flow.ts";
import { accessSize, dissect } from "./footprints.ts";

interface Young {
  readonly allocation: Allocate;
  /** As `offset/size`. */
  readonly written: ReadonlySet<string>;
  /** On some ways here the local leads elsewhere, or the object is known to others. `written` is about the rest. */
  readonly isDoubtful?: boolean;
}

type State = ReadonlyMap<Local, Young>;

export interface Freshness {
  /** The accesses and frees of objects that no other thread can know of. */
  readonly unpublished: Set<Statement>;
  readonly written: Map<Allocate, [number, number][]>;
}

export function freshness({ body }: Procedure): Freshness {
  if (!someStatement(body, ({ kind }) => kind === "allocate")) return { unpublished: new Set(), written: new Map() };
  const atEscape = new Map<Allocate, ReadonlySet<string>>();
  const stored = new Map<Allocate, Set<string>>();
  const escapes = ({ allocation, written }: Young): void =>
    void atEscape.set(allocation, intersection(atEscape.get(allocation) ?? written, written));
  /** The bytes that were loaded too early. */
  const early = new Map<Allocate, [number, number][]>();

  const transfer = (statement: Statement, before: State): State => {
    if (before.size === 0 && statement.kind !== "allocate") return before;
    let state = before;
    const change = (local: Local, young?: Young): void => {
      if (!young && !state.has(local)) return;
      const changed = new Map(state);
      if (young) changed.set(local, young);
      else changed.delete(local);
      state = changed;
    };
    const [pointer, young] = subjectOf(statement, before);
    if (young && isAccess(statement)) {
      const { constant, terms } = dissect(statement.address);
      const [size, { allocation, written }] = [accessSize(statement), young];
      const key = `${constant}/${size}`;
      if (terms.length > 0) {
        if (statement.kind !== "store") escapes(young);
      } else if (statement.kind === "store") {
        change(pointer, { ...young, written: including(written, key) });
        stored.get(allocation)!.add(key);
      } else if (!written.has(key)) early.get(allocation)!.push([constant, size]);
    }
    const operands = operandsOf(statement);
    const others = !young ? operands : [...operands.slice(1), ...dissect(operands[0]).terms.map(({ index }) => index)];
    for (const local of others.flatMap(copiedFrom))
      if (state.has(local)) {
        escapes(state.get(local)!);
        change(local);
      }
    if (young && statement.kind === "free") change(pointer);
    const target = targetOf(statement);
    if (statement.kind === "allocate" && !stored.has(statement)) {
      stored.set(statement, new Set());
      early.set(statement, []);
    }
    if (target)
      change(target, statement.kind === "allocate" ? { allocation: statement, written: new Set() } : undefined);
    return state;
  };

  const merge = (old: State, incoming: State): State => {
    if (old === incoming) return old;
    const merged = new Map(old);
    for (const [local, young] of incoming) {
      if (!old.has(local)) merged.set(local, { ...young, isDoubtful: true });
      else if (old.get(local)!.allocation !== young.allocation) escapes(young);
    }
    for (const [local, young] of old) {
      const other = incoming.get(local)?.allocation === young.allocation ? incoming.get(local) : undefined;
      const written = other ? intersection(young.written, other.written) : young.written;
      const isDoubtful = !other || other.isDoubtful;
      if (written !== young.written || (isDoubtful && !young.isDoubtful))
        merged.set(local, { ...young, written, isDoubtful: isDoubtful || young.isDoubtful });
    }
    return [...merged].every(([local, young]) => old.get(local) === young) ? old : merged;
  };

  const states = solveForward<State>(graphOf(body), { entry: new Map(), transfer, merge });
  const unpublished = new Set<Statement>();
  states.forEach((state, statement) => {
    const young = state.size > 0 ? subjectOf(statement, state)[1] : undefined;
    if (young && !young.isDoubtful) unpublished.add(statement);
  });
  const written = new Map<Allocate, [number, number][]>();
  for (const [allocation, keys] of stored) {
    const spans = [...(atEscape.get(allocation) ?? keys)].map((key) => key.split("/").map(Number) as [number, number]);
    const loads = early.get(allocation)!;
    written.set(
      allocation,
      spans.filter(([at, size]) => !loads.some(([from, length]) => from < at + size && at < from + length)),
    );
  }
  return { unpublished, written };
}

/** The young object that a statement accesses or frees. */
function subjectOf(statement: Statement, state: State): [Local, Young] | [undefined, undefined] {
  const base = isAccess(statement)
    ? dissect(statement.address).base
    : statement.kind === "free"
      ? statement.pointer
      : undefined;
  return base?.kind === "variable" && state.has(base.local)
    ? [base.local, state.get(base.local)!]
    : [undefined, undefined];
}

/** The locals whose values an expression may pass on. A comparison passes on none. */
function copiedFrom(expression: Expression): Local[] {
  if (expression.kind === "variable") return [expression.local];
  const isTest = "operator" in expression && ["!", "==", "!="].includes(expression.operator);
  return isTest ? [] : childrenOf(expression).flatMap(copiedFrom);
}
