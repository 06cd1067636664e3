/** Lowers the expressions of one statement: an address becomes the number that the layout gives it. */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Local, Statement } from "@c2pml/ir";
import { dissect, type Address } from "../analysis/footprints.ts";
import { between, isWithin, wrapped } from "../analysis/interval.ts";
import { lastOffset } from "../analysis/offsets.ts";
import { WILD, type Value } from "../analysis/value.ts";
import { loweredType } from "../layout/columns.ts";
import { addressOf, regionOf, slotOf, type Region } from "../layout/layout.ts";
import { reachBound } from "../layout/plan.ts";
import type { Context } from "./context.ts";

const long = (value: number): Expression => ir.constant(value, ir.LONG);

/** Gives each local the one that stands for it in the lowered program. */
export function loweredLocals({ values, layout }: Pick<Context, "values" | "layout">): (local: Local) => Local {
  return ir.renaming((local) => {
    const region = regionOf(layout, values.valueOfLocal(local).objects);
    const isBounded = region && !region.exposed;
    const range = isBounded ? between(-region.margin, region.endSlot * region.window - region.margin - 1) : local.range;
    return { type: loweredType(local.type), range, pinned: false };
  });
}

export class Operands {
  /** The conditions under which C evaluates the part being lowered. */
  private guards: Expression[] = [];

  constructor(
    readonly context: Context,
    readonly local: (local: Local) => Local,
    readonly at: Statement,
    readonly out: Code,
  ) {}

  valueOf(expression: Expression): Value {
    return this.context.values.valueOf(expression, this.at);
  }

  lower(expression: Expression): Expression {
    switch (expression.kind) {
      case "constant":
        return ir.constant(expression.value, loweredType(expression.type));
      case "indeterminate":
        return { ...expression, type: loweredType(expression.type) };
      case "variable":
        return ir.variable(this.local(expression.local));
      case "global": {
        const { pool, family } = this.context.layout.homes.get(this.context.values.objectOf(expression.global))!;
        return long(addressOf(family.region, pool, pool.firstSlot));
      }
      case "offset":
        return this.moved(expression);
      case "cast":
        return ir.cast(
          this.unsigned(expression.operand, expression.type.kind === "integer" && expression.type.bits > 64),
          loweredType(expression.type),
        );
      case "binary":
        return this.binary(expression);
      case "select": {
        const condition = this.lower(expression.condition);
        return ir.select(
          condition,
          this.guarded(condition, expression.then),
          this.guarded(ir.not(condition), expression.otherwise),
        );
      }
      default:
        return ir.mapChildren(expression, (child) => this.lower(child));
    }
  }

  private unsigned(expression: Expression, matters: boolean): Expression {
    const lowered = this.lower(expression);
    return matters && expression.type.kind === "pointer" ? ir.cast(lowered, ir.UNSIGNED_LONG) : lowered;
  }

  private guarded(condition: Expression, expression: Expression): Expression {
    this.guards.push(condition);
    const lowered = this.lower(expression);
    this.guards.pop();
    return lowered;
  }

  private binary(part: ir.Binary): Expression {
    const { operator, left, right } = part;
    if (operator === "&&" || operator === "||") {
      const first = this.lower(left);
      return ir.binary(operator, first, this.guarded(operator === "&&" ? first : ir.not(first), right));
    }
    const region =
      left.type.kind === "pointer"
        ? regionOf(
            this.context.layout,
            [left, right].flatMap((side) => this.valueOf(side).objects),
          )
        : undefined;
    const isOrdered = !["==", "!=", "distance"].includes(operator) && (region?.exposed ?? true);
    const [a, b] = [this.unsigned(left, isOrdered), this.unsigned(right, isOrdered)];
    const plain =
      operator === "distance"
        ? ir.binary("*", ir.binary("-", a, b), long(region?.unit ?? 1))
        : ir.binary(operator, a, b);
    return this.context.order.apply({ part, at: this.at, guards: this.guards }, [a, b], plain, this.out);
  }

  private moved(expression: ir.Offset): Expression {
    const { base, constant, terms } = dissect(expression);
    const value = this.valueOf(expression);
    const region = regionOf(this.context.layout, this.valueOf(base).objects);
    const unit = region?.unit ?? 1;
    const from = this.lower(base);
    const step = (sum: Expression, { index, scale }: Address["terms"][number]): Expression =>
      ir.binary(
        scale < 0 ? "-" : "+",
        sum,
        ir.binary("*", ir.cast(this.lower(index), ir.LONG), long(Math.abs(scale) / unit)),
      );
    const to = ir.plus(terms.reduce(step, from), constant / unit);
    if (region && !staysInWindow(value, region) && this.at.kind !== "await") this.checkWindow(from, to, region);
    return to;
  }

  /** A pointer that left its window would seem to point into another object. */
  private checkWindow(from: Expression, to: Expression, region: Region): void {
    const { margin, exposed, firstSlot, endSlot } = region;
    const slot = slotOf(from, region);
    const isNumber = exposed ? [ir.binary("<", slot, long(firstSlot)), ir.binary(">=", slot, long(endSlot))] : [];
    const stays = ir.or(...this.guards.map(ir.not), ...isNumber, ir.equals(slotOf(to, region), slot));
    const bound = reachBound(this.context);
    if (bound.next !== undefined && margin > 0)
      this.out.limit(stays, "how far a pointer may move from its object", bound);
    else this.out.check(stays, "out-of-bounds", "a pointer is moved far outside its object");
  }
}

function staysInWindow({ offsets, numbers, flags }: Value, { window, margin, slack, unit, exposed }: Region): boolean {
  const inside = between(slack - margin * unit, (window - margin) * unit - slack - 1);
  const nullStays = exposed || isWithin(wrapped(numbers, ir.LONG), inside);
  return nullStays && !(flags & WILD) && isWithin(between(offsets.start, lastOffset(offsets)), inside);
}
