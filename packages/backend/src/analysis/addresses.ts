/**
 * Finds where a program depends on what C leaves open about addresses: which of two objects lies below the other, and
 * the bits of an address above the alignment that its object is promised. Equality, positions within one object, and
 * tags in the promised low bits or the unused high ones are the same in every layout, and count for nothing here.
 */

import {
  allStatements,
  arithmeticType,
  calleeOf,
  childrenOf,
  isAccess,
  isComparison,
  isTruthValue,
  LONG,
  operandsOf,
  remembered,
  somePart,
  type Binary,
  type Expression,
  type Local,
  type Procedure,
  type Program,
  type Site,
  type Statement,
} from "@c2pml/ir";
import type { Frequencies } from "./calls.ts";
import { ADDRESS_BITS } from "./evaluate.ts";
import { between, isEmpty, isWithin, meet, wrapped, ZERO } from "./interval.ts";
import { overlaps, type Extent } from "./offsets.ts";
import { allocationOf, DISGUISED, promisedAlignment, unionOf, type MemoryObject, type Value } from "./value.ts";
import type { Values } from "./values.ts";

export interface AddressUses {
  /** The comparisons and differences that may be of two separate objects, and those objects. */
  readonly orderings: ReadonlyMap<Statement, ReadonlyMap<Binary, readonly MemoryObject[]>>;
  /** Those that a formula compares. It cannot choose their order, so that counts as `bits`. */
  readonly inFormula: readonly MemoryObject[];
  /** Where other bits of an address decide something. */
  readonly bits?: Site;
  /** Those may be the bits just above an object's alignment. */
  readonly alignment: boolean;
  /** Where more than the sign of a difference decides something, which matters if its objects are separate. */
  readonly distance?: Site;
}

/** What a value may depend on. */
const BITS = 1;
const ALIGNMENT = 2;
/** It is computed from a difference of integers that hold addresses, and is no address itself. */
const DIFFERENCE = 4;
/** It has the sign of the distance between two objects that may be separate. */
const GAP = 8;
const SIGN = 16;
const MAGNITUDE = 32;
/** Arithmetic has made something else of an address. Copying it byte by byte does not. */
const HIDDEN = 64;
const HIDING = ["^", "<<", ">>", "*", "/", "%"];

/** Each kind of mark is followed to the end before the next, which depends on where it is absent. */
const STAGES = [HIDDEN, HIDDEN | DIFFERENCE | GAP | SIGN | MAGNITUDE, ~0];

/** A comparison with a number outside these is settled by no object lying there. */
const POSSIBLE_ADDRESSES = between(4097, 2 ** ADDRESS_BITS - 2);

export function findAddressUses(program: Program, values: Values, often: Frequencies): AddressUses {
  return new Dependences(program, values, often).uses();
}

class Dependences {
  private readonly held = new Map<Local | Procedure, number>();
  private readonly stored = new Map<MemoryObject, Map<Statement, { extent: Extent; marks: number }>>();
  private readonly orderings = new Map<Statement, Map<Binary, readonly MemoryObject[]>>();
  private readonly decisions = new Map<number, Site>();
  /** A difference is added to an address again, so it has to stay exact. */
  private isAddedBack = false;
  private followed = 0;
  private changed = false;
  private at!: Statement;
  private inFormula = false;
  private watched: readonly MemoryObject[] = [];

  constructor(
    private readonly program: Program,
    private readonly values: Values,
    private readonly often: Frequencies,
  ) {}

  uses(): AddressUses {
    const all = this.program.procedures.flatMap((procedure) =>
      allStatements(procedure.body).map((statement) => ({ procedure, statement })),
    );
    if (!all.some(({ statement }) => this.looksAtAddress(statement)))
      return { orderings: new Map(), inFormula: [], alignment: false };
    for (this.followed of STAGES)
      do {
        this.changed = this.isAddedBack = false;
        this.orderings.clear();
        for (const { procedure, statement } of all) this.follow(statement, procedure);
      } while (this.changed);

    const [sign, magnitude] = [this.decisions.get(SIGN), this.decisions.get(MAGNITUDE)];
    const exact = this.isAddedBack ? (sign ?? magnitude) : undefined;
    for (const found of this.orderings.values())
      for (const part of found.keys())
        if (!isComparison(part.operator) && (!(sign ?? magnitude) || (part.operator === "-" && exact)))
          found.delete(part);
    return {
      orderings: this.orderings,
      inFormula: this.watched,
      bits: this.decisions.get(BITS) ?? exact,
      alignment: this.decisions.has(ALIGNMENT),
      distance: magnitude,
    };
  }

  private looksAtAddress(statement: Statement): boolean {
    const hasObjects = (part: Expression): boolean => this.values.valueOf(part, statement).objects.length > 0;
    const looks = (part: Expression): boolean =>
      part.kind === "binary"
        ? !["==", "!=", "&&", "||"].includes(part.operator) && childrenOf(part).some(hasObjects)
        : part.kind === "offset"
          ? hasObjects(part.index)
          : part.kind === "floating"
            ? part.operands.some(hasObjects)
            : part.kind === "cast" && arithmeticType(part.type).bits <= 32 && hasObjects(part.operand);
    return operandsOf(statement).some((operand) => somePart(operand, looks));
  }

  private follow(statement: Statement, procedure: Procedure): void {
    this.at = statement;
    this.inFormula = this.program.conditions.includes(procedure);
    if (isAccess(statement)) this.decide(statement.address);
    switch (statement.kind) {
      case "assign":
        return this.hold(statement.target, this.marksOf(statement.value));
      case "store": {
        const marks = this.marksOf(statement.value);
        if (marks === 0) return;
        const extent = this.values.footprintOf(statement);
        for (const object of extent.objects) this.store(object, statement, extent, marks);
        return;
      }
      case "load":
      case "await": {
        const footprint = this.stored.size > 0 ? this.values.footprintOf(statement) : undefined;
        for (const object of footprint?.objects ?? [])
          for (const { extent, marks } of this.stored.get(object)?.values() ?? [])
            if (overlaps(extent, footprint!)) this.hold(statement.target, marks);
        return statement.kind === "await" ? this.decide(statement.condition) : undefined;
      }
      case "allocate":
        if (typeof statement.contents !== "string")
          for (const old of this.values.valueOf(statement.contents, statement).objects)
            for (const [store, { extent, marks }] of this.stored.get(old) ?? [])
              this.store(this.values.objectOf(statement), store, extent, marks);
        break;
      case "call":
      case "spawn": {
        const callee = calleeOf(statement)!;
        statement.arguments.forEach((argument, index) => this.hold(callee.parameters[index], this.marksOf(argument)));
        return statement.kind === "call" ? this.hold(statement.target, this.held.get(callee) ?? 0) : undefined;
      }
      case "return":
        if (statement.value && !this.inFormula) return this.hold(procedure, this.marksOf(statement.value));
        break;
      case "print":
        return;
      default:
    }
    for (const operand of operandsOf(statement)) this.decide(operand);
  }

  private hold(holder: Local | Procedure | undefined, marks: number): void {
    const old = (holder && this.held.get(holder)) ?? 0;
    if (!holder || (old | marks) === old) return;
    this.held.set(holder, old | marks);
    this.changed = true;
  }

  private store(object: MemoryObject, store: Statement, extent: Extent, marks: number): void {
    const stores = remembered(this.stored, object, () => new Map());
    const entry = remembered(stores, store, () => ({ extent, marks: 0 }));
    this.changed ||= (entry.marks | marks) !== entry.marks;
    entry.marks |= marks;
  }

  private decide(expression: Expression): void {
    const marks = this.marksOf(expression);
    for (const mark of [BITS, ALIGNMENT, SIGN, MAGNITUDE])
      if (marks & mark) remembered(this.decisions, mark, () => this.at.site);
  }

  private valueOf(expression: Expression): Value {
    return this.values.valueOf(expression, this.at);
  }

  /** What is known of the expression, if it may be an address. */
  private address(expression: Expression, marks: number): Value | undefined {
    const value = marks & DIFFERENCE ? undefined : this.valueOf(expression);
    return value?.objects.length ? value : undefined;
  }

  private marksOf(expression: Expression): number {
    const marks = this.ofOperation(expression) | (this.hides(expression) ? HIDDEN : 0);
    const isClear = expression.type.kind === "pointer" || isTruthValue(expression);
    return marks & this.followed & (isClear ? ~HIDDEN : ~0);
  }

  private hides(part: Expression): boolean {
    const mayHide =
      part.kind === "cast"
        ? arithmeticType(part.operand.type).bits < 32
        : part.kind === "binary"
          ? (HIDING.includes(part.operator) && part.type.bits <= 64) ||
            (part.operator === "-" && this.valueOf(part.right).objects.length > 0)
          : part.kind === "unary" || part.kind === "floating";
    return mayHide && (this.valueOf(part).flags & DISGUISED) !== 0;
  }

  private ofOperation(expression: Expression): number {
    switch (expression.kind) {
      case "variable":
        return this.held.get(expression.local) ?? 0;
      case "binary":
        return this.ofBinary(expression);
      case "cast": {
        const marks = this.marksOf(expression.operand);
        // The model's addresses survive being cut to 32 bits and widened again, and real ones need not.
        const isWidened = arithmeticType(expression.operand.type).bits < arithmeticType(expression.type).bits;
        const cut =
          isWidened && arithmeticType(expression.operand.type).bits === 32 && this.address(expression.operand, marks)
            ? BITS
            : 0;
        if (expression.type.kind === "pointer") return this.addedBack(marks) | cut;
        if (expression.type.bits >= 32) return marks | cut;
        return magnitude(marks) | (this.address(expression.operand, marks) ? BITS | ALIGNMENT : 0);
      }
      case "offset": {
        const { base, index, scale } = expression;
        const marks = this.marksOf(index);
        const isHash = this.address(index, marks) && this.valueOf(base).objects.length > 0;
        const moved = scale === 1 ? this.addedBack(marks) : magnitude(marks) & ~DIFFERENCE;
        return this.marksOf(base) | moved | (isHash ? BITS : 0);
      }
      case "floating":
        return expression.operands.reduce((all, operand) => {
          const marks = this.marksOf(operand);
          return all | magnitude(marks) | (this.address(operand, marks) ? BITS | ALIGNMENT : 0);
        }, 0);
      case "unary": {
        const marks = this.marksOf(expression.operand);
        return expression.operator === "!" ? marks & ~(GAP | DIFFERENCE) : marks;
      }
      default:
        return childrenOf(expression).reduce((marks, child) => marks | this.marksOf(child), 0);
    }
  }

  private addedBack(marks: number): number {
    this.isAddedBack ||= (marks & GAP) !== 0 && (marks & DIFFERENCE) !== 0;
    return magnitude(marks) & ~DIFFERENCE;
  }

  private ofBinary(expression: Binary): number {
    const { operator, left, right } = expression;
    const [leftMarks, rightMarks] = [this.marksOf(left), this.marksOf(right)];
    const marks = leftMarks | rightMarks;
    if (operator === "&&" || operator === "||") return marks & ~(GAP | DIFFERENCE);
    const [a, b] = [this.valueOf(left), this.valueOf(right)];
    const isWide = arithmeticType(left.type).bits >= 32;
    const [first, second] = [this.address(left, leftMarks), this.address(right, rightMarks)];
    const isPlainA = isWide && a.objects.length > 0 && !(leftMarks & HIDDEN);
    const isPlainB = isWide && b.objects.length > 0 && !(rightMarks & HIDDEN);
    const isEquality = operator === "==" || operator === "!=";

    if (isComparison(operator)) {
      const isWithZero = [a, b].some(({ numbers, objects }) => objects.length === 0 && isWithin(numbers, ZERO));
      const tested = marks & GAP && !(isWithZero && isEquality) ? (isWithZero ? SIGN : MAGNITUDE) : 0;
      const result = (marks & ~(GAP | DIFFERENCE)) | tested;
      if (isEquality) return result;
      // What was hidden may have been brought back, so the model looks at it too.
      if (first && second) return result | this.ordering(expression, a, b) | (isPlainA && isPlainB ? 0 : BITS);
      if (!first && !second) return result;
      const isSettled = (isPlainA || isPlainB) && isEmpty(meet((first ? b : a).numbers, POSSIBLE_ADDRESSES));
      return result | (isSettled ? 0 : BITS);
    }
    if ((operator === "distance" || operator === "-") && isPlainA && isPlainB)
      return magnitude(marks) | this.ordering(expression, a, b) | (operator === "-" ? DIFFERENCE : 0);
    if ((operator === "+" || operator === "-") && (isPlainA || isPlainB)) return this.addedBack(marks);

    const keepsSign = ["*", "/", ">>"].includes(operator) && right.kind === "constant" && right.value > 0n;
    const isSignBit =
      operator === ">>" && right.kind === "constant" && right.value === BigInt(expression.type.bits - 1);
    const derived = !keepsSign ? magnitude(marks) : isSignBit && marks & GAP ? marks | SIGN : marks;
    if (!first && !second) return derived;
    return derived | (first ? bitsSeen(expression, first, isPlainA, b) : bitsSeen(expression, second!, isPlainB, a));
  }

  /** Notes a comparison or a difference of two addresses, and gives the marks of its result. */
  private ordering(expression: Binary, a: Value, b: Value): number {
    const objects = unionOf(a.objects, b.objects);
    const allocation = allocationOf(objects[0]);
    const isOne =
      objects.length === 1 && (!allocation || this.often.ofStatement(allocation, objects[0].procedure!) <= 1);
    // The library orders addresses only to copy in the right direction, which for separate objects is either.
    if (isOne || this.at.site.origin) return 0;
    if (this.inFormula) {
      this.watched = unionOf(this.watched, objects);
      return BITS;
    }
    remembered(this.orderings, this.at, () => new Map()).set(expression, objects);
    if (!isComparison(expression.operator)) return GAP;
    return arithmeticType(expression.left.type).bits < 64 ? BITS : 0;
  }
}

/** The marks of what is computed from a value in a way that its sign does not settle. */
function magnitude(marks: number): number {
  return marks & GAP ? (marks & ~GAP) | MAGNITUDE : marks;
}

/** Which of the bits that are left open an operation on an address and another value brings out. */
function bitsSeen({ operator, type }: Binary, address: Value, isPlain: boolean, other: Value): number {
  const alignment = promisedAlignment(address.objects);
  const { lo, hi } = other.numbers;
  const isConstant = lo === hi && other.objects.length === 0;
  const open = (1n << BigInt(Math.min(type.bits, ADDRESS_BITS))) - BigInt(alignment);
  switch (operator) {
    case "&": {
      const mask = wrapped(other.numbers, type.bits > 32 ? LONG : { ...type, signed: true });
      const isTag = isWithin(mask, between(-alignment, alignment - 1));
      if (!isPlain) return BITS;
      return isTag || (isConstant && [0n, open].includes(lo & open)) ? 0 : BITS | ALIGNMENT;
    }
    case "|":
      return isConstant && (lo & open) !== 0n ? BITS | ALIGNMENT : 0;
    case "%":
      if (!isPlain || !isConstant || lo <= 0n || (lo & (lo - 1n)) !== 0n) return BITS;
      return lo <= alignment ? 0 : BITS | ALIGNMENT;
    case ">>":
      return isPlain && lo >= ADDRESS_BITS ? 0 : BITS;
    case "*":
    case "/":
      return BITS;
    default:
      // The rest can hide an address, but it takes one of the above to get anything out of it.
      return 0;
  }
}
