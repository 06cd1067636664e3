/** Which statements can run beside another thread, and which objects more than one thread can reach. */

import { allStatements, calleeOf, remembered, type Procedure, type Program, type Statement } from "@c2pml/ir";
import { callOrder, invocationsIn, type Frequencies } from "./calls.ts";
import { graphOf, solveForward } from "./flow.ts";
import { allocationOf, globalOf, type MemoryObject } from "./value.ts";
import type { Values } from "./values.ts";

/** The statements that only run while the main thread is the only one. */
export function soloStatements(program: Program): Set<Statement> {
  const entry = program.entry!;
  const spawning = program.procedures.filter((procedure) =>
    invocationsIn(procedure).some(({ kind }) => kind === "spawn"),
  );
  if (spawning.length === 0) return new Set(program.procedures.flatMap(({ body }) => allStatements(body)));
  // Joining a thread twice is a violation, so each join that passes leaves one thread fewer.
  const countable = spawning.every((procedure) => procedure === entry);
  const alive = solveForward(graphOf(entry.body), {
    entry: 0,
    merge: (old, incoming) => (incoming > old ? (incoming > 128 ? Infinity : incoming) : old),
    transfer(statement, count) {
      if (statement.kind === "join") return Math.max(count - 1, 0);
      if (statement.kind === "spawn") return countable ? count + 1 : Infinity;
      return statement.kind === "call" && !countable ? Infinity : count;
    },
  });
  const solo = new Set([...alive].filter(([, count]) => count === 0).map(([statement]) => statement));
  const accompanied = new Set<Procedure>();
  for (const procedure of program.procedures)
    for (const call of invocationsIn(procedure))
      if (call.kind === "spawn" || (procedure === entry && !(solo.has(call) && countable)))
        accompanied.add(calleeOf(call)!);
  for (const procedure of accompanied) for (const call of invocationsIn(procedure)) accompanied.add(calleeOf(call)!);
  for (const procedure of program.procedures)
    if (procedure !== entry && !accompanied.has(procedure))
      for (const statement of allStatements(procedure.body)) solo.add(statement);
  return solo;
}

/** For each procedure, the root of the one thread that runs it, or `several`. */
export function ownersOf(program: Program, often: Frequencies): Map<Procedure, Procedure | "several"> {
  const owners = new Map<Procedure, Procedure | "several">([[program.entry!, program.entry!]]);
  const own = (procedure: Procedure, owner: Procedure | "several"): void =>
    void owners.set(procedure, remembered(owners, procedure, () => owner) === owner ? owner : "several");
  for (const root of program.procedures
    .flatMap(invocationsIn)
    .filter(({ kind }) => kind === "spawn")
    .map(calleeOf))
    own(root!, often.ofProcedure(root!) === 1 ? root! : "several");
  for (const group of callOrder(program).reverse()) {
    for (const member of group) if (owners.has(member)) for (const other of group) own(other, owners.get(member)!);
    for (const caller of group)
      for (const call of invocationsIn(caller))
        if (call.kind === "call" && owners.has(caller)) own(calleeOf(call)!, owners.get(caller)!);
  }
  return owners;
}

/** The globals, what threads are started with, and all that those lead to. */
export function sharedObjects(program: Program, values: Values): Set<MemoryObject> {
  const isShared = (object: MemoryObject): boolean =>
    !!globalOf(object) || (!!values.options.reusesBlocks && allocationOf(object)?.storage === "heap");
  const shared = new Set(values.objects.filter(isShared));
  for (const spawn of program.procedures.flatMap(invocationsIn))
    if (spawn.kind === "spawn")
      for (const argument of spawn.arguments)
        for (const object of values.valueOf(argument, spawn).objects) shared.add(object);
  for (const object of shared)
    for (const { value } of values.contentsOf(object)) for (const target of value.objects) shared.add(target);
  return shared;
}
