/**
 * The control-flow graph of a body, and the two ways to solve a dataflow problem over it. Blocks hold the body's own
 * statement objects. A compound statement stands in the graph where it starts, and an `if` ends its block.
 */

import { components, isConstant, type If, type Label, type Statement } from "@c2pml/ir";

export class Block {
  /** Its place in the text. An edge that does not lead to a greater one goes back. */
  index = UNREACHED;
  readonly statements: Statement[] = [];
  /** With a branch, the successors are its two arms in order. */
  branch: If | undefined = undefined;
  readonly successors: Block[] = [];
  readonly predecessors: Block[] = [];
}

const UNREACHED = -1;

/** The blocks that control can reach, the entry first. */
export type Graph = readonly Block[];

/** Whether control never goes on to the next statement. */
export function stops(statement: Statement): boolean {
  switch (statement.kind) {
    case "goto":
    case "return":
    case "exit":
      return true;
    case "unsupported":
      return !statement.passable;
    case "check":
    case "assume":
      return isConstant(statement.condition, 0n);
    case "limit":
      return statement.bound !== undefined && isConstant(statement.condition, 0n);
    case "primitive":
      return statement.name === "park";
    default:
      return false;
  }
}

/** With `steps: "whole"`, an `atomic` or `observe` is one statement and its body is left out. */
export function graphOf(body: readonly Statement[], steps: "open" | "whole" = "open"): Graph {
  const blocks: Block[] = [];
  const labelled = new Map<Label, Block>();
  const blockAt = (label: Label): Block => labelled.get(label) ?? labelled.set(label, new Block()).get(label)!;
  const start = (from?: Block, block = new Block()): Block => {
    from?.successors.push(block);
    blocks.push(block);
    return block;
  };
  /** Takes and gives the block that control is in, and nothing where it has stopped. */
  const add = (statements: readonly Statement[], current: Block | undefined): Block | undefined => {
    for (const statement of statements) {
      const { kind } = statement;
      const here = kind === "label" ? start(current, blockAt(statement.label)) : (current ?? start());
      here.statements.push(statement);
      current = here;
      if (kind === "assign") continue;
      if (kind === "if") {
        here.branch = statement;
        const [then, otherwise] = [add(statement.then, start(here)), add(statement.otherwise, start(here))];
        current = start(then);
        otherwise?.successors.push(current);
      } else if (kind === "loop") {
        const head = start(here);
        add(statement.body, head)?.successors.push(head);
        current = undefined;
      } else if ("body" in statement) {
        if (steps === "open") current = add(statement.body, here);
      } else if (stops(statement)) {
        if (kind === "goto") here.successors.push(blockAt(statement.label));
        current = undefined;
      }
    }
    return current;
  };
  add(body, start());
  return reachable(blocks);
}

function reachable(blocks: readonly Block[]): Graph {
  const found = [blocks[0]];
  for (const block of found)
    for (const successor of block.successors) if (successor.predecessors.push(block) === 1) found.push(successor);
  const graph: Block[] = [];
  for (const block of blocks)
    if (graph.length === 0 || block.predecessors.length > 0) block.index = graph.push(block) - 1;
  return graph;
}

/** The statements that can run more than once in one run of the body. */
export function repeatingStatements(graph: Graph): Set<Statement> {
  if (!graph.some(({ index, successors }) => successors.some((next) => next.index <= index))) return new Set();
  const cycles = components(graph, (block) => block.successors).filter(
    ([first, second]) => second !== undefined || first.successors.includes(first),
  );
  return new Set(cycles.flat().flatMap((block) => block.statements));
}

export interface ForwardProblem<State> {
  readonly entry: State;
  /** Gives the state after the statement, and leaves the one before it unchanged. */
  transfer(statement: Statement, state: State): State;
  /** Gives `old` itself if `incoming` adds nothing to it. */
  merge(old: State, incoming: State): State;
}

/** The state before each statement that control can reach. */
export function solveForward<State>(graph: Graph, problem: ForwardProblem<State>): Map<Statement, State> {
  const before = new Map<Statement, State>();
  const entering = new Map<Block, State>().set(graph[0], problem.entry);
  sweepForward(graph, (block, wake) => {
    let state: State = entering.get(block)!;
    for (const statement of block.statements) {
      before.set(statement, state);
      state = problem.transfer(statement, state);
    }
    for (const successor of block.successors) {
      const known = entering.has(successor);
      const merged = known ? problem.merge(entering.get(successor)!, state) : state;
      if (known && merged === entering.get(successor)) continue;
      entering.set(successor, merged);
      wake(successor);
    }
  });
  return before;
}

/** Visits the entry, and then in the order of the text each block that a visit wakes, until none is awake. */
export function sweepForward(graph: Graph, visit: (block: Block, wake: (block: Block) => void) => void): void {
  const awake = new Uint8Array(graph.length);
  const wake = (block: Block): void => void (awake[block.index] = 1);
  wake(graph[0]);
  for (let first = 0; first >= 0; first = awake.indexOf(1))
    for (let index = first; index < graph.length; index++) {
      if (!awake[index]) continue;
      awake[index] = 0;
      visit(graph[index], wake);
    }
}

/**
 * Solves a problem whose states are sets that merge by union. `transfer` turns the set after a statement into the set
 * before it, in place; the last time that it sees a statement, the set is the final one. The answer is the set at the
 * start of each block.
 */
export function solveBackward<Item>(
  graph: Graph,
  transfer: (statement: Statement, items: Set<Item>) => void,
): ReadonlySet<Item>[] {
  const entering = new Array<ReadonlySet<Item>>(graph.length).fill(new Set());
  const awake = new Uint8Array(graph.length).fill(1);
  for (let last = graph.length - 1; last >= 0; last = awake.lastIndexOf(1))
    for (let index = last; index >= 0; index--) {
      if (!awake[index]) continue;
      awake[index] = 0;
      const block = graph[index];
      const { statements, successors } = block;
      let items: ReadonlySet<Item>;
      if (statements.length === 0 && successors.length === 1) items = entering[successors[0].index];
      else {
        const changing = (items = leaving(block, entering));
        for (let at = statements.length - 1; at >= 0; at--) transfer(statements[at], changing);
      }
      if (items.size === entering[index].size) continue;
      entering[index] = items;
      for (const predecessor of block.predecessors) awake[predecessor.index] = 1;
    }
  return entering;
}

/** A new set: the solution of a backward problem at the end of a block. */
export function leaving<Item>({ successors }: Block, entering: readonly ReadonlySet<Item>[]): Set<Item> {
  if (successors.length === 0) return new Set();
  const items = new Set(entering[successors[0].index]);
  if (successors.length > 1) entering[successors[1].index].forEach((item) => items.add(item));
  return items;
}

/** Merges for forward problems whose states are sets. */
export function union<Item>(old: ReadonlySet<Item>, incoming: ReadonlySet<Item>): ReadonlySet<Item> {
  for (const item of incoming) if (!old.has(item)) return new Set([...old, ...incoming]);
  return old;
}

export function intersection<Item>(old: ReadonlySet<Item>, incoming: ReadonlySet<Item>): ReadonlySet<Item> {
  for (const item of old) if (!incoming.has(item)) return new Set([...old].filter((kept) => incoming.has(kept)));
  return old;
}

export function including<Item>(items: ReadonlySet<Item>, item: Item): ReadonlySet<Item> {
  return items.has(item) ? items : new Set(items).add(item);
}

export function excluding<Item>(items: ReadonlySet<Item>, item: Item): ReadonlySet<Item> {
  return items.has(item) ? new Set([...items].filter((kept) => kept !== item)) : items;
}
