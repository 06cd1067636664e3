/**
 * Turns the yields of a procedure into `atomic` blocks, one for each step:
 *
 *     a; b; yield; c;   ⟶   atomic { a; b; } atomic { c; }
 *
 * Promela can only end an atomic sequence at its closing brace or with a jump, so a step also has to end at a label that
 * another step jumps to, and where the arms of an `if` with a yield inside begin and meet. More steps are always sound
 * but cost states, so what follows such a place is moved into the step before it where that is cheap.
 */

import * as ir from "@c2pml/ir";
import type { Label, Procedure, Statement } from "@c2pml/ir";
import { TRUTH } from "../analysis/interval.ts";
import { processesOf } from "../cells/context.ts";
import type { Pass } from "../pass.ts";
import { completes, tidy } from "../simplify/tidy.ts";
import { presetsFor, type Presets } from "./stale.ts";

export const shape: Pass = {
  name: "shape",
  summary: "makes an `atomic` block of each step",
  to: "blocks",
  run(unit) {
    const { needs } = unit.config;
    for (const procedure of processesOf(unit)) shapeSteps(procedure, !needs.has("source") && !needs.has("each-run"));
  },
};

/** The most statements that the copies of one run may add up to. */
const MOST_COPIED = 160;

/** Whether another process can notice the statement, or change what it does. */
export function isVisible(statement: Statement): boolean {
  return ir.someStatement([statement], isNoticed);
}

const isCell = ({ kind }: ir.Expression): boolean => kind === "cell";

function isNoticed(part: Statement): boolean {
  return part.kind === "call" || part.kind === "spawn" || part.kind === "primitive" || ir.someOperandPart(part, isCell);
}

/** With `copies`, code may be repeated to save a step. */
function shapeSteps(procedure: Procedure, copies: boolean): void {
  const { body } = procedure;
  new Shaper(body).flattenExits(body);
  if (copies) {
    if (ir.someStatement(body, hasRounds)) new Shaper(body).rotate(body);
    new Shaper(body).hoist(body);
    tidy(procedure, true);
    new Shaper(body).flattenExits(body);
  }
  const shaper = new Shaper(body);
  shaper.lift(body, presetsFor(body));
  shaper.group(body);
}

function hasRounds(statement: Statement): statement is ir.Loop {
  return statement.kind === "loop" && statement.rounds !== undefined;
}

class Shaper {
  /** The labels that are jumped to from another step. */
  private readonly entrances = new Set<Label>();
  private readonly jumps = new Map<Label, Statement[]>();
  private readonly breaking = new Map<Statement, boolean>();

  constructor(body: readonly Statement[]) {
    ir.forEachStatement(body, (statement) => {
      if (statement.kind === "goto") ir.remembered(this.jumps, statement.label, () => []).push(statement);
    });
    for (let known = -1; known < this.entrances.size;) {
      known = this.entrances.size;
      this.breaking.clear();
      const runs = this.numberRuns(body);
      runs.forEach((run, mark) => {
        if (mark.kind === "label" && this.jumps.get(mark.label)?.some((jump) => runs.get(jump) !== run))
          this.entrances.add(mark.label);
      });
    }
  }

  /** Whether a step ends at the statement, or somewhere inside it. */
  private breaks(statement: Statement): boolean {
    if (statement.kind === "label") return this.entrances.has(statement.label);
    if (statement.kind !== "if" && statement.kind !== "loop") return statement.kind === "yield";
    return ir.remembered(this.breaking, statement, () =>
      ir.blocksOf(statement).some((block) => block.some((part) => this.breaks(part))),
    );
  }

  /** The run that each label and each jump is in. */
  private numberRuns(body: readonly Statement[]): Map<Statement, number> {
    const runs = new Map<Statement, number>();
    let run = 0;
    const visit = (block: readonly Statement[]): void => {
      for (const statement of block) {
        const step = Number(this.breaks(statement));
        run += step;
        if (statement.kind === "label" || statement.kind === "goto") runs.set(statement, run);
        for (const inner of ir.blocksOf(statement)) {
          visit(inner);
          run += step;
        }
      }
    };
    visit(body);
    return runs;
  }

  /** The end of the run that starts at an index. */
  private runEnd(block: readonly Statement[], start: number): number {
    let end = start;
    while (end < block.length && !this.breaks(block[end])) end++;
    return end;
  }

  /** `if (c) { a; goto l; } else { b; yield; … }` becomes `if (c) { a; goto l; } b; yield; …`. */
  flattenExits(body: Statement[]): void {
    const isExit = (arm: readonly Statement[]): boolean => !completes(arm) && this.runEnd(arm, 0) === arm.length;
    ir.rewrite(body, (statement) => {
      if (statement.kind !== "if" || !this.breaks(statement)) return undefined;
      const { condition, then, otherwise } = statement;
      if (isExit(then)) return [{ ...statement, otherwise: [] }, ...otherwise];
      return isExit(otherwise)
        ? [{ ...statement, condition: ir.not(condition), then: otherwise, otherwise: [] }, ...then]
        : undefined;
    });
  }

  /** Joins the start of a round to the end of the one before: `loop { a; yield; b; }` becomes `a; loop { yield; b; a; }`. */
  rotate(body: Statement[]): void {
    ir.rewrite(body, (loop) => {
      if (!hasRounds(loop) || !this.breaks(loop)) return undefined;
      const start = loop.body.splice(0, this.runEnd(loop.body, 0));
      for (const copy of ir.copyBody(start)) loop.body.push(copy);
      return [...start, loop];
    });
  }

  /** Moves the run after a place where paths meet to the end of each of those paths. */
  hoist(body: Statement[]): void {
    const moved = new Map<Label, Statement[]>();
    const expanded = (run: Statement[]): Statement[] => {
      ir.rewrite(run, (jump) =>
        jump.kind === "goto" && moved.has(jump.label) && !done.has(jump) ? finish(jump) : undefined,
      );
      return run;
    };
    const done = new Set<Statement>();
    const copy = (run: readonly Statement[]): Statement[] =>
      ir.copyBody(run, { copied: (made, original) => done.has(original) && done.add(made) });
    const finish = (jump: ir.Goto): Statement[] => (done.add(jump), [...copy(moved.get(jump.label)!), jump]);

    const visit = (block: Statement[]): void => {
      for (let index = block.length - 1; index >= 0; index--) {
        const statement = block[index];
        const paths = !this.breaks(statement)
          ? 0
          : statement.kind === "if"
            ? 2
            : statement.kind === "label"
              ? this.jumps.get(statement.label)!.length
              : 0;
        if (paths > 0) {
          const run = expanded(block.splice(index + 1, this.runEnd(block, index + 1) - index - 1));
          const isWorthIt = run.some(isVisible) && ir.allStatements(run).length * paths <= MOST_COPIED;
          if (!isWorthIt) block.splice(index + 1, 0, ...run);
          else if (statement.kind === "if") for (const arm of ir.blocksOf(statement)) arm.push(...copy(run));
          else if (statement.kind === "label") {
            moved.set(statement.label, copy(run));
            block.splice(index, 0, ...run);
          }
        }
        if (this.breaks(statement)) ir.blocksOf(statement).toReversed().forEach(visit);
      }
    };
    visit(body);
    expanded(body);
  }

  /** Makes the first run of each arm part of the step that tests the condition, by testing it twice. */
  lift(block: Statement[], presets: Presets): void {
    let isBusy = false;
    for (const statement of block.splice(0)) {
      if (!this.breaks(statement)) {
        isBusy ||= isVisible(statement);
        block.push(statement);
        continue;
      }
      for (const inner of ir.blocksOf(statement)) this.lift(inner, presets);
      const starts = ir.blocksOf(statement).map((arm) => arm.slice(0, this.runEnd(arm, 0)));
      if (
        statement.kind === "if" &&
        (isBusy || block.every((earlier) => !this.breaks(earlier))) &&
        starts.flat().some(isVisible)
      ) {
        const taken = { ...ir.temporary(ir.INT, "taken"), range: TRUTH };
        const [condition, { site }] = [ir.variable(taken), statement];
        const [then, otherwise] = ir.blocksOf(statement).map((arm, index) => arm.splice(0, starts[index].length));
        block.push(
          { kind: "assign", target: taken, value: ir.truth(statement.condition), site },
          ...presets(statement, starts.flat()),
          { kind: "if", condition, then, otherwise, site },
          { ...statement, condition },
        );
      } else block.push(statement);
      isBusy = false;
    }
  }

  /** Each run becomes an `atomic`. Only the yields that a label has to mark stay. */
  group(block: Statement[]): void {
    const statements = block.splice(0);
    for (let index = 0; index < statements.length; index++) {
      const end = this.runEnd(statements, index);
      if (end > index)
        block.push({ kind: "atomic", form: "step", body: statements.slice(index, end), site: statements[index].site });
      const boundary = statements[(index = end)];
      if (!boundary || (boundary.kind === "yield" && !boundary.progress && !boundary.idle)) continue;
      for (const inner of ir.blocksOf(boundary)) this.group(inner);
      block.push(boundary);
    }
  }
}
