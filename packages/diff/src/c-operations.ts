/**
 * Lists what each C function does that other threads can notice, in the order of its text, from the IR as the front end
 * gives it. A walk through the branches keeps track of the locks that the function holds.
 */

import { allStatements, isAccess, somePart, someStatement, targetOf } from "@c2pml/ir";
import type { Call, Expression, Label, Local, MemoryOrder, Procedure, Site, Statement } from "@c2pml/ir";
import { placeOf, textOf } from "@c2pml/source";
import { oneLine } from "@c2pml/report";
import { heldAfter, meet, type Held } from "./locks.ts";
import type { Operation, OperationKind } from "./types.ts";

const LIBRARY_KINDS: readonly (readonly [RegExp, OperationKind])[] = [
  [/^(?:(?:pthread_[a-z]+|mtx)_)?unlock$/, "unlock"],
  [/^(?:(?:pthread_[a-z]+|mtx)_)?(?:rd|wr)?lock$/, "lock"],
  [/^(?:pthread|thrd)_create$/, "spawn"],
  [/^(?:pthread|thrd)_join$/, "join"],
  [/^free$/, "free"],
];

export function operationsOfC(procedure: Procedure): Operation[] {
  const operations: Operation[] = [];
  const isPrivate = privateAddresses(procedure);
  const atLabels = new Map<Label, Held>();

  const walk = (body: readonly Statement[], entry: Held): Held => {
    let held = entry;
    for (const statement of body) {
      const found = isAccess(statement) && isPrivate(statement.address) ? undefined : describe(statement);
      if (found) {
        operations.push({ ...found, under: held ?? [], line: placeOf(statement.site.span).line });
        held = heldAfter(held, found);
      } else if (statement.kind === "section") {
        held = heldAfter(held, { kind: statement.edge === "begin" ? "lock" : "unlock", target: "atomic" });
      } else if (statement.kind === "if") {
        held = meet(walk(statement.then, held), walk(statement.otherwise, held));
      } else if (statement.kind === "loop") {
        walk(statement.body, held);
        held = undefined;
      } else if (statement.kind === "label") {
        held = meet(held, atLabels.get(statement.label));
      } else if (statement.kind === "goto") {
        atLabels.set(statement.label, meet(held, atLabels.get(statement.label)));
        held = undefined;
      } else if (statement.kind === "return" || statement.kind === "exit") held = undefined;
    }
    return held;
  };
  walk(procedure.body, []);
  return operations;
}

/** Thread-local globals and the function's own variables, which live in memory only because their address is taken. */
function privateAddresses({ body }: Procedure): (address: Expression) => boolean {
  const variables = new Set<Local>();
  for (const statement of allStatements(body)) {
    if (statement.kind === "allocate" && statement.storage === "stack") variables.add(statement.target);
  }
  // Once a thread is started with a variable's address, that variable is shared like any other.
  const startsThreads = someStatement(body, (statement) => describe(statement)?.kind === "spawn");
  return (address) =>
    somePart(
      address,
      (part) =>
        (part.kind === "global" && part.global.storage !== "static") ||
        (part.kind === "variable" && !startsThreads && variables.has(part.local)),
    );
}

type Described = Pick<Operation, "kind" | "target" | "order">;

function describe(statement: Statement): Described | undefined {
  const ordered = (order: MemoryOrder): Pick<Operation, "order"> => (order === "plain" ? {} : { order });
  switch (statement.kind) {
    case "load":
      return { kind: "read", target: statement.text, ...ordered(statement.order) };
    case "store":
      return { kind: "write", target: statement.text, ...ordered(statement.order) };
    case "await":
      return { kind: "read", target: statement.text };
    case "acquire":
      return { kind: "lock", target: statement.text };
    case "release":
      return { kind: "unlock", target: statement.text };
    case "fence":
      return { kind: "fence", target: "", order: statement.order };
    case "atomic": {
      const accesses = allStatements(statement.body).filter((each) => each.kind === "load" || each.kind === "store");
      const atomic = accesses.findLast(({ order }) => order !== "plain") ?? accesses.at(0);
      return atomic && { kind: "update", target: atomic.text, ...ordered(atomic.order) };
    }
    case "free":
      return statement.storage === "heap" ? { kind: "free", target: argumentsAt(statement.site)[0] } : undefined;
    case "spawn":
    case "join":
      return { kind: statement.kind, target: argumentsAt(statement.site)[0] };
    case "call":
      return describeCall(statement);
    default:
      return undefined;
  }
}

function describeCall({ callee, site }: Call): Described | undefined {
  const target = oneLine(textOf(site.span));
  if (callee.kind !== "procedure") return { kind: "call", target };
  const { name, origin } = callee.procedure;
  const kind = origin === "library" ? LIBRARY_KINDS.find(([pattern]) => pattern.test(name))?.[1] : undefined;
  if (kind) return { kind, target: argumentsAt(site).at(kind === "spawn" ? -2 : 0) ?? target };
  return isConcurrent(callee.procedure) ? { kind: "call", target } : undefined;
}

/** The arguments of the call at a site, as written but for a leading `&`. */
function argumentsAt({ span }: Site): string[] {
  const call = oneLine(textOf(span));
  const written = [""];
  let depth = 0;
  for (const character of /\((.*)\)/.exec(call)?.[1] ?? call) {
    if ("([{".includes(character)) depth++;
    if (")]}".includes(character)) depth--;
    if (character === "," && depth === 0) written.push("");
    else written[written.length - 1] += character;
  }
  return written.map((argument) => argument.trim().replace(/^&\s*/, ""));
}

const concurrent = new WeakMap<Procedure, boolean>();

/** A library function counts if it synchronizes, and one of the user's also if it touches memory. */
function isConcurrent(procedure: Procedure): boolean {
  if (!concurrent.has(procedure)) {
    concurrent.set(procedure, false);
    const counts = (statement: Statement): boolean =>
      (procedure.origin === "user" || (statement.kind !== "load" && statement.kind !== "store")) &&
      describe(statement) !== undefined;
    concurrent.set(procedure, someStatement(procedure.body, counts));
  }
  return concurrent.get(procedure)!;
}

/** The names that the function gives its parameters and variables. */
export function localNames({ parameters, body }: Procedure): Set<string> {
  const locals = [...parameters, ...allStatements(body).flatMap((statement) => targetOf(statement) ?? [])];
  return new Set(locals.map(({ name }) => name));
}
