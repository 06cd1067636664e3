/**
 * Puts a copy of the callee in the place of a call:
 *
 *     x = f(a);   ⟶   n = a; …; x = result; goto f_end; … f_end:
 *
 * The library is always inlined, and its statements take the place in the source of the call that the user wrote.
 */

import {
  allStatements,
  calleeOf,
  cast,
  constant,
  copyBody,
  hasTrait,
  remembered,
  renaming,
  rewrite,
  targetOf,
  type Call,
  type Expression,
  type Label,
  type Local,
  type Procedure,
  type Program,
  type Site,
  type Statement,
} from "@c2pml/ir";
import { callOrder, recursiveProcedures } from "../analysis/calls.ts";

/** A call through a pointer may disagree with its callee: a missing argument is 0, and a spare one is dropped. */
export function argumentsFor(callee: Procedure, given: readonly Expression[]): Expression[] {
  return callee.parameters.map(({ type }, index) => cast(given[index] ?? constant(0), type));
}

export function expansionOf(call: Call, callee: Procedure): Statement[] {
  const { site, target } = call;
  const isLibrary = callee.origin === "library";
  const assigned = new Set(allStatements(callee.body).map(targetOf));
  const isPlumbing = (local: Local): boolean =>
    isLibrary || (callee.parameters.includes(local) && !assigned.has(local));
  const local = renaming((original) => (isPlumbing(original) ? { temporary: true } : {}));
  const origin = callee.traits?.includes("interrupts") ? callee : (site.origin ?? callee);
  const librarySite: Site = { ...site, origin, source: undefined };
  const body = copyBody(callee.body, {
    local,
    site(own) {
      const inner = hasTrait(own, "interrupts") ? { ...librarySite, origin: own.origin } : librarySite;
      const placed = isLibrary && own.span.file.bundled ? inner : own;
      return own.source ? { ...placed, source: site.source ? [site.source, own.source] : own.source } : placed;
    },
  });
  const label: Label = { name: `${callee.name}_end`, written: false };
  rewrite(body, (statement) => {
    if (statement.kind !== "return") return undefined;
    const jump: Statement = { kind: "goto", label, site: statement.site };
    if (!target) return jump;
    return [
      { kind: "assign", target, value: cast(statement.value ?? constant(0), target.type), site: statement.site },
      jump,
    ];
  });
  const passing = argumentsFor(callee, call.arguments).map((value, index): Statement => ({
    kind: "assign",
    target: local(callee.parameters[index]),
    value,
    site,
  }));
  return [...passing, ...body, { kind: "label", label, site }];
}

/** These lead to the user's code and from there back to themselves, so `interruptions` inlines them. */
export function isEnteredLate({ origin, traits }: Procedure): boolean {
  return origin === "library" && !!traits?.some((trait) => trait === "delivers" || trait === "cancels");
}

export function inlineLibrary(program: Program, stays: (callee: Procedure) => boolean): void {
  const recursive = recursiveProcedures(program);
  const expand = (body: Statement[], open: readonly Procedure[]): void =>
    rewrite(body, (statement) => {
      const callee = calleeOf(statement);
      if (statement.kind !== "call" || callee?.origin !== "library" || open.includes(callee)) return undefined;
      if (stays(callee)) return undefined;
      const expansion = expansionOf(statement, callee);
      expand(expansion, recursive.has(callee) ? [...open, callee] : open);
      return expansion;
    });
  for (const procedure of callOrder(program).flat()) expand(procedure.body, [procedure]);
}

/** `always` is for the callee's own calls too. `if-small` gives way where the program would grow too much. */
export type Inlining = "never" | "if-small" | "once" | "always";

/** Statements that inlining may add for speed alone. What it must add for a right model is allowed ten times that. */
const BUDGET = 40_000;
/** In a chain of calls each is copied into the next, so a long one is cut into pieces of this size. */
const MOST_MOVED = 300;

/**
 * Recursive procedures stay. `policyFor` gives the decision for each call in a procedure. The answer is the call at
 * which the program grew too large, if it did.
 */
export function inlineCalls(
  program: Program,
  policyFor: (caller: Procedure) => (call: Call) => Inlining,
): Call | undefined {
  const recursive = recursiveProcedures(program);
  const sizes = new Map<Procedure, number>();
  const callers = new Map<Procedure | undefined, number>();
  for (const { body } of program.procedures)
    for (const statement of allStatements(body))
      callers.set(calleeOf(statement), (callers.get(calleeOf(statement)) ?? 0) + 1);
  let added = 0;
  let excess: Call | undefined;
  const expand = (body: Statement[], decide: (call: Call) => Inlining): void =>
    rewrite(body, (statement) => {
      const callee = calleeOf(statement);
      if (statement.kind !== "call" || !callee || callee.origin === "monitor" || recursive.has(callee))
        return undefined;
      const decision = decide(statement);
      const size = remembered(sizes, callee, () => allStatements(callee.body).length);
      // The only call of a procedure takes its place, so the program does not grow.
      const growth = callers.get(callee) === 1 && size <= MOST_MOVED ? 0 : size;
      const isLarge = growth > 0 && (added + size > BUDGET || (size > 1500 && callers.get(callee)! > 1));
      if (decision === "never" || (decision === "if-small" && isLarge)) return undefined;
      if ((added += growth) > 10 * BUDGET) return void (excess ??= statement);
      const expansion = expansionOf(statement, callee);
      if (decision === "always") expand(expansion, () => "always");
      return expansion;
    });
  for (const procedure of callOrder(program).flat()) expand(procedure.body, policyFor(procedure));
  return excess;
}
