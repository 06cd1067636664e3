/**
 * Brings a lowered program down to what Promela computes with: every value is an `int`, and every variable knows its
 * range. A call becomes the paper's pair of a `run` and a receive, and a return a send.
 *
 *     long n = a + b;   ⟶   n = a + b; n_high = a_high + b_high + carry;   if n may need more than 32 bits
 *     x = f(a);         ⟶   run f(reply, a); reply ? x;
 */

import * as ir from "@c2pml/ir";
import {
  mentions,
  type Code,
  type Expression,
  type Global,
  type Local,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { invocationsIn } from "../analysis/calls.ts";
import { hull, isWithin, ZERO, type Interval } from "../analysis/interval.ts";
import type { Values } from "../analysis/values.ts";
import { HELPERS } from "../cells/context.ts";
import { noted } from "../cells/notes.ts";
import { SWITCHES, type Switches } from "../cells/processes.ts";
import { STORAGE } from "../cells/storage.ts";
import type { Fact, Pass } from "../pass.ts";
import { PROPAGATION } from "../simplify/propagate.ts";
import { Arithmetic } from "./arithmetic.ts";
import { WordExpressions } from "./expressions.ts";
import { RANGES } from "./ranges.ts";
import { INT_RANGE, Variables, wordCount } from "./variables.ts";

export interface Worded {
  readonly variables: Variables;
  /** The globals as they were before they were split into words, in the order of their declarations. */
  readonly declared: readonly Global[];
  /** The procedures that are called as processes. */
  readonly called: ReadonlySet<Procedure>;
  readonly switches: Switches;
}

export const WORDS: Fact<Worded> = { name: "the words of each variable" };

export const words: Pass = {
  name: "words",
  summary: "computes in 32 bits, and turns a call into a process and a message",
  to: "words",
  run(unit) {
    const [storage, helpers, values] = [unit.get(STORAGE), unit.get(HELPERS), unit.get(RANGES)];
    const [variables, declared] = [new Variables(values, storage), [...storage.placements.keys()]];
    const rules = { folds: unit.config.uses(PROPAGATION), isHelper: (procedure: Procedure) => helpers.has(procedure) };
    const called = lowerToWords(unit.program, values, variables, rules);
    const [halted, cut, stale, sectionOwner] = (["halted", "cut", "stale", "sectionOwner"] as const).map((name) => {
      const global = unit.get(SWITCHES)[name];
      return global && variables.ofGlobal(global).words[0];
    });
    unit.set(WORDS, { variables, declared, called, switches: { halted, cut, stale, sectionOwner } });
  },
};

/** A printed value whose other words are the pieces after it, which have no format. */
export interface PrintedWords extends ir.PrintedValue {
  readonly words?: number;
  readonly signed?: boolean;
}

export interface WordRules {
  readonly folds: boolean;
  isHelper(procedure: Procedure): boolean;
}

/** Gives the procedures that are called as processes. */
function lowerToWords(program: Program, values: Values, variables: Variables, rules: WordRules): Set<Procedure> {
  const calls = program.procedures.flatMap(invocationsIn).filter(({ kind }) => kind === "call");
  const called = new Set(calls.map((call) => ir.calleeOf(call)!).filter((callee) => !rules.isHelper(callee)));
  const resultRange = (procedure: Procedure): Interval => hull(ZERO, values.resultOf(procedure).numbers);

  const lower = (statement: Statement, procedure: Procedure, out: Code): void => {
    const { site } = statement;
    // What may be waited for, or is part of a formula, has to be one expression.
    const isPure = statement.kind === "primitive" || program.conditions.includes(procedure);
    const refuse = (): never => fail(site.span, "a division of more than 32 bits is not supported here");
    const expressions = new WordExpressions(
      values,
      variables,
      statement,
      new Arithmetic(isPure ? undefined : out, refuse),
      rules.folds,
    );
    const assign = (target: Local, words: readonly Expression[]): void => {
      const parts = variables.ofLocal(target).words;
      const stable = words.map((word, index) =>
        parts.slice(0, index).some((part) => mentions(word, part)) ? out.keep(word) : word,
      );
      parts.forEach((part, index) => out.assign(part, stable[index], site));
    };
    switch (statement.kind) {
      case "assign":
        return assign(
          statement.target,
          expressions.words(statement.value, variables.ofLocal(statement.target).words.length),
        );
      case "store": {
        const cells = expressions.cells(statement.address as ir.Cell);
        const words = expressions
          .words(statement.value, cells.length)
          .map((word) => (cells.length > 1 ? out.keep(word) : word));
        return cells.forEach((cell, index) => out.store(cell, words[index], site));
      }
      case "choose":
        return out.add({ ...statement, target: variables.ofLocal(statement.target).words[0] });
      case "print":
        return out.add({
          ...statement,
          pieces: statement.pieces.flatMap((piece): (string | PrintedWords)[] =>
            typeof piece === "string" ? [piece] : printed(piece, expressions),
          ),
        });
      case "call":
      case "spawn": {
        const callee = ir.calleeOf(statement)!;
        const passed = statement.arguments.flatMap((value, index) =>
          expressions.words(value, variables.ofLocal(callee.parameters[index]).words.length),
        );
        const target = statement.target && variables.ofLocal(statement.target).words[0];
        if (rules.isHelper(callee)) return out.add({ ...statement, arguments: passed, target });
        out.add({ kind: "spawn", callee: statement.callee, arguments: passed, site });
        if (statement.kind === "spawn") return;
        const parts = statement.target ? variables.ofLocal(statement.target).words : [];
        const received = Array.from({ length: wordCount(resultRange(callee)) }, (_, index) =>
          statement.target ? (parts[index] ?? ir.temporary(ir.INT)) : undefined,
        );
        received.forEach((part, index) =>
          out.add({ kind: "primitive", name: index === 0 ? "receive" : "received", target: part, operands: [], site }),
        );
        const extension =
          target && resultRange(callee).lo < 0n
            ? ir.binary(">>", ir.variable(received.at(-1)!), ir.constant(31))
            : ir.constant(0);
        return parts.slice(received.length).forEach((part) => out.assign(part, extension));
      }
      case "return":
        if (!called.has(procedure))
          return out.add({ ...statement, value: statement.value && expressions.test(statement.value) });
        out.primitive(
          "send",
          ...expressions.words(statement.value ?? ir.constant(0), wordCount(resultRange(procedure))),
        );
        return out.add({ kind: "return", site });
      default:
        return out.add(ir.mapOperands(statement, (condition) => expressions.test(condition)));
    }
  };

  for (const procedure of program.procedures)
    ir.rewrite(procedure.body, (statement) =>
      ir.code(noted(statement.site), (out) => lower(statement, procedure, out)),
    );
  for (const procedure of program.procedures) {
    procedure.parameters = procedure.parameters.flatMap((local) => variables.ofLocal(local).words);
    procedure.result &&= called.has(procedure) ? undefined : ir.INT;
  }
  program.globals.length = 0;
  return called;
}

function printed({ value, format }: ir.PrintedValue, expressions: WordExpressions): PrintedWords[] {
  const range = expressions.rangeOf(value);
  const words = expressions.words(value, wordCount(range));
  const signed = range.lo < 0n || isWithin(range, INT_RANGE);
  return words.map((word, index) =>
    index === 0 ? { value: word, format, words: words.length, signed } : { value: word, format: "" },
  );
}
