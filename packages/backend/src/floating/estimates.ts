/**
 * Libraries differ in the last digits of `log`, `pow` and their like, so no verdict may rest on one. Where such a value
 * is only stored, computed with or printed, the model does without it. Anywhere else it is an error:
 *
 *     s->entropy = log(n); print(s->entropy);   ⟶   s->entropy = 0; print("?");
 *
 * A trace is told from the program as it was given, where the interpreter has an estimate.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Floating, Local, Procedure, Site, Statement } from "@c2pml/ir";
import { fail, placeOf } from "@c2pml/source";
import { VALUES } from "../analysis/facts.ts";
import type { Footprint } from "../analysis/footprints.ts";
import { overlaps } from "../analysis/offsets.ts";
import type { MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import type { Pass } from "../pass.ts";
import { COMPUTES, hasOperations } from "./lower.ts";

const isEstimate = (part: Expression): part is Floating => part.kind === "floating" && ir.isInexact(part.operator);

export const estimates: Pass = {
  name: "estimates",
  summary: "does without the results of inexact functions such as `log`, and reports those that decide something",
  preserves: [VALUES],
  run(unit) {
    const { program, config } = unit;
    if (!hasOperations(program)) return;
    unit.set(COMPUTES, true);
    const holdsOne = (statement: Statement): boolean => ir.someOperandPart(statement, isEstimate);
    if (!program.procedures.some(({ body }) => ir.someStatement(body, holdsOne))) return;

    const values = unit.get(VALUES);
    const spread = new Spread(values, program, !!config.simulation);
    const without = (operand: Expression): Expression =>
      ir.substitute(operand, (part) => (isEstimate(part) ? ir.constant(0, part.type) : undefined));
    const shown = (piece: string | ir.PrintedValue): string | ir.PrintedValue =>
      typeof piece !== "string" && spread.sourceOf(piece.value) ? "?" : piece;
    for (const { body } of program.procedures)
      ir.rewrite(body, (statement) => {
        if (statement.kind === "print")
          return values.share({ ...statement, pieces: statement.pieces.map(shown) }, statement);
        return holdsOne(statement) ? values.share(ir.mapOperands(statement, without), statement) : undefined;
      });
  },
};

/** The driver of a library model can read whatever the library stores or returns. */
export const noEstimates: Pass = {
  ...estimates,
  summary: "reports the inexact functions, such as `log`",
  run(unit) {
    if (!hasOperations(unit.program)) return;
    unit.set(COMPUTES, true);
    for (const statement of unit.program.procedures.flatMap(({ body }) => ir.allStatements(body)))
      for (const operand of ir.operandsOf(statement))
        ir.forEachPart(operand, (part) => isEstimate(part) && fail(statement.site.span, refusalOf(part.operator)));
  },
};

function refusalOf(operator: string): string {
  return `'${operator}' is not modelled, since C libraries round it differently`;
}

interface Source {
  readonly operator: string;
  readonly site: Site;
}

/** Follows estimates through variables, memory, calls and results, and fails at the first that is used otherwise. */
class Spread {
  /** A procedure stands for its result. */
  private readonly held = new Map<Local | Procedure, Source>();
  private readonly stored = new Map<MemoryObject, Map<Statement, readonly [Footprint, Source]>>();
  private site!: Site;
  private changed = false;

  constructor(
    private readonly values: Values,
    private readonly program: ir.Program,
    private readonly outputCounts: boolean,
  ) {
    do {
      this.changed = false;
      for (const procedure of program.procedures)
        ir.forEachStatement(procedure.body, (statement) => this.follow(statement, procedure));
    } while (this.changed);
  }

  sourceOf(value: Expression): Source | undefined {
    if (isEstimate(value)) return { operator: value.operator, site: this.site };
    if (value.kind === "variable") return this.held.get(value.local);
    return ir.childrenOf(value).reduce<Source | undefined>((found, child) => found ?? this.sourceOf(child), undefined);
  }

  private follow(statement: Statement, procedure: Procedure): void {
    const { values } = this;
    this.site = statement.site;
    if (ir.isAccess(statement)) this.decide(statement.address);
    if (statement.kind === "assign") return this.hold(statement.target, this.sourceOf(statement.value));
    if (statement.kind === "store") {
      const [source, footprint] = [this.sourceOf(statement.value), values.footprintOf(statement)];
      if (source) for (const object of footprint.objects) this.store(object, statement, [footprint, source]);
      return;
    }
    if (statement.kind === "load" || statement.kind === "await" || statement.kind === "acquire") {
      const footprint = values.footprintOf(statement);
      for (const object of footprint.objects)
        for (const [written, source] of this.stored.get(object)?.values() ?? []) {
          if (!overlaps(written, footprint)) continue;
          if (statement.kind === "load") this.hold(statement.target, source);
          else this.refuse(source);
        }
    } else if (statement.kind === "allocate" && typeof statement.contents !== "string") {
      for (const old of values.valueOf(statement.contents, statement).objects)
        for (const [store, entry] of this.stored.get(old) ?? []) this.store(values.objectOf(statement), store, entry);
    } else if (statement.kind === "call" || statement.kind === "spawn") {
      const callee = ir.calleeOf(statement)!;
      statement.arguments.forEach((value, at) => this.hold(callee.parameters[at], this.sourceOf(value)));
      return this.hold(statement.target, statement.kind === "call" ? this.held.get(callee) : undefined);
    } else if (statement.kind === "return" && statement.value && !this.program.conditions.includes(procedure)) {
      return this.hold(procedure, this.sourceOf(statement.value));
    } else if (statement.kind === "print" && !this.outputCounts) return;
    for (const operand of ir.operandsOf(statement)) this.decide(operand);
  }

  private hold(holder: Local | Procedure | undefined, source: Source | undefined): void {
    if (!holder || !source || this.held.has(holder)) return;
    this.held.set(holder, source);
    this.changed = true;
  }

  private store(object: MemoryObject, store: Statement, entry: readonly [Footprint, Source]): void {
    const stores = ir.remembered(this.stored, object, () => new Map());
    this.changed ||= !stores.has(store);
    stores.set(store, entry);
  }

  private decide(value: Expression): void {
    const source = this.sourceOf(value);
    if (source) this.refuse(source);
  }

  private refuse({ operator, site }: Source): never {
    const { file, line } = placeOf(this.site.span);
    return fail(site.span, `${refusalOf(operator)}, and ${file}:${line} depends on its result`);
  }
}
