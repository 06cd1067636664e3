/**
 * Random expressions, and what they can give under C's rules of sequencing while another thread runs. The rules are a
 * small-step semantics over the syntax tree, which shares nothing with the front end.
 */

import type { Dice } from "./dice.ts";

const VARIABLES = ["a", "b", "c", "d"] as const;
type Variable = (typeof VARIABLES)[number];

/** A store that is still to be made. `ends` an update, in the middle of which no call may run. */
type Store = { to: Variable; value: number; ends: boolean };

type Term =
  | { kind: "value"; value: number; stores: Store[] }
  | { kind: "read" | "increment" | "load"; of: Variable }
  | { kind: "-" | "[]" | "&&" | "||" | "," | "pair" | "list"; left: Term; right: Term }
  | { kind: "?:"; test: Term; left: Term; right: Term }
  | { kind: "=" | "move" | "exchange"; of: Variable; operand: Term }
  | { kind: "+="; of: Variable; operand: Term; old?: number }
  | { kind: "block"; left: Term; right: Term }
  /** Something that has begun, and that nothing else in the expression may interrupt. */
  | { kind: "running"; body: Term };

interface World {
  readonly memory: Readonly<Record<Variable, number>>;
  readonly updates: number;
}

export interface Trial {
  /** Holds `CHECK`, where `outcome` is known. */
  readonly text: string;
  readonly outcomes: readonly number[];
}

const value = (number: number, stores: Store[] = []): Term => ({ kind: "value", value: number, stores });
const next = (of: Variable): Variable => VARIABLES[(VARIABLES.indexOf(of) + 1) % VARIABLES.length];
const isDone = (term: Term): term is Term & { kind: "value" } => term.kind === "value" && term.stores.length === 0;
const isBusy = (term: Term): boolean => JSON.stringify(term).includes('"running"');

/** A variable that is assigned outside a function appears nowhere else outside one, which would be undefined. */
function randomTerm(dice: Dice, size: number, used: Map<Variable, "read" | "written">): Term {
  const of = dice.pick(...VARIABLES);
  const takes = (use: "read" | "written"): boolean =>
    (!used.has(of) || (use === "read" && used.get(of) === "read")) && !!used.set(of, use);
  const part = (share: number): Term => randomTerm(dice, share, used);
  if (size <= 1) {
    if (dice.oneIn(4) && takes("written")) return { kind: "increment", of };
    if (dice.oneIn(4)) return { kind: dice.pick("move", "exchange"), of, operand: value(dice.between(5, 7)) };
    return { kind: !dice.oneIn(6) && takes("read") ? "read" : "load", of };
  }
  if (dice.oneIn(3) && takes("written")) return { kind: dice.pick("=", "+="), of, operand: part(size - 1) };
  if (dice.oneIn(8)) return { kind: dice.pick("move", "exchange"), of, operand: part(size - 1) };
  if (size > 2 && dice.oneIn(6)) return { kind: "?:", test: part(1), left: part(size - 2), right: part(1) };
  const share = dice.between(1, size - 1);
  const kind = dice.pick("-", "-", "-", "-", "[]", "&&", "||", ",", "pair", "list", "block");
  return { kind, left: part(share), right: part(size - share) };
}

function spell(term: Term): string {
  const [left, right] = "left" in term ? [spell(term.left), spell(term.right)] : [];
  switch (term.kind) {
    case "value":
      return String(term.value);
    case "read":
      return term.of;
    case "increment":
      return `${term.of}++`;
    case "load":
      return `__atomic_load_n(&${term.of}, __ATOMIC_SEQ_CST)`;
    case "exchange":
      return `__atomic_exchange_n(&${term.of}, ${spell(term.operand)}, __ATOMIC_SEQ_CST)`;
    case "move":
      return `move_${term.of}(${spell(term.operand)})`;
    case "=":
    case "+=":
      return `(${term.of} ${term.kind} ${spell(term.operand)})`;
    case "-":
      return `(${left} - 3 * ${right})`;
    case "[]":
      return `table[${left} & 1][${right} & 1]`;
    case "pair":
      return `pair(${left}, ${right})`;
    case "list":
      return `list((int[]){${left}, ${right}})`;
    case "block":
      return `({ ${left}; ${right}; })`;
    case "?:":
      return `(${spell(term.test)} ? ${left} : ${right})`;
    case "running":
      throw new Error("a term that runs has no text");
    default:
      return `(${left} ${term.kind} ${right})`;
  }
}

/** Every way in which the term can take one step. */
function steps(term: Term, world: World): [Term, World][] {
  const { memory, updates } = world;
  const inside = (field: "left" | "right" | "test" | "operand" | "body"): [Term, World][] =>
    steps((term as unknown as Record<string, Term>)[field], world).map(([part, after]) => [
      { ...term, [field]: part },
      after,
    ]);
  const becomes = (result: Term, after = world): [Term, World][] => [[result, after]];
  const calls = (result: Term, after = world): [Term, World][] => (updates === 0 ? becomes(result, after) : []);
  switch (term.kind) {
    case "value":
      return term.stores.map((store) => [
        value(
          term.value,
          term.stores.filter((other) => other !== store),
        ),
        { memory: { ...memory, [store.to]: store.value }, updates: updates - Number(store.ends) },
      ]);
    case "read":
      return becomes(value(memory[term.of]));
    case "load":
      return calls(value(memory[term.of]));
    case "increment": {
      const store = { to: term.of, value: memory[term.of] + 1, ends: true };
      return becomes(value(memory[term.of], [store]), { memory, updates: updates + 1 });
    }
    case "=":
    case "+=": {
      const { operand, of } = term;
      const old = term.kind === "=" ? 0 : term.old;
      if (old === undefined && !isBusy(operand))
        return [...inside("operand"), [{ ...term, old: memory[of] } as Term, { memory, updates: updates + 1 }]];
      if (old === undefined || operand.kind !== "value") return inside("operand");
      const store = { to: of, value: old + operand.value, ends: term.kind === "+=" };
      return becomes(value(store.value, [...operand.stores, store]));
    }
    case "exchange":
      if (!isDone(term.operand)) return inside("operand");
      return calls(value(memory[term.of]), { memory: { ...memory, [term.of]: term.operand.value }, updates });
    case "move": {
      if (!isDone(term.operand)) return inside("operand");
      const store = { to: next(term.of), value: memory[term.of] + term.operand.value, ends: false };
      return calls({ kind: "running", body: value(memory[term.of], [store]) });
    }
    case "running":
      return isDone(term.body) ? becomes(term.body) : inside("body");
    case "block":
      return calls({ kind: "running", body: { ...term, kind: "," } });
    case "?:":
      return isDone(term.test) ? becomes(term.test.value ? term.left : term.right) : inside("test");
    case ",":
      return isDone(term.left) ? becomes(term.right) : inside("left");
    case "&&":
    case "||":
      if (!isDone(term.left)) return inside("left");
      if ((term.left.value !== 0) === (term.kind === "||")) return becomes(value(Number(term.kind === "||")));
      return term.right.kind === "value"
        ? becomes(value(Number(!!term.right.value), term.right.stores))
        : inside("right");
    default: {
      const { left, right, kind } = term;
      if (isBusy(left) || isBusy(right)) return inside(isBusy(left) ? "left" : "right");
      const waits = kind === "pair" || kind === "list";
      if (left.kind === "value" && right.kind === "value" && (!waits || (isDone(left) && isDone(right)))) {
        const result = kind === "[]" ? 2 * (left.value & 1) + (right.value & 1) : left.value - 3 * right.value;
        return becomes(value(result, [...left.stores, ...right.stores]));
      }
      if (kind !== "list") return [...inside("left"), ...inside("right")];
      return (["left", "right"] as const).flatMap((side) =>
        isDone(term[side]) ? [] : calls({ ...term, [side]: { kind: "running", body: term[side] } }),
      );
    }
  }
}

/** One with few outcomes would seldom show that an order is missing. */
export function randomTrial(dice: Dice): Trial {
  for (const onlyReads = dice.oneIn(3); ;) {
    const trial = anyTrial(dice, onlyReads);
    if (trial.outcomes.length >= 4) return trial;
  }
}

function anyTrial(dice: Dice, onlyReads: boolean): Trial {
  const used = new Map<Variable, "read" | "written">();
  const term = randomTerm(dice, dice.between(3, 5), used);
  if (onlyReads && /move|exchange|\+|=/.test(spell(term))) return anyTrial(dice, onlyReads);
  // The other thread watches what the expression writes, and changes what it reads.
  const meddling = [...used].map(([of, use]) => ({ of, reads: use === "written" }));
  const others = dice.oneIn(5) ? [] : dice.oneIn(2) ? meddling : meddling.reverse();
  const start = { a: 0, b: 1, c: dice.below(2), d: 2 };

  const outcomes = new Set<number>();
  const states = new Set([JSON.stringify([term, { memory: start, updates: 0 }, 0, 0])]);
  for (const state of states) {
    const [now, world, at, seen] = JSON.parse(state) as [Term, World, number, number];
    for (const step of steps(now, world)) states.add(JSON.stringify([...step, at, seen]));
    if (at < others.length) {
      const { of, reads } = others[at];
      const after = reads ? world : { ...world, memory: { ...world.memory, [of]: 10 + at } };
      states.add(JSON.stringify([now, after, at + 1, reads ? 17 * seen + world.memory[of] : seen]));
    } else if (isDone(now))
      outcomes.add([seen, ...Object.values(world.memory)].reduce((sum, part) => (31 * sum + part) | 0, now.value));
  }

  const actions = others.map(({ of, reads }, at) => (reads ? `seen = 17 * seen + ${of};` : `${of} = ${10 + at};`));
  const text = `#include <assert.h>
#include <pthread.h>
int ${VARIABLES.map((name) => `${name} = ${start[name]}`).join(", ")}, seen, table[2][2] = {{0, 1}, {2, 3}};
${VARIABLES.map((of) => `int move_${of}(int by) { int old = ${of}; ${next(of)} = old + by; return old; }`).join("\n")}
int pair(int left, int right) { return left - 3 * right; }
int list(int *both) { return both[0] - 3 * both[1]; }
void *other(void *unused) { ${actions.join(" ")} return unused; }
int main(void) {
  pthread_t thread;
  ${others.length > 0 ? "pthread_create(&thread, 0, other, 0);" : ""}
  int outcome = ${spell(term)};
  ${others.length > 0 ? "pthread_join(thread, 0);" : ""}
  ${["seen", ...VARIABLES].map((name) => `outcome = 31 * outcome + ${name};`).join(" ")}
  CHECK;
}
`;
  return { text, outcomes: [...outcomes] };
}
