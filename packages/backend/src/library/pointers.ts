/**
 * Lowers the expressions of a library. A pointer that only ever leads to whole objects of one heap is the number of a
 * slot. Any other is an address, an `int` of three parts, and a value is converted where it moves between the two:
 *
 *     &stack->hazards[i]   ⟶   STACK_BASE + stack * 65536 + 8 + i * 8
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Local, Procedure, ScalarType, Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dissect } from "../analysis/footprints.ts";
import { between, isEmpty, isWithin, rangeOf, wrapped } from "../analysis/interval.ts";
import { rangeOfForm, type Form, type Heap, type Heaps } from "./heaps.ts";
import { builtin } from "./macros.ts";
import type { Order } from "./order.ts";

export const [SLOT_BITS, HEAP_BITS] = [16, 24];
const MOST_ADDRESSED = 127;

export interface Lowered {
  readonly value: Expression;
  readonly form: Form;
}

/** What is the same in all statements: the forms of locals and results, and the numbers of the heaps. */
export class Pointers {
  readonly local: (local: Local) => Local;
  private readonly bases = new Map<Heap, { readonly name: string; readonly value: number }>();
  private readonly starts = new Map<Heap, Expression>();

  constructor(readonly heaps: Heaps) {
    this.local = ir.renaming((local) => ({
      type: typeInModel(local.type),
      range: rangeOfForm(this.formOf(local)),
      pinned: false,
    }));
  }

  formOf(local: Local): Form {
    return this.heaps.formOf(this.heaps.values.valueOfLocal(local), local.type);
  }

  resultOf(procedure: Procedure): Form {
    return this.heaps.formOf(this.heaps.values.resultOf(procedure), procedure.result ?? ir.INT);
  }

  /** The address of slot 0, and the macro for it. */
  base(heap: Heap): { readonly name: string; readonly value: number } {
    return ir.remembered(this.bases, heap, () => {
      const { macros } = this.heaps;
      const { elements } = heap;
      const room = reachOf(heap);
      if (this.bases.size === MOST_ADDRESSED)
        fail(heap.span, `a library model can hold the addresses of ${MOST_ADDRESSED} variables and types`);
      if (elements) elements.length.most = Math.floor((room - elements.fixed) / elements.stride);
      if (elements ? elements.length.value > elements.length.most : ir.sizeOf(heap.type) > room)
        fail(heap.span, `a library model cannot hold a pointer into an object of more than ${room} bytes`);
      const [name, number] = [macros.name(heap.name, "base"), this.bases.size + 1];
      macros.hasAddresses = true;
      macros.definitions.push(`${name} (${number} << ${HEAP_BITS})`);
      return { name, value: number << HEAP_BITS };
    });
  }

  /** Defines `TYPE_address(slot)`, for a driver to pass an object as a `void *`. */
  offerAddress(heap: Heap): void {
    const { definitions } = this.heaps.macros;
    const definition = `${heap.name}_address(slot) (${this.base(heap).name} + (slot) * ${2 ** SLOT_BITS})`;
    if (!definitions.includes(definition)) definitions.push(definition);
  }

  address(heap: Heap, slot: Expression = ir.constant(0)): Expression {
    const base = ir.remembered(this.starts, heap, () => builtin(this.base(heap).name, MOST_ADDRESSED << HEAP_BITS));
    return ir.binary("+", base, ir.binary("*", slot, ir.constant(2 ** SLOT_BITS)));
  }

  /** `type` is that of the result in C. */
  convert({ value, form: from }: Lowered, to: Form, type: ScalarType, out: Code): Expression {
    if (from === to || from === "null" || value.kind === "indeterminate") return ir.cast(value, typeInModel(type));
    if (typeof from === "object") {
      if (typeof to === "object" || to === "null") return value;
      return ir.cast(ir.select(value, this.address(from, value), ir.constant(0)), typeInModel(type));
    }
    if (to === "number") return ir.cast(value, type);
    const address = ir.cast(value, ir.INT);
    if (to !== "address") return slotIn(address);
    const narrowest = value.kind === "cast" && ir.arithmeticType(value.type).bits >= 64 ? value.operand : value;
    if (!isWithin(rangeOf(narrowest.type), rangeOf(ir.INT))) out.limit(fitsInt(value), "the 32 bits of a pointer");
    return address;
  }
}

/** How far a pointer may move from the start of its object without seeming to lead into another. */
function reachOf({ slots }: Pick<Heap, "slots">): number {
  return 2 ** ((slots ? SLOT_BITS : HEAP_BITS) - 1) - 1;
}

/** Whether an integer, taken as a `long`, has the value of its lowest word. It asks for no comparison of 64 bits. */
export function fitsInt(value: Expression): Expression {
  const wide = ir.cast(value, ir.LONG);
  const high = ir.cast(ir.binary(">>", wide, ir.constant(32)), ir.INT);
  return ir.equals(high, ir.binary(">>", ir.cast(wide, ir.INT), ir.constant(31)));
}

export function typeInModel(type: ScalarType): ir.IntegerType {
  return type.kind === "pointer" ? ir.INT : type;
}

export function slotIn(address: Expression): Expression {
  return ir.binary("&", ir.binary(">>", address, ir.constant(SLOT_BITS)), ir.constant(255));
}

/** The operands of one statement. */
export class Operands {
  constructor(
    readonly pointers: Pointers,
    readonly at: Statement,
    readonly out: Code,
    private readonly self: () => Expression,
    private readonly order: Order,
  ) {}

  /** In whatever form it has. It is 0 exactly if the value is. */
  lower(expression: Expression): Lowered {
    const { pointers } = this;
    const { type } = expression;
    const number = (value: Expression): Lowered => ({ value, form: "number" });
    const plainForm = type.kind === "integer" ? "number" : "null";
    switch (expression.kind) {
      case "constant": {
        if (type.kind === "integer" || expression.value === 0n)
          return { value: ir.constant(expression.value, typeInModel(type)), form: plainForm };
        const bits = number(ir.constant(expression.value, ir.LONG));
        return { value: pointers.convert(bits, "address", type, this.out), form: "address" };
      }
      case "indeterminate":
        return { value: { ...expression, type: typeInModel(type) }, form: plainForm };
      case "variable":
        return { value: ir.variable(pointers.local(expression.local)), form: pointers.formOf(expression.local) };
      case "self":
        return number(this.self());
      case "global": {
        const heap = pointers.heaps.of(pointers.heaps.values.objectOf(expression.global))!;
        return { value: pointers.address(heap, this.slotOfVariable(heap)), form: "address" };
      }
      case "offset":
        return { value: this.moved(expression), form: "address" };
      case "cast": {
        const form = type.kind === "integer" ? "number" : "address";
        return { value: this.as(expression.operand, form, type), form };
      }
      case "select": {
        const form = pointers.heaps.formOf(pointers.heaps.values.valueOf(expression, this.at), type);
        const [then, otherwise] = [expression.then, expression.otherwise].map((arm) => this.as(arm, form));
        return { value: ir.select(this.lower(expression.condition).value, then, otherwise), form };
      }
      case "binary":
        return number(this.binary(expression));
      default:
        return number(ir.mapChildren(expression, (child) => this.lower(child).value));
    }
  }

  as(expression: Expression, form: Form, type = expression.type): Expression {
    return this.pointers.convert(this.lower(expression), form, type, this.out);
  }

  slotOfVariable({ slots }: Heap): Expression {
    return slots ? this.self() : ir.constant(0);
  }

  private binary(part: ir.Binary): Expression {
    const { operator, left, right } = part;
    const [a, b] = [this.lower(left), this.lower(right)];
    const among = this.order.heapsOf(part, this.at);
    const isAlike = a.form === b.form || a.form === "null" || b.form === "null";
    const isDirect = a.form === "number" || (isAlike && operator !== "distance" && among.length === 0);
    if (operator === "&&" || operator === "||") return ir.binary(operator, a.value, b.value);
    const [x, y] = [a, b].map((side) =>
      isDirect ? side.value : this.pointers.convert(side, "address", left.type, this.out),
    );
    const plain = operator === "distance" ? ir.cast(ir.binary("-", x, y), ir.LONG) : ir.binary(operator, x, y);
    return among.length > 0 ? this.order.apply(plain, part, [x, y], among, this.out) : plain;
  }

  private moved(expression: ir.Offset): Expression {
    const { heaps } = this.pointers;
    const { base, constant, terms } = dissect(expression);
    const { objects, numbers } = heaps.values.valueOf(base, this.at);
    const reach = reachOf(heaps.among(objects).find(({ slots }) => slots) ?? {});
    const reason = "how far a pointer may move from its object";
    this.out.limit(ir.constant(Number(Math.abs(constant) <= reach)), reason);
    const from = this.lower(base);
    const start =
      typeof from.form === "object" && isEmpty(numbers)
        ? this.pointers.address(from.form, from.value)
        : this.pointers.convert(from, "address", base.type, this.out);
    return terms.reduce(
      (sum, { index, scale }) => {
        const value = this.lower(index).value;
        const most = Math.floor(reach / Math.max(Math.abs(scale), 1));
        const isAtMost = (a: Expression, b: Expression): Expression =>
          ir.binary("<=", ir.cast(a, ir.LONG), ir.cast(b, ir.LONG));
        if (!isWithin(wrapped(heaps.values.valueOf(index, this.at).numbers, ir.LONG), between(-most, most)))
          this.out.limit(ir.and(isAtMost(ir.constant(-most), value), isAtMost(value, ir.constant(most))), reason);
        return ir.binary("+", sum, ir.binary("*", ir.cast(value, ir.INT), ir.constant(scale)));
      },
      ir.plus(start, constant),
    );
  }
}
