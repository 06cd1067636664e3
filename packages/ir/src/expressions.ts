/**
 * Expressions have no effects, read no memory and cannot fail, so a pass may copy, move or drop them freely. They are
 * immutable and may be shared. Every conversion is explicit.
 */

import type { Global, Local, Procedure } from "./program.ts";
import type { IntegerType, PointerType, ScalarType } from "./types.ts";

export type Expression =
  | Constant
  | Indeterminate
  | Variable
  | GlobalAddress
  | ProcedureAddress
  | Offset
  | Unary
  | Binary
  | Floating
  | Cast
  | Select
  | Self
  | Cell;

/** The value lies in the range of the type. A null pointer is a constant of pointer type. */
export interface Constant {
  readonly kind: "constant";
  readonly type: ScalarType;
  readonly value: bigint;
}

/** What a variable holds before it is written. It computes as 0, and must not decide anything. */
export interface Indeterminate {
  readonly kind: "indeterminate";
  readonly type: ScalarType;
}

export interface Variable {
  readonly kind: "variable";
  readonly type: ScalarType;
  readonly local: Local;
}

/** For a thread-local global, the address of the running thread's copy. */
export interface GlobalAddress {
  readonly kind: "global";
  readonly type: PointerType;
  readonly global: Global;
}

export interface ProcedureAddress {
  readonly kind: "procedure";
  readonly type: PointerType;
  readonly procedure: Procedure;
}

/**
 * `base + index * scale` bytes, within the object that `base` points into. The index has any integer type and counts
 * with its mathematical value; the scale may be negative. A member is a constant index with scale 1.
 */
export interface Offset {
  readonly kind: "offset";
  readonly type: PointerType;
  readonly base: Expression;
  readonly index: Expression;
  readonly scale: number;
}

/** `-` and `~` have the type of their operand, and wrap. `!` takes any scalar and gives an `int`. */
export interface Unary {
  readonly kind: "unary";
  readonly type: IntegerType;
  readonly operator: "-" | "~" | "!";
  readonly operand: Expression;
}

/**
 * Both operands are integers of the result's type, and the result wraps. Division truncates, and a `check` before it
 * has ruled out a zero divisor.
 */
export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^";

/** The left operand has the result's type. The count is any integer, taken modulo the width, as on x86-64. */
export type ShiftOperator = "<<" | ">>";

/** Both operands have one integer type, or both are pointers. The result is an `int`. */
export type ComparisonOperator = "==" | "!=" | "<" | "<=" | ">" | ">=";

/** The operands are any scalars. The result is an `int`. */
export type LogicalOperator = "&&" | "||";

/** `distance` is the `long` number of bytes from the right pointer to the left one. */
export type BinaryOperator = ArithmeticOperator | ShiftOperator | ComparisonOperator | LogicalOperator | "distance";

export interface Binary {
  readonly kind: "binary";
  readonly type: IntegerType;
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** These round to an integer, as the functions of <math.h> with their names do. */
export type Integral = "trunc" | "floor" | "ceil" | "round" | "rint";

/** The functions whose last digits differ between C libraries. The interpreter estimates them, and nothing else does. */
export type Inexact =
  | ("sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2" | "sinh" | "cosh" | "tanh")
  | ("exp" | "exp2" | "expm1" | "log" | "log2" | "log10" | "log1p" | "pow" | "cbrt" | "hypot");

/**
 * An operation of IEEE 754, which rounds to the nearest even. A comparison gives an `int`. `convert` goes between two
 * types of which at least one is floating, and neither has fewer than 32 bits. The others give the type of their operands.
 */
export interface Floating {
  readonly kind: "floating";
  readonly type: IntegerType;
  readonly operator:
    "+" | "-" | "*" | "/" | "==" | "<" | "<=" | "convert" | "fmod" | "sqrt" | "ldexp" | Integral | Inexact;
  /** The type of the operands, but for the second of `ldexp`, which is an `int`. */
  readonly from: IntegerType;
  readonly operands: readonly Expression[];
}

/** Keeps the low bits, also for `_Bool`: C's conversion to `_Bool` is a cast of `operand != 0`. */
export interface Cast {
  readonly kind: "cast";
  readonly type: ScalarType;
  readonly operand: Expression;
}

/** The condition is any scalar, and both arms have the result's type. */
export interface Select {
  readonly kind: "select";
  readonly type: ScalarType;
  readonly condition: Expression;
  readonly then: Expression;
  readonly otherwise: Expression;
}

/** The running thread's number, an `int`. The main thread is 1, and no two live threads share a number. */
export interface Self {
  readonly kind: "self";
  readonly type: IntegerType;
}

/**
 * An element of a global that is a scalar or an array of them. Only a lowered program has cells, and there they are
 * all of memory: as the address of a store a cell names the place, and anywhere else it reads it.
 */
export interface Cell {
  readonly kind: "cell";
  readonly type: ScalarType;
  readonly global: Global;
  readonly indices: readonly Expression[];
}
