/**
 * The atoms of a formula. A C expression is a procedure that the front end has made. `T@label` and `running(T)` become
 * such procedures too, over ghosts that the threads keep up to date:
 *
 *     worker[1]@critical   ⟶   at_critical[worker_1_thread]
 *     running(worker[1])   ⟶   last_thread == worker_1_thread
 *
 * `atoms` sorts them and checks that their labels exist. `labels` makes the procedures, and sets a flag at each such
 * label. `turns` sets `last_thread` in each step.
 */

import * as ir from "@c2pml/ir";
import {
  insert,
  type Code,
  type Expression,
  type Global,
  type Procedure,
  type Program,
  type Site,
  type Statement,
} from "@c2pml/ir";
import type { Formula } from "@c2pml/promela";
import { fail, textOf, type Span } from "@c2pml/source";
import { frequencies } from "../analysis/calls.ts";
import { VALUES } from "../analysis/facts.ts";
import { isBlocking } from "../analysis/movers.ts";
import type { Fact, Pass, Unit } from "../pass.ts";
import { MOVERS } from "../steps/movers.ts";
import { THREADS, type Threads } from "../threads/threads.ts";
import { atomsOf, someFormula } from "./formulas.ts";

export const TEMPORAL: Fact<Temporal> = { name: "the atoms of the formula" };

const hasFormula = ({ config }: Unit): boolean => !!config.formula;

export const atoms: Pass = {
  name: "atoms",
  summary: "sorts the atoms of a formula into C expressions and those about threads",
  applies: hasFormula,
  run(unit) {
    unit.set(TEMPORAL, new Temporal(unit.config.formula!, unit.program));
    unit.get(TEMPORAL).checkLabels(unit.source);
  },
};

export const labels: Pass = {
  name: "labels",
  summary: "sets a flag where a thread comes to a label that the formula names",
  applies: hasFormula,
  run: (unit) => unit.get(TEMPORAL).instrument(unit.program, unit.get(THREADS)),
};

export const turns: Pass = {
  name: "turns",
  summary: "makes each step say whose it was, for `running(T)`",
  applies: hasFormula,
  preserves: [VALUES],
  run: (unit) =>
    unit.get(TEMPORAL).noteSteps(unit.get(THREADS), (statement) => unit.get(MOVERS).kinds.isNoticed(statement)),
};

export interface ThreadAtom {
  readonly span: Span;
  readonly thread: string;
  readonly index: number;
  /** Absent for `running`. */
  readonly label?: string;
}

const THREAD = String.raw`(\w+)\s*(?:\[\s*(\d+)\s*\])?`;
const AT_LABEL = new RegExp(String.raw`^${THREAD}\s*@\s*(\w+)$`);
const RUNNING = new RegExp(String.raw`^running\s*\(\s*${THREAD}\s*\)$`);

function threadAtom(span: Span): ThreadAtom | undefined {
  const text = textOf(span).trim();
  const match = AT_LABEL.exec(text) ?? RUNNING.exec(text);
  return match ? { span, thread: match[1], index: Number(match[2] ?? 0), label: match[3] } : undefined;
}

/** The atoms that are C expressions, for the front end to compile. */
export function conditionsOf(formula: Formula<Span>): Span[] {
  return atomsOf(formula).filter((atom) => !threadAtom(atom));
}

/** Whether the formula can tell where one step ends and the next begins. */
export function seesSteps(formula: Formula<Span>): boolean {
  return someFormula(formula, (part) => part.kind === "next" || (part.kind === "atom" && !!threadAtom(part.atom)));
}

export class Temporal {
  /** The procedure that computes each atom. */
  readonly conditions = new Map<Span, Procedure>();
  private readonly atoms: ThreadAtom[];
  private readonly site: Site;
  private readonly ghosts = new Map<string, Global>();
  private readonly starts = new Map<string, number>([["main", 1]]);
  private last?: Global;

  constructor(formula: Formula<Span>, program: Program) {
    conditionsOf(formula).forEach((atom, index) => this.conditions.set(atom, program.conditions[index]));
    this.atoms = atomsOf(formula).flatMap((atom) => threadAtom(atom) ?? []);
    this.site = { span: program.entry!.span, statement: program.entry!.span, origin: "formula" };
  }

  /** Each with the flags that say which threads are at its label. */
  get threadAtoms(): (ThreadAtom & { readonly flag?: Global })[] {
    return this.atoms.map((atom) => ({ ...atom, flag: atom.label ? this.ghosts.get(`at_${atom.label}`) : undefined }));
  }

  /** The labels are those of the source, where one that cannot be reached still stands. */
  checkLabels(source: Program): void {
    const marks = source.procedures
      .flatMap(({ body }) => ir.allStatements(body))
      .filter((statement) => statement.kind === "label");
    for (const { span, label } of this.atoms)
      if (label && !marks.some((mark) => mark.label.written && mark.label.name === label))
        fail(span, `the program has no label '${label}'`);
  }

  private ghost(name: string, ...lengths: number[]): Global {
    return ir.remembered(this.ghosts, name, () => ir.ghost(name, ir.BYTE, this.site, ...lengths));
  }

  /** Holds the thread's number once it has been started. */
  private numberOf({ thread, index }: ThreadAtom): Global {
    return this.ghost(`${thread}_${index}_thread`);
  }

  noteStart(out: Code, { name }: Procedure, number: Expression): void {
    this.starts.set(name, (this.starts.get(name) ?? 0) + 1);
    const named = [
      ...new Map(this.atoms.filter(({ thread }) => thread === name).map((atom) => [atom.index, atom])).values(),
    ];
    if (named.length === 0) return;
    const counter = this.ghost(`${name}_started`);
    const started = out.get(counter);
    for (const atom of named) out.if(ir.equals(started, atom.index), () => out.set(this.numberOf(atom), [], number));
    out.if(ir.binary("<=", started, ir.constant(Math.max(...named.map(({ index }) => index)))), () =>
      out.set(counter, [], ir.plus(started, 1)),
    );
  }

  instrument(program: Program, threads: Threads): void {
    const flagsOf = (label: string): Global => this.ghost(`at_${label}`, threads.count + 1);
    const often = frequencies(program);
    for (const atom of this.atoms) {
      const runs = program.procedures
        .filter(({ name }) => name === atom.thread)
        .reduce((sum, root) => sum + often.ofProcedure(root), 0);
      if (!this.starts.has(atom.thread))
        fail(
          atom.span,
          `no thread starts in a function '${atom.thread}'; the threads are ${[...this.starts.keys()].join(", ")}`,
        );
      if (atom.index >= Math.max(runs, 1))
        fail(
          atom.span,
          `there is no ${atom.thread}[${atom.index}]: threads count from 0, and ${Math.max(runs, 1)} can start in '${atom.thread}'`,
        );
      const body = ir.code(this.site, (out) => {
        const number = atom.thread === "main" ? ir.constant(1) : out.get(this.numberOf(atom));
        const holds = atom.label
          ? out.get(flagsOf(atom.label), number)
          : ir.and(number, ir.equals(out.get((this.last ??= this.ghost("last_thread"))), number));
        out.add({ kind: "return", value: holds, site: out.site });
      });
      const signature = { kind: "function", result: ir.INT, parameters: [], variadic: false } as const;
      const condition: Procedure = {
        name: "atom",
        span: atom.span,
        signature,
        origin: "library",
        parameters: [],
        result: ir.INT,
        body,
      };
      this.conditions.set(atom.span, condition);
      program.conditions.push(condition);
      program.procedures.push(condition);
    }

    const watched = new Set(this.atoms.map(({ label }) => label));
    for (const [{ body }, self] of threads.selfOf) {
      const arrive = (marks: readonly ir.Mark[], site: Site): Statement[] =>
        ir.code(site, (out) => marks.forEach(({ label }) => out.set(flagsOf(label.name), [self], 1)));
      insert(body, (statement, block) => {
        const marks =
          statement.kind === "label"
            ? []
            : (block.slice(block.findLastIndex(({ kind }) => kind !== "label") + 1) as ir.Mark[]).filter(
                ({ label }) => label.written && watched.has(label.name),
              );
        if (marks.length > 0) {
          const site: Site = { ...marks[0].site, origin: "formula", role: "arrival" };
          block.push(...arrive(marks, site));
          // A label on a loop is where each round starts.
          if (statement.kind === "loop")
            statement.body.push(...arrive(marks, { ...site, source: statement.site.source }));
        }
        block.push(statement);
      });
    }
  }

  /** Makes each step say whose it was. The program has been cut into steps. */
  noteSteps(threads: Threads, isStep: (statement: Statement) => boolean): void {
    const { last } = this;
    if (!last) return;
    for (const [{ body }, self] of threads.selfOf)
      insert(body, (statement, block) => {
        const mark = (): void =>
          void block.push(...ir.code(this.site, (out) => out.set(last, [], self, { ...this.site, role: "turn" })));
        const blocks = statement.kind !== "if" && statement.kind !== "loop" && isBlocking(statement);
        const opens = block.at(-1)?.kind === "yield" && statement.kind !== "yield";
        if (!blocks && (opens || isStep(statement))) mark();
        block.push(statement);
        if (blocks) mark();
      });
  }
}
