/**
 * Assumptions of fairness. The tableau gives each state an edge for every set of them that a step could meet, which is
 * too many beyond a handful. But they say nothing of any finite part of a run, so an automaton can ignore them for a
 * while, and then meet them one at a time:
 *
 *     []<> a && []<> b && (<>[] !c || []<> d)   ⟶   from some point on, wait for a and b in turn while !c holds,
 *                                                   or else wait for a, b and d in turn
 *
 * The number of states is linear in the weak assumptions. It doubles with each strong one, as it must.
 */

import type { Formula } from "@c2pml/promela";
import { fail } from "@c2pml/source";
import { tooLarge } from "./automaton.ts";
import type { BuchiState } from "./buchi.ts";
import { join } from "./guards.ts";
import type { Node, NormalForm } from "./normal-form.ts";

/** One way to be fair: conditions on a state that hold from some point on, and that hold again and again. */
interface Way {
  readonly stays: readonly Node[];
  readonly recurs: readonly Node[];
}

const MOST_STRONG = 10;
const MOST_STATES = 30_000;
/** Up to so many edges for each state, the tableau is used, since its counterexamples are shorter. */
const FEW_EDGES = 32;

/** The formula as the ways to meet its assumptions, and the rest. Nothing if there are only a few. */
export function splitFairness<Atom>(formula: Node, form: NormalForm<Atom>): { ways: Way[]; rest: Node } | undefined {
  const under = (kind: "until" | "release", node: Node): Node | undefined =>
    node.kind === kind && node.left.kind === (kind === "until" ? "true" : "false") ? node.right : undefined;
  const conjunctsOf = (node: Node): Node[] => {
    const always = under("release", node);
    if (always?.kind === "and") return always.operands.flatMap((part) => conjunctsOf(form.unary("release", part)));
    return node.kind === "and" ? node.operands.flatMap(conjunctsOf) : [node];
  };
  const waysOf = (node: Node): Way[] | undefined => {
    const [always, eventually] = [under("release", node), under("until", node)];
    const [recurring, staying] = [always && under("until", always), eventually && under("release", eventually)];
    if (recurring && isCondition(recurring)) return [{ stays: [], recurs: [recurring] }];
    if (staying && isCondition(staying)) return [{ stays: [staying], recurs: [] }];
    const options =
      node.kind === "or"
        ? node.operands
        : eventually?.kind === "or"
          ? eventually.operands.map((part) => form.unary("until", part))
          : undefined;
    const parts = options ?? conjunctsOf(node);
    if (parts[0] === node) return undefined;
    const lists = parts.map(waysOf);
    if (!lists.every((list) => !!list)) return undefined;
    return options ? lists.flat() : combined(lists);
  };

  const conjuncts = conjunctsOf(formula);
  const lists = conjuncts.map(waysOf);
  const ways = combined(lists.filter((list) => !!list));
  if (ways.reduce((edges, { recurs }) => edges + 2 ** recurs.length, 0) <= FEW_EDGES) return undefined;
  return {
    ways,
    rest: form.junction(
      "and",
      conjuncts.filter((_, at) => !lists[at]),
    ),
  };
}

function isCondition(node: Node): boolean {
  return node.kind === "literal" || ((node.kind === "and" || node.kind === "or") && node.operands.every(isCondition));
}

/** Every way to take one from each list. */
function combined(lists: readonly (readonly Way[])[]): Way[] {
  if (lists.reduce((count, { length }) => count * length, 1) >= 2 ** (MOST_STRONG + 1))
    fail(
      undefined,
      `a formula can have at most ${MOST_STRONG} assumptions of strong fairness, such as []<> p -> []<> q`,
    );
  const union = (a: readonly Node[], b: readonly Node[]): Node[] => [...new Set([...a, ...b])];
  return lists.reduce<Way[]>(
    (ways, list) =>
      ways.flatMap((a) => list.map((b) => ({ stays: union(a.stays, b.stays), recurs: union(a.recurs, b.recurs) }))),
    [{ stays: [], recurs: [] }],
  );
}

/**
 * The runs of `base` that are fair in one of the ways. A state is one of `base`, a way once that is chosen, and how many
 * of its conditions have recurred. After the last of them it waits for `base` to accept.
 */
export function whereFair<Atom>(
  base: readonly BuchiState<Atom>[],
  ways: readonly Way[],
  form: NormalForm<Atom>,
): BuchiState<Atom>[] {
  const guardOf = (node: Node): Formula<Atom> => {
    if (node.kind === "and" || node.kind === "or") return join(node.kind, node.operands.map(guardOf));
    if (node.kind !== "literal") throw new Error(`'${node.kind}' is no condition on one state`);
    const operand = form.propositions[node.proposition];
    return node.holds ? operand : { kind: "not", operand };
  };
  const keys: [state: number, way: number, met: number][] = [];
  const numbers = new Map<string, number>();
  const numberOf = (...key: (typeof keys)[number]): number => {
    if (!numbers.has(key.join())) numbers.set(key.join(), keys.push(key) - 1);
    return numbers.get(key.join())!;
  };
  const states: BuchiState<Atom>[] = [];
  const UNCHOSEN = -1;
  numberOf(0, UNCHOSEN, 0);
  for (const [state, way, met] of keys) {
    const { accepting, edges } = base[state];
    const along = (next: number, count: number, ...more: Formula<Atom>[]): BuchiState<Atom>["edges"] =>
      edges.map(({ guard, target }) => ({
        guard: join(
          "and",
          [guard, ...(ways[next]?.stays.map(guardOf) ?? []), ...more].filter(({ kind }) => kind !== "truth"),
        ),
        target: numberOf(target, next, count),
      }));
    const awaited = ways[way]?.recurs.at(met);
    if (way === UNCHOSEN)
      states.push({ accepting: false, edges: [UNCHOSEN, ...ways.keys()].flatMap((next) => along(next, 0)) });
    else if (!awaited) states.push({ accepting, edges: along(way, accepting ? 0 : met) });
    else {
      const operand = guardOf(awaited);
      states.push({
        accepting: false,
        edges: [...along(way, met + 1, operand), ...along(way, met, { kind: "not", operand })],
      });
    }
    if (keys.length > MOST_STATES) tooLarge();
  }
  return states;
}
