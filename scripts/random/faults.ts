/**
 * Mistakes that one could make in the reductions. Each names a piece of code and no file, so it follows the code when
 * that is moved. When the code itself changes, `npm run faults -- --check` says which entries to bring up to date.
 */

export interface Fault {
  readonly reduction: string;
  readonly what: string;
  /** Occurs once in the packages' sources. */
  readonly right: string;
  readonly wrong: string;
  /** What should catch it, if not the programs that are aimed at the reduction. */
  readonly tests?: "harnesses" | "models" | "workers";
}

type Table = Record<string, readonly (readonly [what: string, right: string, wrong: string])[]>;

const IN_PROGRAMS: Table = {
  propagation: [
    ["a copy follows its original to a new value", "if (mentioned.has(local)) known", "if (false) known"],
    ["at a join, the first path's value wins", "isSame(value, known.get(local))", "known.has(local)"],
  ],
  promotion: [
    ["overlapping parts become separate locals", "refused.has(pointer) || overlap ||", "refused.has(pointer) ||"],
    ["a pointer may outlive the object", "if (liveAfter.has(statement.pointer.local))", "if (false)"],
  ],
  specialization: [
    [
      "the loop's last test is not written out",
      "{ length: trips + 1 }, () => copyBody(statement.body)).flat(), statement]",
      "{ length: trips }, () => copyBody(statement.body)).flat()]",
    ],
    ["threads share one copy of their code", "const copy = copyProcedure(root);", "const copy = root;"],
  ],
  merging: [
    ["two writes do not conflict", '(effect !== touch.effect || effect === "write")', "effect !== touch.effect"],
    [
      "a release moves both ways",
      'endangered.has(statement) ? "neither" : "left"',
      'endangered.has(statement) ? "neither" : "both"',
    ],
    ["code does not conflict with itself", 'a.owner === b.owner && a.owner !== "several"', "a.owner === b.owner"],
    ["a step goes on into an acquire", 'moverOf(statement) !== "both" && isBlocking(statement)', "false"],
    ["an access does not conflict with a free", 'if (rivals.some(({ effect }) => effect === "free"))', "if (false)"],
  ],
  locks: [
    [
      "a lock that is held on one path counts",
      "transfer, merge: intersection,",
      "transfer, merge: (a, b) => ([...b].every((lock) => a.has(lock)) ? a : new Set([...a, ...b])),",
    ],
    ["a lock is still held after its release", ".filter((lock) => !touches(footprint, lock))", ""],
    [
      "any two locks exclude each other",
      "![...a.locks].some((lock) => b.locks.has(lock))",
      "!(a.locks.size && b.locks.size)",
    ],
    [
      "the locks from one allocation are one",
      "allocation && often.ofStatement(allocation, object.procedure!) !== 1",
      "false",
    ],
  ],
  unpublished: [
    ["the address of a part does not publish", "isTest ? [] : childrenOf(expression).flatMap(copiedFrom)", "[]"],
    ["publishing on one path does not count", "young && !young.isDoubtful", "young"],
    ["it stays on under pso", 'BUFFERED.filter((name) => name !== "unpublished")', "BUFFERED"],
    ["it stays on when blocks are reused", 'copied anywhere", keeps: [', 'copied anywhere", keeps: ["reuse", '],
  ],
  "dead-variables": [
    [
      "liveness ends with the basic block",
      "alive.set(statement, new Set(liveAfter)));",
      "alive.set(statement, new Set(liveAfter)), graph.map(() => new Set()));",
    ],
  ],
  slicing: [
    [
      "only a load of the same extent reads a store",
      "footprint && !overlaps(written, footprint)",
      "footprint && keyOfExtent(written) !== keyOfExtent(footprint)",
    ],
    ["realloc reads nothing", ".objects) read(object);", ".objects);"],
    [
      "the check of the address goes too",
      "write ? [probe, ...fenceOf(statement)] : probe",
      "write ? fenceOf(statement) : []",
    ],
    ["a store's fence goes too", "[probe, ...fenceOf(statement)]", "probe"],
    ["it stays on for races", "races ? mayActForUser(statement) :", "false ? true :"],
    [
      "a store of a pointer goes when leaks are checked",
      'return leaks && statement.kind === "store"',
      'return false && statement.kind === "store"',
    ],
  ],
  "fixed-slots": [
    [
      "a site in a loop has one slot",
      "runs === 1 || isPrivate(object, survey)",
      'runs === 1 || (storage === "heap" && objects.length === 1) || isPrivate(object, survey)',
    ],
    ["it stays on when blocks are reused", 'allocated first", keeps: [', 'allocated first", keeps: ["reuse", '],
  ],
  "early-tests": [
    ["the other value may change", "ir.targetOf(statement) === other ? STALE : known", "known"],
    ["both arms know the two to be equal", "known === FRESH && arm === equalArm", "known === FRESH && equalArm >= 0"],
  ],
  retries: [
    [
      "a store changes nothing",
      '["assign", "load", "probe", "choose",',
      '["assign", "load", "store", "probe", "choose",',
    ],
    ["no local is read again", "ir.remembered(needed, target, () => isRead(target, start))", "false"],
    ["a flag leads to the wrong arm", "test.value === 0n ? 1 : 0", "test.value === 0n ? 0 : 1"],
    [
      "each step starts the round afresh",
      '[statement, ...note(before === "nothing", statement)]',
      "[statement, ...note(true, statement)]",
    ],
  ],
  rereads: [
    [
      "no value counts as lost",
      "out.store(lost(old), ir.constant(1, ir.BOOL))",
      "out.store(lost(old), ir.constant(0, ir.BOOL))",
    ],
    ["a failed test need not retry", "round.repeatsAfter(test, outcome.value !== 0n)", "true"],
    [
      "a later value may decide an address",
      'if (statement.kind === "load" && dependsOnLater(statement.address)) return false;',
      "",
    ],
    ["the object may be freed", "between.some((statement) => endangered.has(statement)) ||", ""],
  ],
  symmetry: [
    [
      "a thread must wait for one too many",
      'binary(">=", count, constant(rank))',
      'binary(">", count, constant(rank))',
    ],
    [
      "the arguments may differ",
      "a.arguments.every((argument, index) => isSame(argument, b.arguments[index]))",
      "true",
    ],
    ["the results may be used", "|| joins.some(isResultUsed)", ""],
    [
      "main may act between the starts",
      'if (statement.kind !== "assign" && statement.kind !== "spawn") break;',
      'if (statement.kind !== "assign" && statement.kind !== "spawn") { if (at > last) break; continue; }',
    ],
    ["main may look between the joins", 'statement.kind === "assign" || isPartOfJoin(statement)', "true"],
    ["main may join only some", "!joinsEach ||", ""],
  ],
};

const IN_HARNESSES: Table = {
  symmetry: [["items may be compared", "!spoiled.some((holder) => holders.has(classes.find(holder)))", "true"]],
};

const IN_MODELS: Table = {
  "merge-local": [
    [
      "a step that copies a global is local",
      "reads.every(isPrivate) && feeds.every(isPrivate)",
      "reads.every(isPrivate)",
    ],
    [
      "a local that a claim reads is private",
      "variable.owner ? !facts.remote.has(variable) :",
      "variable.owner ? true :",
    ],
  ],
  "dead-variables": [["writing one element kills an array", "variable.size === type.size || variable.hidden", "true"]],
  "idle-variables": [
    [
      "what feeds a needed variable stays idle",
      "for (const feeds of sources.get(variable) ?? []) needed.push(feeds);",
      ";",
    ],
  ],
  "partial-order": [
    ["a read does not conflict with a later write", "| (step.reads[word] & changed)", ""],
    ["an index is taken not to change", "if (changed.has(place.variable)) return undefined;", ""],
    ["what the claim reads is not visible", "|| this.conflicts(step, this.observed)) return false;", ") return false;"],
  ],
  antichains: [
    [
      "the larger set stands for the smaller",
      "sets.isSubset(log[stored], words[key])",
      "sets.isSubset(words[key], log[stored])",
    ],
    ["any other set is struck out", "id >= levelStart && sets.isSubset(words[key], log[stored])", "id >= levelStart"],
  ],
  diamonds: [
    ["a step that writes a global is silent", "if (codec.changesShared !== 0) continue;", ""],
    ["a process puts itself to sleep", "|= silent << NOTE_SHIFT;", "|= (silent | bit) << NOTE_SHIFT;"],
  ],
  "halted-states": [
    [
      "it stays on for a claim",
      'property.kind === "safety" && reductions.has("halted-states")',
      'reductions.has("halted-states")',
    ],
    [
      "halting cannot be a deadlock",
      "active.some((proctype) => idlers.has(proctype) && neverBlocks(proctype))",
      "true",
    ],
  ],
};

const IN_WORKERS: Table = {
  "process-groups": [
    [
      "a blocked process waits for nobody",
      "const pid = members[at];",
      "const pid = members[at]; if (!moves[pid]) continue;",
    ],
    ["only the first statement of a step counts", "moves[pid] ? this.steps : this.guards", "this.guards"],
  ],
  counters: [
    [
      "subtracting a counter is adding to it",
      '(value.operator === "+" ? addendIn(value.right, target) : undefined)',
      "addendIn(value.right, target)",
    ],
    ["indices that are not known are the same", ' && !key.includes("?")', ""],
    [
      "an addition commutes with a read",
      "step.adds[word] & (reads[word] | writes[word])",
      "step.adds[word] & writes[word]",
    ],
  ],
  "transient-cells": [
    ["an atomic sequence never blocks", "return !target.inDStep && !neverBlocks(target.edges);", "return false;"],
    ["a cell may start with any value", "startsClear(place) &&", ""],
    ["a write with an index goes elsewhere", "!indexed.some((other) => mayBe(other, place))", "true"],
  ],
  "early-starts": [
    [
      "a process may look at its pid",
      "return seesPid || ofProcesses.length > runs;",
      "return ofProcesses.length > runs;",
    ],
  ],
};

const listed = (table: Table, tests?: Fault["tests"]): Fault[] =>
  Object.entries(table).flatMap(([reduction, rows]) =>
    rows.map(([what, right, wrong]) => ({ reduction, what, right, wrong, tests })),
  );

export const FAULTS = [
  ...listed(IN_PROGRAMS),
  ...listed(IN_HARNESSES, "harnesses"),
  ...listed(IN_MODELS, "models"),
  ...listed(IN_WORKERS, "workers"),
];
