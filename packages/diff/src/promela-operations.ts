/** Lists what a process or an `inline` does that other processes can notice, in the order of its text. */

import { printExpression, type Model, type Reference, type Sequence, type Statement } from "@c2pml/promela";
import { placeOf } from "@c2pml/source";
import { heldAfter, meet, type Held } from "./locks.ts";
import { withoutTemporaries } from "./structure.ts";
import { nodesOf } from "./tree.ts";
import type { Operation } from "./types.ts";

type Described = Pick<Operation, "kind" | "target">;

export function globalNames({ units }: Model): Set<string> {
  return new Set(units.flatMap((unit) => (unit.kind === "declaration" ? unit.name : [])));
}

/** With `numbered`, each operation has its line. */
export function operationsOfPromela(body: Sequence, globals: ReadonlySet<string>, numbered: boolean): Operation[] {
  const operations: Operation[] = [];
  const walk = (sequence: Sequence, entry: Held): Held =>
    sequence.reduce((before: Held, statement) => {
      let held = statement.labels?.length ? (before ?? []) : before;
      if ("options" in statement) {
        const ends = statement.options.map((option) => walk(option, held));
        return statement.kind === "do" ? held : ends.reduce(meet, undefined);
      }
      if (statement.kind === "unless") return meet(walk([statement.body], held), walk([statement.escape], held));
      if (statement.kind === "atomic" || statement.kind === "d_step") {
        const end = walk(statement.body, heldAfter(held, { kind: "lock", target: "atomic" }));
        return held?.includes("atomic") ? end : heldAfter(end, { kind: "unlock", target: "atomic" });
      }
      if ("body" in statement) return walk(statement.body, held);
      for (const found of describe(statement, globals)) {
        const line = numbered && statement.span && { line: placeOf(statement.span).line };
        operations.push({ ...found, under: held ?? [], ...line });
        held = heldAfter(held, found);
      }
      return statement.kind === "goto" || statement.kind === "break" ? undefined : held;
    }, entry);
  walk(body, []);
  return operations;
}

function describe(statement: Statement, globals: ReadonlySet<string>): Described[] {
  const textOf = (expression: Parameters<typeof printExpression>[0]): string =>
    withoutTemporaries(printExpression(expression));
  if (statement.kind === "inlineCall") {
    const written = statement.arguments.map(textOf);
    const kind = /unlock|release/i.test(statement.name)
      ? "unlock"
      : /(?<!b|c)lock|acquire/i.test(statement.name)
        ? "lock"
        : "call";
    return [{ kind, target: kind === "call" ? `${statement.name}(${written.join(", ")})` : (written[0] ?? "a lock") }];
  }

  const nodes = nodesOf(statement);
  const shared = nodes.filter((node): node is Reference => node.kind === "reference" && globals.has(node.name));
  const channel = statement.kind === "send" || statement.kind === "receive" ? statement.channel : undefined;
  const targets: readonly unknown[] =
    statement.kind === "assign" ? [statement.target] : statement.kind === "receive" ? statement.arguments : [];
  // `x++` has one node for both its read and its write, which the walk meets twice.
  const writes = new Set(shared.filter((reference) => targets.includes(reference)));
  const reads = shared.filter(
    (reference, index) => reference !== channel && (!writes.has(reference) || shared.indexOf(reference) < index),
  );
  return [
    ...reads.map((reference): Described => ({ kind: "read", target: textOf(reference) })),
    ...(channel ? [{ kind: statement.kind === "send" ? "send" : "receive", target: textOf(channel) } as const] : []),
    ...[...writes].map((reference): Described => ({ kind: "write", target: textOf(reference) })),
    ...nodes.flatMap((node): Described[] => (node.kind === "run" ? [{ kind: "spawn", target: node.proctype }] : [])),
  ];
}
