/**
 * Random litmus tests. What tells models apart is a cycle through the threads, so each thread starts at the location where
 * the one before it ends. The orders lean one way all through a test, or few tests would have enough strong ones in a row.
 * The finer points of `psc` are too rare even so, and every third test is a well-known one with a few changes.
 */

import { Dice } from "../random/dice.ts";
import type { Order } from "./axioms.ts";
import { CLASSICS } from "./classics.ts";
import { parseLitmus, type Instruction, type Litmus } from "./litmus.ts";

type Kind = Instruction["kind"];
type Leaning = "any" | "seq_cst" | "paired" | "fences" | "seq_cst fences";

const MOST_ACCESSES = 8;
/** To one location. */
const MOST_WRITES = 4;

export function randomLitmus(seed: number): Litmus {
  if (seed % 3 === 0) return varied(new Dice(seed));
  for (const dice = new Dice(seed); ;) {
    const litmus = draw(dice);
    const accesses = litmus.threads.flat().filter(({ kind }) => kind !== "fence");
    const writes = litmus.locations.map((_, at) => accesses.filter((it) => it.location === at && !onlyReads(it.kind)));
    const isSmall = accesses.length <= MOST_ACCESSES && writes.every(({ length }) => length <= MOST_WRITES);
    if (isSmall && writes.every(({ length }) => length > 0)) return litmus;
  }
}

const onlyReads = (kind: Kind): boolean => kind === "load" || kind === "spin";

function varied(dice: Dice): Litmus {
  const { text, observed } = dice.pick(...CLASSICS.filter((classic) => classic.text.split("|").length > 2));
  const litmus = parseLitmus(text, dice.oneIn(2) ? "xy" : observed);
  const changed = (instruction: Instruction): Instruction[] => {
    const { kind, order, guard } = instruction;
    if (order === "plain" || guard || !dice.oneIn(4)) return [instruction];
    const fence: Instruction = { kind: "fence", order: orderOf("fence", "any", dice), location: 0, value: 1 };
    const update = kind === "load" ? "add" : kind === "store" ? "exchange" : kind;
    return dice.pick<Instruction[]>(
      [{ ...instruction, order: orderOf(kind, "any", dice) }],
      [{ ...instruction, order: "seq_cst" }],
      [{ ...instruction, kind: update }],
      [instruction, fence],
      [fence, instruction],
    );
  };
  // A guard names an instruction by its index.
  const threads = litmus.threads.map((own) => (own.some(({ guard }) => guard) ? own : own.flatMap(changed)));
  return { ...litmus, threads, shape: dice.pick("globals", "array", "heap") };
}

function draw(dice: Dice): Litmus {
  const count = dice.pick(2, 2, 2, 3, 3, 3, 4);
  const locations = Math.min(count, dice.pick(2, 2, 3));
  const leaning = dice.pick<Leaning>("any", "seq_cst", "seq_cst", "paired", "fences", "seq_cst fences");
  /** Location 0 is plain data, which the others are to protect. */
  const hasData = dice.oneIn(3);
  const written = Array<number>(locations).fill(0);
  // One thread may stay at its location, to be a relay or a third party, for each location that the cycle lacks.
  const moves = Array<boolean>(count).fill(true);
  while (moves.filter(Boolean).length > locations)
    moves[dice.between(hasData ? 1 : 0, count - (hasData ? 2 : 1))] = false;

  let [location, lastKind] = [0, "load" as Kind];
  const threads = moves.map((movesOn, thread) => {
    const instructions: Instruction[] = [];
    const length = (movesOn ? 2 : 1) + Number(dice.oneIn(count + 1));
    const turn = movesOn ? dice.between(1, length - 1) : length;
    for (let at = 0; at < length; at++) {
      if (at === turn) location = (location + 1) % locations;
      if (at > 0 && dice.oneIn(leaning.endsWith("fences") ? 1 : 6) && !dice.oneIn(8))
        instructions.push({ kind: "fence", order: orderOf("fence", leaning, dice), location: 0, value: 1 });
      const isData = hasData && location === 0;
      // Two reads make no edge of a cycle, and data is handed over by a write that is read.
      const handsOver = hasData && !isData && !dice.oneIn(6);
      let kind: Kind = at === 0 && onlyReads(lastKind) ? "store" : dice.pick("load", "store");
      if (handsOver) kind = at === 0 && thread > 0 && movesOn ? "load" : "store";
      if (!isData && dice.oneIn(movesOn ? 5 : 2)) kind = dice.pick("exchange", "add", "cas", "cas");
      if (kind === "load" && !isData && dice.oneIn(handsOver ? 4 : 12)) kind = "spin";
      const isPlain = (kind === "load" || kind === "store") && (isData ? !dice.oneIn(8) : dice.oneIn(40));
      const order = isPlain ? "plain" : orderOf(kind, leaning, dice);
      const lastRead = instructions.findLastIndex((it) => it.kind !== "store" && it.kind !== "fence");
      const isGuarded = lastRead >= 0 && (hasData ? !dice.oneIn(6) : dice.oneIn(8));
      const guard = isGuarded ? { index: lastRead, atLeast: dice.pick(1, 1, 1, 2) } : undefined;
      const expected = dice.pick(0, written[location]);
      const value = onlyReads(kind) ? 1 : ++written[location];
      const comparison = kind === "cas" && { expected, failure: failureOrder(order, dice), isWeak: dice.oneIn(4) };
      const isObserved = kind !== "store" && !dice.oneIn(10);
      instructions.push({ kind, order, location, value, guard, isObserved, ...comparison });
      lastKind = kind;
    }
    return instructions;
  });
  return {
    threads,
    locations: written.map((writes) => ({ isObserved: writes > 1 && !dice.oneIn(6) })),
    shape: dice.pick("globals", "globals", "array", "heap"),
  };
}

function orderOf(kind: Kind, leaning: Leaning, dice: Dice): Order {
  const paired: Order[] = onlyReads(kind)
    ? ["acquire"]
    : kind === "store"
      ? ["release"]
      : ["acq_rel", "acquire", "release"];
  const weakest: Order[] = kind === "fence" ? [] : ["relaxed"];
  if (leaning === "any" || dice.oneIn(5)) return dice.pick<Order>(...weakest, ...paired, "seq_cst");
  if (leaning === "seq_cst" || (leaning === "seq_cst fences" && kind === "fence")) return "seq_cst";
  return leaning === "paired" || kind === "fence" ? dice.pick(paired[0], ...paired) : "relaxed";
}

/** Since C17 it may be stronger than the order of success. */
function failureOrder(success: Order, dice: Dice): Order {
  return dice.pick("relaxed", "acquire", success === "seq_cst" || dice.oneIn(4) ? "seq_cst" : "relaxed");
}
