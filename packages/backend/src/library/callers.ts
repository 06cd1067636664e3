/**
 * Gives a library the one caller that stands for all. It is analysed and never printed, so whatever the analyses find
 * holds for every driver:
 *
 *     any_caller() { queues += calloc(…); queues->head = nodes; nodes += queues->head; enqueue(queues, any int); … }
 *
 * For each type there is a pool of the pointers that a caller can hold: its own objects, what functions return, and
 * what it can read from those objects. It passes any of them, and writes any value to any member.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global, Procedure, Program, ScalarType, Type } from "@c2pml/ir";
import { leavesOf, rowOf } from "../analysis/leaves.ts";
import { indexing, isHidden, keyOf, typesBehindVoid } from "./types.ts";

const MANY = 2 ** 31 - 1;
/** More elements than the object of any caller has. */
const ELEMENTS = 2 ** 14;

/** A number of which the value analysis knows nothing, whatever type it is cast to. */
export function anyNumber(out: Code): Expression {
  const factor = ir.cast(out.choose(MANY), ir.integerType(128, false));
  return out.let(
    "any",
    [1, 2, 3, 4].reduce((product) => ir.binary("*", product, factor), factor),
  );
}

export function anyCaller(program: Program, functions: readonly Procedure[]): Procedure {
  const out = new ir.Code(ir.siteAt(functions[0].span));
  const number = anyNumber(out);
  const perhaps = (write: () => void): void => out.if(out.choose(2), write);
  const indexed = indexing(program);
  const pools = new Map<string, { readonly global: Global; readonly type: Type; readonly isArray: boolean }>();
  const poolOf = (type: Type, isArray: boolean): Global =>
    ir.remembered(pools, `${keyOf(type)} ${isArray}`, () => ({
      global: { ...ir.ghost("pool", ir.pointerTo(type), out.site), storage: "static" as const },
      type,
      isArray,
    })).global;
  let callbacks: readonly Procedure[] | undefined;
  let behindVoid: readonly Type[] | undefined;

  const anyValue = (type: ScalarType, isArray: boolean): Expression => {
    if (type.kind === "integer") return ir.cast(number, type);
    const { target } = type;
    if (target.kind === "function") {
      const pointer = out.let(undefined, ir.constant(0, type));
      for (const callback of (callbacks ??= callbacksOf(program, functions)))
        if (signatureKey(callback.signature) === signatureKey(target))
          perhaps(() => out.place({ kind: "assign", target: pointer.local, value: ir.procedureAddress(callback) }));
      return pointer;
    }
    if (target.kind !== "void" && ir.sizeOf(target) > 0) return out.read(undefined, poolOf(target, isArray));
    const value = out.let(undefined, ir.cast(ir.cast(number, ir.INT), type));
    const take = (pool: Global): void => perhaps(() => out.assign(value.local, out.read(undefined, pool)));
    take(poolOf(ir.VOID, false));
    for (const inner of (behindVoid ??= typesBehindVoid(program))) take(poolOf(inner, indexed.hasType(inner)));
    return value;
  };
  const kept: Expression[] = [];
  const overwrite = (start: Expression, type: Type, pointers: boolean): void => {
    for (const leaf of leavesOf(type, ir.sizeOf(type) + (isFlexible(type) ? ELEMENTS : 0))) {
      if (isHidden(leaf) || (leaf.type?.kind === "pointer" && !pointers)) continue;
      const scalar = leaf.type ?? ir.BYTE;
      const terms = [...leaf.offsets.terms, ...(leaf.type ? [] : [{ stride: 1, count: leaf.size }])];
      perhaps(() => {
        const address = terms.reduce(
          (base, { stride, count }) => ir.offset(base, out.choose(count), stride, ir.pointerTo(scalar)),
          ir.offset(start, ir.constant(leaf.offsets.start), 1, ir.pointerTo(scalar)),
        );
        out.store(address, anyValue(scalar, scalar.kind === "pointer" && indexed.hasType(scalar.target)));
        if (scalar.kind === "pointer" && scalar.target.kind === "record")
          kept.push(out.load(ir.temporary(scalar), address, ""));
      });
    }
  };

  for (const procedure of functions)
    perhaps(() => {
      const values = procedure.parameters.map((local) => anyValue(local.type, indexed.hasLocal(local)));
      const target = procedure.result && ir.temporary(procedure.result);
      out.place({ kind: "call", target, callee: ir.procedureAddress(procedure), arguments: values });
      if (target?.type.kind === "pointer") kept.push(ir.variable(target));
    });
  for (const global of program.globals)
    if (global.storage !== "ghost" && !global.span.file.bundled) overwrite(ir.addressOf(global), global.type, false);
  // Writing to the objects of one pool may start another, which this loop then comes to.
  for (const { global, type, isArray } of pools.values()) {
    if (type.kind === "void") continue;
    const [target, size] = [ir.temporary(ir.pointerTo(type)), ir.sizeOf(type)];
    const more = isArray || isFlexible(type) ? ir.cast(out.choose(ELEMENTS), ir.UNSIGNED_LONG) : undefined;
    const bytes = more ? ir.binary("*", ir.plus(more, 1), ir.constant(size, more.type)) : undefined;
    const whole = bytes ?? ir.constant(size, ir.UNSIGNED_LONG);
    out.place({ kind: "allocate", target, size: whole, storage: "heap", type, contents: "zero" });
    out.set(global, [], ir.variable(target));
    const first = out.read(undefined, global);
    overwrite(isArray ? ir.offset(first, out.choose(ELEMENTS), size, ir.pointerTo(type)) : first, type, true);
  }
  for (const pointer of kept) {
    const { target } = pointer.type as ir.PointerType;
    const key = keyOf(ir.sizeOf(target) > 0 ? target : ir.VOID);
    for (const { global, type } of pools.values()) if (keyOf(type) === key) out.set(global, [], pointer);
  }
  return out.procedure("harness", "any_caller");
}

/** A caller can name the external functions, and come by any other whose address the library takes. */
function callbacksOf({ procedures, globals }: Program, functions: readonly Procedure[]): Procedure[] {
  const values = [
    ...globals.flatMap(({ initial }) => initial.map(({ value }) => value)),
    ...procedures
      .flatMap(({ body }) => ir.allStatements(body))
      .flatMap((statement) => ("arguments" in statement ? statement.arguments : ir.operandsOf(statement))),
  ];
  const known = new Set(functions);
  for (const value of values) ir.forEachPart(value, (part) => part.kind === "procedure" && known.add(part.procedure));
  return procedures.filter((procedure) => known.has(procedure) && procedure.origin === "user");
}

function signatureKey({ result, parameters }: ir.FunctionType): string {
  return [result, ...parameters].map(keyOf).join();
}

/** Whether it is a struct that ends in an array of no fixed length. */
export function isFlexible(type: Type): boolean {
  return type.kind === "record" && type.size > 0 && rowOf(type, 2 * type.size).count === 1;
}
