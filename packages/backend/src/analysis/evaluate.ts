/** Computes what is known of an expression from what is known of its variables, and learns from conditions. */

import {
  arithmeticType,
  computeFloating,
  INT,
  isComparison,
  isInexact,
  isTruthValue,
  LONG,
  not,
  UNSIGNED_LONG,
  wrap,
  type Binary,
  type Cell,
  type ComparisonOperator,
  type Expression,
  type Floating,
  type Global,
  type Local,
  type Procedure,
  type ScalarType,
} from "@c2pml/ir";
import * as interval from "./interval.ts";
import { added, alignedDown, scaled } from "./offsets.ts";
import {
  DISGUISED,
  isNothing,
  joinValues,
  MIXED,
  NOTHING,
  numeric,
  pointerInto,
  promisedAlignment,
  unionOf,
  UNWRITTEN,
  WILD,
  type MemoryObject,
  type Value,
} from "./value.ts";

export type Environment = Map<Local, Value>;

/** On x86-64 the bits above these are 0 in every address of a program. */
export const ADDRESS_BITS = 47;
const ADDRESSES = interval.between(1, 2 ** ADDRESS_BITS - 1);
/** Offsets are followed through tags and masks up to this, also where an object is aligned to less. */
const TAG_ROOM = 64;
const SMALL = interval.between(-(2 ** 31), 2 ** 31);
const MIRRORED = { "==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;
const NEGATED = { "==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;

/** The value that has the same bits in another type. */
export function converted(value: Value, from: ScalarType, to: ScalarType): Value {
  if (from === to || (from.kind === "pointer" && to.kind === "pointer")) return value;
  if (value.objects.length === 0) {
    const numbers = interval.wrapped(value.numbers, to);
    return numbers === value.numbers ? value : numeric(numbers, value.flags);
  }
  const numbers = interval.wrapped(
    from.kind === "pointer" ? interval.hull(value.numbers, ADDRESSES) : value.numbers,
    to,
  );
  const cut = arithmeticType(to).bits < 32 ? WILD | DISGUISED : 0;
  return { ...value, numbers, flags: value.flags | MIXED | cut };
}

/** Whether the scalar may be true, and whether it may be false. */
export function outcomes(value: Value, type: ScalarType): [boolean, boolean] {
  return [mayHold(value, type), mayFail(value)];
}

function mayHold({ numbers, objects }: Value, type: ScalarType): boolean {
  return (objects.length > 0 && type.kind === "pointer") || !interval.isWithin(numbers, interval.ZERO);
}

function mayFail({ numbers }: Value): boolean {
  return numbers.lo <= 0n && numbers.hi >= 0n;
}

/** What is known of a local. */
export function lookUp(local: Local, known: Environment): Value {
  return known.get(local) ?? numeric(local.range ?? interval.ZERO);
}

function truthValue(holds: boolean, fails: boolean, flags: number): Value {
  return numeric({ lo: fails ? 0n : 1n, hi: holds ? 1n : 0n }, flags & UNWRITTEN);
}

export class Evaluator {
  constructor(
    private readonly objectOf: (origin: Global | Procedure) => MemoryObject,
    private readonly read: (cell: Cell) => Value,
  ) {}

  evaluate(expression: Expression, known: Environment): Value {
    switch (expression.kind) {
      case "constant":
        return numeric({ lo: expression.value, hi: expression.value });
      case "indeterminate":
        return numeric(interval.ZERO, UNWRITTEN);
      case "variable":
        return lookUp(expression.local, known);
      case "self":
        return numeric(interval.between(1, 255));
      case "cell":
        return this.read(expression);
      case "global":
        return pointerInto(this.objectOf(expression.global));
      case "procedure":
        return pointerInto(this.objectOf(expression.procedure));
      case "offset":
        return this.moved(this.evaluate(expression.base, known), expression.index, expression.scale, known);
      case "cast":
        return converted(this.evaluate(expression.operand, known), expression.operand.type, expression.type);
      case "unary": {
        const operand = this.evaluate(expression.operand, known);
        if (expression.operator === "!")
          return truthValue(mayFail(operand), mayHold(operand, expression.operand.type), operand.flags);
        const from = interval.between(expression.operator === "-" ? 0 : -1);
        const numbers = interval.wrapped(interval.arithmetic("-", from, operand.numbers, 0), expression.type);
        return { ...operand, numbers, flags: operand.flags | (operand.objects.length > 0 ? WILD | DISGUISED : 0) };
      }
      case "binary":
        return this.binary(expression, known);
      case "floating":
        return floatingResult(
          expression,
          expression.operands.map((operand) => this.evaluate(operand, known)),
        );
      case "select": {
        const condition = this.evaluate(expression.condition, known);
        const value = joinValues(
          mayHold(condition, expression.condition.type) ? this.evaluate(expression.then, known) : NOTHING,
          mayFail(condition) ? this.evaluate(expression.otherwise, known) : NOTHING,
        );
        return { ...value, flags: value.flags | (condition.flags & UNWRITTEN) };
      }
    }
  }

  /** The pointer `base + index * scale`. */
  moved(base: Value, index: Expression, scale: number, known: Environment): Value {
    const count = converted(this.evaluate(index, known), index.type, LONG);
    if (isNothing(count)) return NOTHING;
    const bytes = interval.arithmetic("*", count.numbers, interval.between(scale), 64);
    const numbers = interval.wrapped(interval.arithmetic("+", base.numbers, bytes, 64), UNSIGNED_LONG);
    const flags = base.flags | (count.flags & UNWRITTEN);
    // `(char *)0 + address` is a way to write a cast.
    if (base.objects.length === 0 && scale === 1) return { ...count, numbers, flags: flags | count.flags };
    return { numbers, objects: base.objects, offsets: added(base.offsets, scaled(count.numbers, scale)), flags };
  }

  private binary({ operator, left, right, type }: Binary, known: Environment): Value {
    const [a, b] = [this.evaluate(left, known), this.evaluate(right, known)];
    const flags = a.flags | b.flags;
    if (operator === "&&" || operator === "||") {
      const [aHolds, aFails, bHolds, bFails] = [mayHold(a, left.type), mayFail(a), mayHold(b, right.type), mayFail(b)];
      return operator === "&&"
        ? truthValue(aHolds && bHolds, aFails || bFails, flags)
        : truthValue(aHolds || bHolds, aFails && bFails, flags);
    }
    if (operator === "distance") return numeric(distance(a, b), flags & UNWRITTEN);
    if (isComparison(operator))
      return truthValue(mayCompare(operator, a, b, left.type), mayCompare(NEGATED[operator], a, b, left.type), flags);
    const numbers = interval.wrapped(interval.arithmetic(operator, a.numbers, b.numbers, type.bits), type);
    if (a.objects.length + b.objects.length === 0) return numeric(numbers, flags & UNWRITTEN);
    return withAddress(operator, a, b, numbers, type.bits);
  }

  /** Narrows what is known to the runs in which the condition holds. False if there are none. */
  assume(condition: Expression, known: Environment): boolean {
    if (condition.kind === "binary" && isComparison(condition.operator)) {
      const [a, b] = [this.evaluate(condition.left, known), this.evaluate(condition.right, known)];
      if (!mayCompare(condition.operator, a, b, condition.left.type)) return false;
      this.narrow(condition.left, condition.operator, b, known);
      this.narrow(condition.right, MIRRORED[condition.operator], a, known);
      return true;
    }
    if (!mayHold(this.evaluate(condition, known), condition.type)) return false;
    if (condition.kind === "cast" && isTruthValue(condition.operand)) return this.assume(condition.operand, known);
    if (condition.kind === "binary" && condition.operator === "&&")
      return this.assume(condition.left, known) && this.assume(condition.right, known);
    if (condition.kind === "unary" && condition.operator === "!") {
      const { operand } = condition;
      if (operand.kind === "binary" && operand.operator === "||")
        return this.assume(not(operand.left), known) && this.assume(not(operand.right), known);
      this.narrow(operand, "==", numeric(interval.ZERO), known);
    } else this.narrow(condition, "!=", numeric(interval.ZERO), known);
    return true;
  }

  private narrow(expression: Expression, operator: ComparisonOperator, other: Value, known: Environment): void {
    if (
      expression.kind === "cast" &&
      expression.type.kind === "integer" &&
      expression.operand.type.kind === "integer"
    ) {
      if (interval.isWithin(this.evaluate(expression.operand, known).numbers, interval.rangeOf(expression.type)))
        this.narrow(expression.operand, operator, other, known);
    }
    if (expression.kind !== "variable") return;
    const value = this.evaluate(expression, known);
    const isNull = other.objects.length === 0 && interval.isWithin(other.numbers, interval.ZERO);
    if (expression.type.kind === "pointer" && !(isNull && (operator === "==" || operator === "!="))) return;
    const numbers = interval.satisfying(operator, value.numbers, other.numbers);
    known.set(
      expression.local,
      isNull && operator === "=="
        ? numeric(numbers, value.flags & UNWRITTEN)
        : { numbers, objects: value.objects, offsets: value.offsets, flags: value.flags },
    );
  }
}

/** The bits of a result are known only if those of its operands are. An address may survive being a `double`. */
function floatingResult(operation: Floating, operands: readonly Value[]): Value {
  if (operands.some(isNothing)) return NOTHING;
  const { flags, objects, offsets } = operands.reduce((all, operand) => joinValues(all, operand));
  const isKnown = objects.length === 0 && operands.every(({ numbers }) => numbers.lo === numbers.hi);
  if (isKnown && !isInexact(operation.operator)) {
    const bits = computeFloating(
      operation,
      operands.map(({ numbers }) => numbers.lo),
    );
    return numeric(interval.between(wrap(bits, operation.type)), flags & UNWRITTEN);
  }
  if (isTruthValue(operation)) return truthValue(true, true, flags);
  const numbers = interval.rangeOf(operation.type);
  if (objects.length === 0) return numeric(numbers, flags & UNWRITTEN);
  return { numbers, objects, offsets, flags: flags | WILD | DISGUISED };
}

function mayCompare(operator: ComparisonOperator, a: Value, b: Value, type: ScalarType): boolean {
  return !interval.isEmpty(interval.satisfying(operator, asNumbers(a, type), asNumbers(b, type)));
}

function asNumbers({ numbers, objects }: Value, type: ScalarType): interval.Interval {
  return objects.length > 0 && type.kind === "pointer" ? interval.hull(numbers, ADDRESSES) : numbers;
}

function distance(a: Value, b: Value): interval.Interval {
  if (a.objects.length + b.objects.length === 0)
    return interval.wrapped(interval.arithmetic("-", a.numbers, b.numbers, 64), LONG);
  return (a.flags | b.flags) & MIXED || a.objects.length * b.objects.length === 0 ? interval.rangeOf(LONG) : SMALL;
}

/** Arithmetic on an integer that holds an address. Adding and tagging keep track of the offsets; the rest cannot. */
function withAddress(
  operator: Binary["operator"],
  a: Value,
  b: Value,
  numbers: interval.Interval,
  bits: number,
): Value {
  const [address, other] = a.objects.length > 0 ? [a, b] : [b, a];
  const flags = a.flags | b.flags;
  const lost = (hidden: number): Value => ({
    ...address,
    numbers,
    objects: unionOf(a.objects, b.objects),
    flags: flags | WILD | hidden,
  });
  const at = (offsets: Value["offsets"]): Value => ({ ...address, numbers, offsets, flags });
  const { offsets } = address;
  if (other.objects.length > 0) return lost(operator === "|" ? 0 : DISGUISED);
  const operand = interval.wrapped(other.numbers, bits >= 64 ? LONG : INT);
  const promised = promisedAlignment(address.objects);
  const room = Math.max(promised, TAG_ROOM);
  const isTag = interval.isWithin(other.numbers, interval.between(0, operator === "%" ? room : room - 1));
  const isPlain = !(flags & DISGUISED);
  /** Rounding down to more than is promised may lead to before the object. */
  const roundedDown = (alignment: number): Value["offsets"] =>
    alignment <= promised
      ? alignedDown(offsets, alignment)
      : added(alignedDown(offsets, promised), scaled(interval.between(1 - alignment / promised, 0), promised));
  switch (operator) {
    case "+":
    case "-":
      if (operator === "-" && address === b) return lost(DISGUISED);
      return interval.isWithin(operand, SMALL)
        ? at(added(offsets, scaled(operand, operator === "+" ? 1 : -1)))
        : lost(0);
    case "|":
    case "^": {
      if (!isTag) return lost(operator === "|" ? 0 : DISGUISED);
      const alignment = 2 ** other.numbers.hi.toString(2).length;
      return at(added(roundedDown(alignment), scaled(interval.between(0, alignment - 1), 1)));
    }
    case "&": {
      if (isTag && isPlain) return numeric(numbers, flags & UNWRITTEN);
      const cleared = Number(BigInt.asUintN(32, -other.numbers.lo));
      const aligns =
        other.numbers.lo === other.numbers.hi && cleared > 0 && cleared <= TAG_ROOM && (cleared & (cleared - 1)) === 0;
      return aligns ? at(roundedDown(cleared)) : lost(0);
    }
    case "%":
      return address === a && isTag && isPlain ? numeric(numbers, flags & UNWRITTEN) : lost(DISGUISED);
    default: {
      const leavesTag = operator === ">>" && bits === 64 && address === a && other.numbers.lo >= ADDRESS_BITS;
      if (leavesTag && isPlain && other.numbers.hi < 64n) return numeric(numbers, flags & UNWRITTEN);
      const movesHalf = bits === 128 && address === a && other.numbers.lo === 64n && other.numbers.hi === 64n;
      return lost(movesHalf && (operator === "<<" || operator === ">>") ? 0 : DISGUISED);
    }
  }
}
