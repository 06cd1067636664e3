/**
 * The control-flow graph of a body, and the two ways to solve a dataflow problem over it. Blocks hold the body's own
 * statement objects. A compound statement stands in the graph where it starts, and an `if` ends its block.
 */

import { components, isConstant, type If, type Label, type Statement } from "@c2pml/ir";

export interface Block {
  /** Its place in the text. An edge that does not lead to a greater one goes back. */
  index: number;
  readonly statements: Statement[];
  /** With a branch, the successors are its two arms in order. */
  branch?: If;
  readonly successors: Block[];
  readonly predecessors: Block[];
}

/** The blocks that control can reach, the entry first. */
export type Graph = readonly Block[];

/** Whether control never goes on to the next statement. */
export function stops(statement: Statement): boolean {
  switch (statement.kind) {
    case "goto":
    case "return":
    case "exit":
    case "unsupported":
      return true;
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
  const create = (): Block => ({ index: -1, statements: [], successors: [], predecessors: [] });
  const blockAt = (label: Label): Block => labelled.get(label) ?? labelled.set(label, create()).get(label)!;
  let current = create();
  const start = (block: Block, ...from: Block[]): Block => {
    for (const source of from) source.successors.push(block);
    blocks.push(block);
    return (current = block);
  };
  const add = (statements: readonly Statement[]): void => {
    for (const statement of statements) {
      if (statement.kind === "label") start(blockAt(statement.label), current);
      const here = current;
      here.statements.push(statement);
      if (statement.kind === "if") {
        here.branch = statement;
        const ends = [statement.then, statement.otherwise].map((arm) => {
          start(create(), here);
          add(arm);
          return current;
        });
        start(create(), ...ends);
      } else if (statement.kind === "loop") {
        const head = start(create(), here);
        add(statement.body);
        current.successors.push(head);
        start(create());
      } else if ("body" in statement) {
        if (steps === "open") add(statement.body);
      } else if (stops(statement)) {
        if (statement.kind === "goto") here.successors.push(blockAt(statement.label));
        start(create());
      }
    }
  };
  start(current);
  add(body);
  return reachable(blocks);
}

function reachable(blocks: readonly Block[]): Graph {
  const seen = new Set([blocks[0]]);
  for (const block of seen)
    for (const successor of block.successors) {
      successor.predecessors.push(block);
      seen.add(successor);
    }
  const graph = blocks.filter((block) => seen.has(block));
  graph.forEach((block, index) => (block.index = index));
  return graph;
}

/** The statements that can run more than once in one run of the body. */
export function repeatingStatements(graph: Graph): Set<Statement> {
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
  const entering = new Map<Block, State>([[graph[0], problem.entry]]);
  const pending = new Set([graph[0]]);
  while (pending.size > 0)
    for (const block of graph) {
      if (!pending.delete(block)) continue;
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
        pending.add(successor);
      }
    }
  return before;
}

/**
 * Solves a problem whose states are sets that merge by union. `transfer` turns the set after a statement into the set
 * before it, in place. The answer is the set at the start of each block.
 */
export function solveBackward<Item>(
  graph: Graph,
  transfer: (statement: Statement, items: Set<Item>) => void,
): Set<Item>[] {
  const entering = graph.map(() => new Set<Item>());
  const pending = new Set(graph);
  while (pending.size > 0)
    for (let index = graph.length - 1; index >= 0; index--) {
      const block = graph[index];
      if (!pending.delete(block)) continue;
      const items = leaving(block, entering);
      for (let at = block.statements.length - 1; at >= 0; at--) transfer(block.statements[at], items);
      if (items.size === entering[index].size) continue;
      entering[index] = items;
      for (const predecessor of block.predecessors) pending.add(predecessor);
    }
  return entering;
}

/** A new set: the solution of a backward problem at the end of a block. */
export function leaving<Item>(block: Block, entering: readonly ReadonlySet<Item>[]): Set<Item> {
  const items = new Set<Item>();
  for (const successor of block.successors) for (const item of entering[successor.index]) items.add(item);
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
