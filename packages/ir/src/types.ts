/** C's types as the core keeps them: without qualifiers or typedef names, and laid out as gcc does on x86-64. */

export type Type = VoidType | IntegerType | PointerType | ArrayType | RecordType | FunctionType | OpaqueType;

/** What a variable or an expression can hold. */
export type ScalarType = IntegerType | PointerType;

export interface VoidType {
  readonly kind: "void";
}

/** One bit is `_Bool`, which takes a byte in memory. */
export interface IntegerType {
  readonly kind: "integer";
  readonly bits: 1 | 8 | 16 | 32 | 64 | 128;
  readonly signed: boolean;
  readonly floating?: FloatingFormat;
}

/** The bits of a floating-point value, as an unsigned integer. Only a `floating` expression takes them as a number. */
export interface FloatingType extends IntegerType {
  readonly floating: FloatingFormat;
}

export interface FloatingFormat {
  readonly name: string;
  /** How many binary digits a normal number has. */
  readonly precision: number;
  readonly exponentBits: number;
  /** The digit before the point is stored, as the x87 does it. */
  readonly storesOne: boolean;
}

/** Computes like an unsigned 64-bit integer. The target names things for readers and never decides behaviour. */
export interface PointerType {
  readonly kind: "pointer";
  readonly target: Type;
}

export interface ArrayType {
  readonly kind: "array";
  readonly element: Type;
  /** 0 for a flexible or variable length. */
  readonly length: number;
}

/** A struct or union. Files that declare the same one share one object. An incomplete one has no fields. */
export interface RecordType {
  readonly kind: "record";
  /** The tag, or else the typedef name, or else "anonymous". */
  name: string;
  readonly union: boolean;
  fields: Field[];
  size: number;
}

export interface Field {
  /** Empty for an anonymous member. Bit-fields that share a storage unit are one integer field, named after the first. */
  readonly name: string;
  readonly type: Type;
  readonly offset: number;
}

export interface FunctionType {
  readonly kind: "function";
  readonly result: Type;
  readonly parameters: readonly Type[];
  readonly variadic: boolean;
}

/** Takes up room and cannot be computed with: complex and vector types, and the rarer floating ones. */
export interface OpaqueType {
  readonly kind: "opaque";
  readonly name: string;
  readonly size: number;
}

const integers = new Map<number, IntegerType>();

/** Equal integer types are the same object. */
export function integerType(bits: IntegerType["bits"], signed: boolean): IntegerType {
  const key = signed ? -bits : bits;
  if (!integers.has(key)) integers.set(key, { kind: "integer", bits, signed });
  return integers.get(key)!;
}

export function pointerTo(target: Type): PointerType {
  return { kind: "pointer", target };
}

export const VOID: VoidType = { kind: "void" };
export const BOOL = integerType(1, false);
export const BYTE = integerType(8, false);
export const INT = integerType(32, true);
export const UNSIGNED = integerType(32, false);
export const LONG = integerType(64, true);
export const UNSIGNED_LONG = integerType(64, false);
export const VOID_POINTER = pointerTo(VOID);

function floatingType(bits: IntegerType["bits"], name: string, precision: number, exponentBits: number): FloatingType {
  return { kind: "integer", bits, signed: false, floating: { name, precision, exponentBits, storesOne: bits > 64 } };
}

export const FLOAT = floatingType(32, "float", 24, 8);
export const DOUBLE = floatingType(64, "double", 53, 11);
export const LONG_DOUBLE = floatingType(128, "long double", 64, 15);

export function isFloating(type: Type): type is FloatingType {
  return type.kind === "integer" && type.floating !== undefined;
}

export function isScalar(type: Type): type is ScalarType {
  return type.kind === "integer" || type.kind === "pointer";
}

/** The integer type that a scalar computes in. */
export function arithmeticType(type: ScalarType): IntegerType {
  return type.kind === "pointer" ? UNSIGNED_LONG : type;
}

export function sizeOf(type: Type): number {
  switch (type.kind) {
    case "void":
    case "function":
      return 1;
    case "integer":
      return Math.ceil(type.bits / 8);
    case "pointer":
      return 8;
    case "array":
      return type.length * sizeOf(type.element);
    case "record":
    case "opaque":
      return type.size;
  }
}

/** The value of `type` that has the same low bits. */
export function wrap(value: bigint, type: ScalarType): bigint {
  const { bits, signed } = arithmeticType(type);
  return signed ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value);
}
