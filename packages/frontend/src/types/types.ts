/** C's types with all that the language tells apart and the core does not: qualifiers, ranks, bit-fields, alignment. */

import * as ir from "@c2pml/ir";
import { ATOMIC, CONST, VOLATILE } from "../syntax/tree.ts";

export type Type = VoidType | IntegerType | FloatingType | PointerType | ArrayType | RecordType | FunctionType;

interface Qualified {
  readonly qualifiers: number;
  /** Set by an attribute on a typedef. */
  readonly alignment?: number;
}

export interface VoidType extends Qualified {
  readonly kind: "void";
}

/** An enum is the integer type that holds it. */
export interface IntegerType extends Qualified {
  readonly kind: "integer";
  readonly name: string;
  readonly core: ir.IntegerType;
  readonly rank: number;
  /** The value of a bit-field has this many bits. */
  readonly width?: number;
}

/** Complex and vector types too. */
export interface FloatingType extends Qualified {
  readonly kind: "floating";
  readonly name: string;
  readonly size: number;
  /** Without one, the type has a size and cannot be computed with. */
  readonly core?: ir.FloatingType;
}

export interface PointerType extends Qualified {
  readonly kind: "pointer";
  readonly target: Type;
}

/** Its qualifiers are those of its elements. */
export interface ArrayType extends Qualified {
  readonly kind: "array";
  readonly element: Type;
  /** A variable length is an `unsigned long` expression that never changes. */
  readonly length?: number | ir.Expression;
}

export interface RecordType extends Qualified {
  readonly kind: "record";
  readonly record: RecordDefinition;
}

export interface RecordDefinition {
  readonly union: boolean;
  /** The tag, or else the first typedef name. */
  name?: string;
  layout?: Layout;
  /** Of a transparent union: the type of its first member. */
  passedAs?: Type;
}

export interface Layout {
  /** Without the bit-fields that have no name. */
  readonly members: readonly Member[];
  readonly size: number;
  readonly alignment: number;
  /** With the members of its members, which is what going through all of it costs. */
  readonly memberCount: number;
}

export interface Member {
  /** Empty for an anonymous struct or union. */
  readonly name: string;
  readonly type: Type;
  /** 0 for a bit-field, whose parts have their own. */
  readonly offset: number;
  readonly alignment: number;
  /** From its low bits up. Only in a packed struct or beside a small member are there several. */
  readonly parts?: readonly BitFieldPart[];
}

/** `width` bits of the unsigned integer at `offset`, from bit `shift`. */
export interface BitFieldPart {
  readonly offset: number;
  readonly unit: ir.IntegerType;
  readonly shift: number;
  readonly width: number;
}

export interface FunctionType extends Qualified {
  readonly kind: "function";
  readonly result: Type;
  readonly parameters: readonly Type[];
  readonly variadic: boolean;
  readonly prototyped: boolean;
}

function integer(name: string, rank: number, bits: ir.IntegerType["bits"], signed: boolean): IntegerType {
  return { kind: "integer", qualifiers: 0, name, rank, core: ir.integerType(bits, signed) };
}

export function floating(name: string, size: number, alignment = size): FloatingType {
  return { kind: "floating", qualifiers: 0, name, size, alignment };
}

export const VOID: VoidType = { kind: "void", qualifiers: 0 };
export const BOOL = integer("_Bool", 0, 1, false);
export const CHAR = integer("char", 1, 8, true);
export const INT = integer("int", 3, 32, true);
export const UNSIGNED = integer("unsigned int", 3, 32, false);
export const LONG = integer("long", 4, 64, true);
export const UNSIGNED_LONG = integer("unsigned long", 4, 64, false);
export const FLOAT = { ...floating("float", 4), core: ir.FLOAT };
export const DOUBLE = { ...floating("double", 8), core: ir.DOUBLE };
export const LONG_DOUBLE = { ...floating("long double", 16), core: ir.LONG_DOUBLE };
export const VOID_POINTER = pointerTo(VOID);

/** In order of rank. */
export const INTEGERS: readonly IntegerType[] = [
  BOOL,
  integer("signed char", 1, 8, true),
  integer("unsigned char", 1, 8, false),
  CHAR,
  integer("short", 2, 16, true),
  integer("unsigned short", 2, 16, false),
  INT,
  UNSIGNED,
  LONG,
  UNSIGNED_LONG,
  integer("long long", 5, 64, true),
  integer("unsigned long long", 5, 64, false),
  integer("__int128", 6, 128, true),
  integer("unsigned __int128", 6, 128, false),
];

export function integerOfSize(bits: number, signed: boolean): IntegerType {
  return INTEGERS.find(({ core }) => core.bits === bits && core.signed === signed)!;
}

export function pointerTo(target: Type): PointerType {
  return { kind: "pointer", qualifiers: 0, target };
}

export function arrayOf(element: Type, length: ArrayType["length"]): ArrayType {
  return { kind: "array", qualifiers: element.qualifiers, element, length };
}

export function qualified(type: Type, added: number): Type {
  const qualifiers = type.qualifiers | added;
  if (qualifiers === type.qualifiers || type.kind === "function") return type;
  return type.kind === "array"
    ? { ...type, qualifiers, element: qualified(type.element, added) }
    : { ...type, qualifiers };
}

export function unqualified<T extends Type>(type: T): T {
  if (type.qualifiers === 0) return type;
  return type.kind === "array"
    ? { ...type, qualifiers: 0, element: unqualified(type.element) }
    : { ...type, qualifiers: 0 };
}

/** The type of a value that was read from a place of this type. */
export function decayed(type: Type): Type {
  if (type.kind === "array") return pointerTo(type.element);
  return type.kind === "function" ? pointerTo(type) : unqualified(type);
}

/** The type in which an argument for such a parameter travels. */
export function passedAs(parameter: Type): Type {
  return (parameter.kind === "record" && parameter.record.passedAs) || parameter;
}

export function isAtomic(type: Type): boolean {
  return (type.qualifiers & ATOMIC) !== 0;
}

/** Whether its values can only be copied, inside a struct. */
export function isOpaque(type: Type): boolean {
  return type.kind === "floating" && !type.core;
}

export function isScalar(type: Type): type is IntegerType | FloatingType | PointerType {
  return type.kind === "integer" || type.kind === "pointer" || type.kind === "floating";
}

export function isComplete(type: Type): boolean {
  if (type.kind === "record") return type.record.layout !== undefined;
  return type.kind === "array" ? type.length !== undefined : type.kind !== "void" && type.kind !== "function";
}

export function hasVariableSize(type: Type): boolean {
  return type.kind === "array" && (typeof type.length === "object" || hasVariableSize(type.element));
}

export function isVariablyModified(type: Type): boolean {
  if (type.kind === "pointer") return isVariablyModified(type.target);
  return type.kind === "array" && (typeof type.length === "object" || isVariablyModified(type.element));
}

/** 0 for what is incomplete or has a variable length. */
export function sizeOf(type: Type): number {
  switch (type.kind) {
    case "void":
    case "function":
      return 1;
    case "integer":
      return ir.sizeOf(type.core);
    case "floating":
      return type.size;
    case "pointer":
      return 8;
    case "array":
      return typeof type.length === "number" ? type.length * sizeOf(type.element) : 0;
    case "record":
      return type.record.layout?.size ?? 0;
  }
}

/** The size as an `unsigned long`, also of a variable-length array. */
export function sizeExpression(type: Type): ir.Expression {
  if (type.kind !== "array" || !hasVariableSize(type)) return ir.constant(sizeOf(type), ir.UNSIGNED_LONG);
  const length = typeof type.length === "object" ? type.length : ir.constant(type.length ?? 0, ir.UNSIGNED_LONG);
  return ir.binary("*", length, sizeExpression(type.element));
}

/** Of a variable, whose declaration may ask for one. The ABI aligns an array of 16 bytes or more to 16. */
export function variableAlignment(type: Type, requested = 0): number {
  const isLarge = type.kind === "array" && (hasVariableSize(type) || sizeOf(type) >= 16);
  return Math.max(requested, alignmentOf(type), isLarge ? 16 : 1);
}

export function alignmentOf(type: Type): number {
  if (type.alignment) return type.alignment;
  if (type.kind === "array") return alignmentOf(type.element);
  if (type.kind !== "record") return sizeOf(type);
  const { size = 0, alignment = 1 } = type.record.layout ?? {};
  return isAtomic(type) && [2, 4, 8, 16].includes(size) ? Math.max(size, alignment) : alignment;
}

export function rangeOf({ bits, signed }: ir.IntegerType): [bigint, bigint] {
  const count = 1n << BigInt(bits);
  return signed ? [-count / 2n, count / 2n - 1n] : [0n, count - 1n];
}

export function fits(value: bigint, { core }: IntegerType): boolean {
  return ir.wrap(value, core) === value;
}

export function compatible(left: Type, right: Type): boolean {
  if (left === right) return true;
  if (left.qualifiers !== right.qualifiers) return false;
  switch (left.kind) {
    case "void":
      return right.kind === "void";
    case "integer":
    case "floating":
      return right.kind === left.kind && right.name === left.name;
    case "pointer":
      return right.kind === "pointer" && compatible(left.target, right.target);
    case "array":
      if (right.kind !== "array" || !compatible(left.element, right.element)) return false;
      return typeof left.length !== "number" || typeof right.length !== "number" || left.length === right.length;
    case "record":
      return right.kind === "record" && right.record === left.record;
    case "function":
      if (right.kind !== "function" || !compatible(left.result, right.result)) return false;
      if (!left.prototyped || !right.prototyped) return true;
      if (left.variadic !== right.variadic || left.parameters.length !== right.parameters.length) return false;
      return left.parameters.every((type, index) =>
        formsOf(type).some((one) => formsOf(right.parameters[index]).some((other) => compatible(one, other))),
      );
  }
}

/** A parameter that is a transparent union may also be declared as any of its members. */
function formsOf(parameter: Type): Type[] {
  const members = parameter.kind === "record" && parameter.record.passedAs ? parameter.record.layout!.members : [];
  return [parameter, ...members.map(({ type }) => type)].map(unqualified);
}

/** The type as C writes it, for messages. */
export function spell(type: Type, inner = ""): string {
  const qualifiers = `${type.qualifiers & CONST ? "const " : ""}${type.qualifiers & VOLATILE ? "volatile " : ""}${isAtomic(type) ? "_Atomic " : ""}`;
  const grouped = inner.startsWith("*") ? `(${inner})` : inner;
  switch (type.kind) {
    case "pointer":
      return spell(type.target, `*${qualifiers}${inner}`.trim());
    case "array":
      return spell(type.element, `${grouped}[${typeof type.length === "number" ? type.length : ""}]`);
    case "function":
      return spell(
        type.result,
        `${grouped}(${[...type.parameters.map((parameter) => spell(parameter)), ...(type.variadic ? ["..."] : [])].join(", ")})`,
      );
    case "record":
      return `${qualifiers}${type.record.union ? "union" : "struct"} ${type.record.name ?? "<anonymous>"} ${inner}`.trim();
    default:
      return `${qualifiers}${type.kind === "void" ? "void" : type.name} ${inner}`.trim();
  }
}
