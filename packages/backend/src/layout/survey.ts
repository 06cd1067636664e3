/** One walk over the program that gathers what the layout of memory depends on. */

import * as ir from "@c2pml/ir";
import type { Expression, Procedure, Program, Statement, Type } from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { dissect, extentsIn, type Footprint } from "../analysis/footprints.ts";
import { forEachWithLiveness } from "../analysis/liveness.ts";
import { gcd, keyOfExtent, lastOffset, type Extent } from "../analysis/offsets.ts";
import { allocationOf, DISGUISED, joinValues, MIXED, type MemoryObject, type Value } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { markOf } from "../checks/marks.ts";

export interface Traits {
  exposed?: boolean;
  disguised?: boolean;
  /** What the offsets of all pointers to it are multiples of; 0 if they are all 0. */
  unit: number;
  /** A pointer may stand before it, or further after it than just past its end. */
  loose?: boolean;
  freed?: boolean;
  /** A pointer to it is stored, given to a thread, or kept past its `free`. */
  outlived?: boolean;
  /** A pointer to it is passed to a call. */
  passed?: boolean;
  /** It may hold a pointer to an object that is allocated, which a collector would have to see. */
  holdsPointers?: boolean;
  /** The largest struct that it is accessed as, from its start. */
  accessedAs?: Type;
  readonly accesses: Map<string, Extent>;
}

export class Survey {
  /** The objects that must share a region. */
  readonly regions = new ir.Classes<MemoryObject>();
  /** The objects that must share a family, because one takes over the other's contents. */
  readonly families = new ir.Classes<MemoryObject>();
  /** Those that a statement can still lead to. The analysis may know of others, which are never read. */
  readonly globals: ReadonlySet<ir.Global | undefined>;
  showsPlaces = false;
  private readonly traits = new Map<MemoryObject, Traits>();
  private firstExposed?: MemoryObject;

  constructor(
    program: Program,
    private readonly values: Values,
  ) {
    this.globals = new Set(program.globals);
    for (const { initial } of program.globals) for (const { value } of initial) this.expression(value);
    for (const procedure of program.procedures) {
      for (const parameter of procedure.parameters) this.value(values.valueOfLocal(parameter), parameter.type);
      ir.forEachStatement(procedure.body, (statement) => this.statement(statement));
      this.lifetimes(procedure);
    }
    for (const object of values.objects)
      for (const { value, type } of values.contentsOf(object)) {
        this.value(value, type);
        this.mark(value, { outlived: true });
        if (value.objects.some(allocationOf)) this.of(object).holdsPointers = true;
      }
  }

  /** The objects that the program still mentions. */
  get objects(): MemoryObject[] {
    return this.values.objects.filter((object) => this.traits.has(object));
  }

  of(object: MemoryObject): Traits {
    return ir.remembered(this.traits, object, () => ({ unit: 0, accesses: new Map() }));
  }

  /** Integers from different regions must differ, so all that are exposed are one. Tells whether that was news. */
  expose(objects: readonly MemoryObject[]): boolean {
    if (objects.length === 0) return false;
    const news = !this.of(objects[0]).exposed;
    for (const object of objects) this.of(object).exposed = true;
    return this.regions.merge([(this.firstExposed ??= objects[0]), ...objects]) || news;
  }

  /** The program can tell where the exposed objects lie, and these too. */
  showPlaces(objects: readonly MemoryObject[]): void {
    this.showsPlaces = true;
    this.expose(objects);
  }

  private mark({ objects }: Pick<Value, "objects">, traits: Partial<Traits>): void {
    for (const object of objects) Object.assign(this.of(object), traits);
  }

  private value(value: Value, type: ir.ScalarType): void {
    if (value.objects.length === 0) return;
    this.mark(value, type.kind === "pointer" && value.flags & DISGUISED ? { disguised: true } : {});
    this.regions.merge(value.objects);
    if (type.kind !== "pointer" || value.flags & MIXED) this.expose(value.objects);
  }

  private statement(statement: Statement): void {
    const { values } = this;
    const target = ir.targetOf(statement);
    if (target) this.value(values.valueOfLocal(target), target.type);
    const operands = ir.operandsOf(statement);
    if (ir.isAccess(statement)) {
      const { base, terms } = dissect(operands.shift()!);
      operands.push(base, ...terms.map(({ index }) => index));
      this.access(statement, values.footprintOf(statement), base.type);
    }
    for (const operand of operands) this.expression(operand, statement);
    if (statement.kind === "free") this.mark(values.valueOf(statement.pointer, statement), { freed: true });
    else if ("arguments" in statement)
      for (const argument of statement.arguments)
        this.mark(
          values.valueOf(argument, statement),
          statement.kind === "call" ? { passed: true } : { outlived: true },
        );
    else if (statement.kind === "allocate") {
      const { contents } = statement;
      const own = values.objectOf(statement);
      const peers =
        values.options.reusesBlocks && statement.storage === "heap"
          ? values.valueOfLocal(statement.target).objects
          : [];
      const old = typeof contents === "string" ? [] : values.valueOf(contents, statement).objects;
      const others = [...old, ...peers];

      const related = [own, ...others.filter((other) => allocationOf(other)?.storage === "heap")];
      this.mark({ objects: related }, {});
      this.regions.merge(related);
      this.families.merge(related);
    }
  }

  private access(access: ir.MemoryAccess, footprint: Footprint, pointer: ir.ScalarType): void {
    if (access.kind === "probe" && access.purpose === "access") return;
    // What is known of a cell is kept by its place, so each thread's copy needs a place of its own.
    if (markOf(access)) this.mark(footprint, { passed: true });
    const type = pointer.kind === "pointer" && pointer.target.kind === "record" ? pointer.target : undefined;
    for (const object of footprint.objects) {
      const traits = this.of(object);
      for (const extent of extentsIn(object, footprint)) traits.accesses.set(keyOfExtent(extent), extent);
      const isLarger =
        type &&
        footprint.base.offsets.start === 0 &&
        type.size > (traits.accessedAs ? ir.sizeOf(traits.accessedAs) : 0);
      if (isLarger) traits.accessedAs = type;
    }
  }

  private expression(expression: Expression, at?: Statement): void {
    if (expression.kind === "constant" || expression.kind === "procedure") return;
    const valueOf = (part: Expression): Value => this.values.valueOf(part, at);
    if (expression.kind === "offset") {
      const { base, constant, terms } = dissect(expression);
      const value = valueOf(expression);
      for (const object of value.objects) {
        const traits = this.of(object);
        traits.unit = terms.reduce((unit, { scale }) => gcd(unit, scale), gcd(traits.unit, constant));
        traits.loose ||=
          constant < 0 ||
          terms.some(({ scale }) => scale < 0) ||
          value.offsets.start < 0 ||
          lastOffset(value.offsets) > object.size.hi;
      }
      for (const part of [base, ...terms.map(({ index }) => index)]) this.expression(part, at);
      return this.value(value, expression.type);
    }
    for (const child of ir.childrenOf(expression)) this.expression(child, at);
    if (expression.kind === "binary" && (ir.isComparison(expression.operator) || expression.operator === "distance"))
      this.value(joinValues(valueOf(expression.left), valueOf(expression.right)), expression.left.type);
    else if (expression.kind !== "binary" && expression.kind !== "unary")
      this.value(valueOf(expression), expression.type);
  }

  private lifetimes(procedure: Procedure): void {
    const { values } = this;
    const result = values.resultOf(procedure);
    if (procedure.result) this.value(result, procedure.result);
    this.mark({ objects: result.objects.filter((object) => object.procedure === procedure) }, { outlived: true });
    if (!ir.someStatement(procedure.body, (statement) => statement.kind === "free" && statement.storage === "stack"))
      return;
    forEachWithLiveness(graphOf(procedure.body), (statement, liveAfter) => {
      if (statement.kind !== "free" || statement.storage !== "stack") return;
      for (const object of values.valueOf(statement.pointer, statement).objects)
        for (const local of liveAfter)
          if (values.valueOfLocal(local).objects.includes(object)) this.of(object).outlived = true;
    });
  }
}
