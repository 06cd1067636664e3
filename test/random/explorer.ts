/**
 * A second opinion on a small program, which owes nothing to the back end or the checker: the IR interpreter, run
 * through every interleaving. A choice of one is put before each shared step, so that the machine stops there.
 */

import { openOrders } from "@c2pml/backend";
import { INT, Machine, isAccess, rewrite, temporary, type Choose, type Program, type Statement } from "@c2pml/ir";
import type { Dice } from "./dice.ts";

export interface Exploration {
  /** The kinds of violation that some run has. */
  readonly violations: ReadonlySet<string>;
  /** The values of the global `reported` at the end, those that random runs give least often first. */
  readonly outcomes: readonly bigint[];
}

type Marker = "turn" | "enter" | "leave";

function markTurns(program: Program): Map<Statement, Marker> {
  const markers = new Map<Statement, Marker>();
  for (const { body } of program.procedures) {
    const target = temporary(INT);
    rewrite(body, (statement) => {
      const mark = (marker: Marker): Choose => {
        const choice: Choose = { kind: "choose", site: statement.site, target, count: 1, spurious: false };
        markers.set(choice, marker);
        return choice;
      };
      if (statement.kind === "atomic" || statement.kind === "observe")
        return [mark("turn"), mark("enter"), statement, mark("leave")];
      const shared = isAccess(statement) || ["free", "spawn", "join", "exit"].includes(statement.kind);
      return shared ? [mark("turn"), statement] : statement;
    });
  }
  return markers;
}

/** Gives nothing if the program has more than `maxStates` states, or more orders of evaluation than can be written out. */
export function explore(
  source: Program,
  maxStates: number,
  dice: Dice,
  orders: "every" | "usual" = "every",
): Exploration | undefined {
  const program = openOrders(source, () => orders === "every");
  let isLimited = false;
  const markers = markTurns(program);
  const violations = new Set<string>();
  const reported = program.globals.find(({ name }) => name === "reported");

  /** Runs a thread up to its next turn, in every way. Gives the machines, or the outcomes where the program ends. */
  function advance(machine: Machine, thread: number, turns: number, depth: number): (Machine | bigint | undefined)[] {
    const stop = machine.run(thread, Infinity);
    if (stop.kind === "finished") return [machine];
    if (stop.kind === "exited") return [reported && machine.take(reported)];
    isLimited ||= stop.kind === "limit";
    if (stop.kind === "blocked" || stop.kind === "limit") return [];
    if (stop.kind === "violation") violations.add(stop.violation);
    if (stop.kind === "violation" || stop.kind === "assumed") return [undefined];
    if (stop.kind !== "choice") throw new Error(`the interpreter stopped with ${stop.kind}`);
    const marker = markers.get(stop.statement);
    const isTurn = marker === "turn" && depth === 0;
    if (isTurn && turns === 0) return [machine];
    return Array.from({ length: stop.statement.count }).flatMap((_, choice, { length }) => {
      const branch = choice < length - 1 ? machine.copy() : machine;
      branch.choose(thread, choice);
      return advance(branch, thread, turns - +isTurn, depth + +(marker === "enter") - +(marker === "leave"));
    });
  }

  const start = Machine.load(program);
  start.start(1, program.entry!);
  const machines = [start];
  const numbers = new Map<string, number>();
  const successors: (number | bigint)[][] = [];
  for (let machine; (machine = machines.shift());) {
    if (numbers.size > maxStates) return undefined;
    const next = machine.running().flatMap((thread) => advance(machine.copy(), thread, 1, 0));
    if (next.length === 0) violations.add("deadlock");
    successors.push(
      next.flatMap((found): (number | bigint)[] => {
        if (!(found instanceof Machine)) return found === undefined ? [] : [found];
        const key = found.fingerprint();
        if (!numbers.has(key)) {
          numbers.set(key, numbers.size + 1);
          machines.push(found);
        }
        return [numbers.get(key)!];
      }),
    );
  }
  return isLimited ? undefined : { violations, outcomes: byRarity(successors, dice) };
}

function byRarity(successors: readonly (number | bigint)[][], dice: Dice): bigint[] {
  const hits = new Map(successors.flat().flatMap((next) => (typeof next === "bigint" ? [[next, 0]] : [])));
  for (let walk = 0; walk < 300; walk++) {
    let at: number | bigint | undefined = 0;
    // Staying with one thread gives the runs that survive any reduction, so those should count as common.
    for (let steps = 0, lane = 0; typeof at === "number" && steps < 500; steps++) {
      if (dice.oneIn(8)) lane = dice.below(12);
      at = successors[at][lane % successors[at].length];
    }
    if (typeof at === "bigint") hits.set(at, hits.get(at)! + 1);
  }
  return [...hits.keys()].sort((a, b) => hits.get(a)! - hits.get(b)!);
}
