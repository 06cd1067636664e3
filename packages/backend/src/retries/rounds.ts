/** Finds the loops of which a round can go by without changing anything, and where in a round that is still so. */

import * as ir from "@c2pml/ir";
import type { Label, Local, Loop, Mark, Procedure, Statement } from "@c2pml/ir";
import { graphOf, solveForward, type Block } from "../analysis/flow.ts";
import { liveness } from "../analysis/liveness.ts";
import { backwardJumps } from "../analysis/loops.ts";
import type { MoverTable } from "../analysis/movers.ts";

/** What the round has changed so far. Only within a step may that be `unknown`: the next takes it for `something`. */
export type Changed = "nothing" | "unknown" | "something";

/** A `loop`, or the statements from a label to the last that jumps back to it. Control enters only at the head. */
export interface Round {
  readonly head: Loop | Mark;
  /** The block that the round is, or is a part of. */
  readonly block: Statement[];
  /** Before each statement. A `loop` itself stands for the end of its body. */
  readonly changed: ReadonlyMap<Statement, Changed>;
  /** The jumps after which the next round starts at once. */
  readonly repeats: ReadonlySet<Statement>;
  changes(statement: Statement): boolean;
  /** Whether the next round starts at once if the `if` takes that arm. */
  repeatsAfter(branch: Statement, holds: boolean): boolean;
}

const HARMLESS = new Set<Statement["kind"]>([
  ...(["assign", "load", "probe", "choose", "check", "assume", "limit", "print", "fence"] as const),
  ...(["if", "loop", "goto", "label", "atomic"] as const),
]);

/** How many blocks are looked at to learn that a local is not needed. */
const MOST_VISITS = 200;

export function roundsOf({ body }: Procedure, movers: MoverTable): Round[] {
  const all = ir.allStatements(body);
  const heads = new Set(backwardJumps(all).map(([, to]) => all[to]));
  if (heads.size === 0 && !all.some(({ kind }) => kind === "loop")) return [];
  const graph = graphOf(body);
  const live = liveness(graph);
  const blockOf = new Map(graph.flatMap((block) => block.statements.map((statement) => [statement, block] as const)));
  const jumps = ir.groupBy(all, (statement) => (statement.kind === "goto" ? statement.label : undefined));
  const rounds: Round[] = [];

  const consider = (head: Loop | Mark, block: Statement[], statements: Statement[]): void => {
    const start = head.kind === "loop" ? blockOf.get(head)?.successors[0] : blockOf.get(head);
    const inside = new Set(ir.allStatements(statements));
    const isEntered = (mark: Statement): boolean =>
      mark.kind === "label" && mark !== head && !!jumps.get(mark.label)?.some((jump) => !inside.has(jump));
    if (!start || [...inside].some(isEntered) || ![...inside].some((part) => movers.isNoticed(part))) return;
    const needed = new Map<Local, boolean>();
    const changes = (statement: Statement): boolean => {
      if (!HARMLESS.has(statement.kind) || (statement.kind === "fence" && statement.everywhere)) return true;
      const target = ir.targetOf(statement);
      if (!target) return false;
      return (
        !!target.pinned || (live[start.index].has(target) && ir.remembered(needed, target, () => isRead(target, start)))
      );
    };
    const changed = solve(head, statements, changes, movers);
    const leadsBack = (from: Block): boolean => {
      const passed = new Set<Block>();
      for (let at = from; at !== start; at = at.successors[0]) {
        const isIdle = at.statements.every((part) => inside.has(part) && ["goto", "label"].includes(part.kind));
        if (!isIdle || at.successors.length !== 1 || passed.has(at)) return false;
        passed.add(at);
      }
      return true;
    };
    const repeats = new Set(
      [...inside].filter(
        (jump) => jump.kind === "goto" && blockOf.has(jump) && leadsBack(blockOf.get(jump)!.successors[0]),
      ),
    );
    const repeatsAfter = (branch: Statement, holds: boolean): boolean =>
      leadsBack(blockOf.get(branch)!.successors[holds ? 0 : 1]);
    const ends = head.kind === "loop" ? [head, ...repeats] : [...repeats];
    if (ends.some((end) => (changed.get(end) ?? "something") !== "something"))
      rounds.push({ head, block, changed, repeats, changes, repeatsAfter });
  };

  const visit = (block: Statement[]): void =>
    block.forEach((statement, at) => {
      if (statement.kind === "loop") consider(statement, statement.body, statement.body);
      else if (statement.kind === "label" && heads.has(statement))
        consider(
          statement,
          block,
          block.slice(
            at,
            Math.max(
              at,
              block.findLastIndex((last) => jumpsTo(last, statement.label)),
            ) + 1,
          ),
        );
      if (statement.kind === "loop" || statement.kind === "if") ir.blocksOf(statement).forEach(visit);
    });
  visit(body);
  return rounds;
}

function jumpsTo(statement: Statement, label: Label): boolean {
  return ir.someStatement([statement], (part) => part.kind === "goto" && part.label === label);
}

/** Whether a step may start with the statement. */
export function startsStep(statement: Statement, movers: MoverTable): boolean {
  return statement.kind === "atomic" || (statement.kind === "load" && movers.isNoticed(statement));
}

function solve(
  head: Loop | Mark,
  statements: readonly Statement[],
  changes: Round["changes"],
  movers: MoverTable,
): Map<Statement, Changed> {
  const end: Statement = { kind: "label", label: ir.hiddenLabel("end"), site: head.site };
  const changed = solveForward<Changed>(graphOf([...statements, end]), {
    entry: "nothing",
    merge: (old, incoming) => (old === incoming ? old : "unknown"),
    transfer(statement, before) {
      if (statement === head) return "nothing";
      return changes(statement) || (before === "unknown" && startsStep(statement, movers)) ? "something" : before;
    },
  });
  if (head.kind === "loop" && changed.has(end)) changed.set(head, changed.get(end)!);
  return changed;
}

/**
 * Whether the value that the local has at the start of the block may be read. Unlike liveness, this follows the
 * constants on a path, since an inlined function often leaves a flag that says whether it has set a result.
 */
function isRead(local: Local, start: Block): boolean {
  const pending: [Block, ReadonlyMap<Local, ir.Expression>][] = [[start, new Map()]];
  const seen = new Map<Block, ReadonlyMap<Local, ir.Expression>[]>();
  for (let visits = 0; pending.length > 0; visits++) {
    if (visits > MOST_VISITS) return true;
    const [block, given] = pending.pop()!;
    const earlier = ir.remembered(seen, block, () => []);
    if (earlier.some((old) => [...old].every(([other, value]) => ir.isSame(value, given.get(other))))) continue;
    earlier.push(given);
    const known = new Map(given);
    let isOverwritten = false;
    for (const statement of block.statements) {
      if (ir.operandsOf(statement).some((operand) => ir.mentions(operand, local))) return true;
      const target = ir.targetOf(statement);
      if ((isOverwritten = target === local)) break;
      if (statement.kind === "assign" && statement.value.kind === "constant")
        known.set(statement.target, statement.value);
      else if (target) known.delete(target);
    }
    if (isOverwritten) continue;
    const test =
      block.branch &&
      ir.substitute(block.branch.condition, (part) => (part.kind === "variable" ? known.get(part.local) : undefined));
    const next = test?.kind === "constant" ? [block.successors[test.value === 0n ? 1 : 0]] : block.successors;
    for (const successor of next) pending.push([successor, known]);
  }
  return false;
}
