/** The specifiers of a declaration in, their type out. Structs, unions and enums are defined on the way. */

import { fail, type Span } from "@c2pml/source";
import type {
  Attribute,
  BaseType,
  Declaration,
  EnumSpecifier,
  RecordSpecifier,
  Specifiers,
  TypeName,
} from "../syntax/tree.ts";
import { layOut, type DeclaredMember } from "../types/layout.ts";
import {
  DOUBLE,
  FLOAT,
  INT,
  INTEGERS,
  LONG_DOUBLE,
  UNSIGNED,
  VOID,
  fits,
  floating,
  isComplete,
  isVariablyModified,
  qualified,
  sizeOf,
  spell,
  unqualified,
  type IntegerType,
  type RecordType,
  type Type,
} from "../types/types.ts";
import { Unsupported } from "../unsupported.ts";
import { integerValue, type Context, type Scope } from "./context.ts";
import { LARGEST_TYPE, deriveType, resized } from "./declarators.ts";
import { alignmentOfOperand, integerConstant, typeOf } from "./expressions.ts";
import { makeTransparent } from "./transparent-unions.ts";

const MOST_MEMBERS = 100_000;

export function resolveTypeName(cx: Context, { specifiers, declarator }: TypeName): Type {
  return deriveType(cx, resolveSpecifiers(cx, specifiers), declarator, specifiers);
}

export function resolveSpecifiers(cx: Context, specifiers: Specifiers): Type {
  const type = baseType(cx, specifiers);
  const complex = specifiers.keywords.includes("_Complex");
  return qualified(
    complex ? floating(`_Complex ${spell(type)}`, 2 * sizeOf(type), sizeOf(type)) : type,
    specifiers.qualifiers,
  );
}

function baseType(cx: Context, { base, keywords, span }: Specifiers): Type {
  switch (base?.kind) {
    case undefined:
      return keywordType(keywords, span);
    case "typedef": {
      const binding = cx.scope.lookUp(base.name);
      return binding?.kind === "typedef" ? binding.type : fail(span, `'${base.name}' is not a type here`);
    }
    case "typeof": {
      const type = typeOf(cx, base.operand);
      return base.unqualified ? unqualified(type) : type;
    }
    case "auto":
      return fail(span, "__auto_type needs a plain variable with an initializer");
    case "struct":
    case "union":
    case "enum": {
      const earlier = defined.get(base);
      if (earlier?.scope === cx.scope) return earlier.type;
      const type =
        base.kind === "enum" ? enumType(cx, base) : recordType(cx, base, earlier?.type as RecordType | undefined);
      if (base.kind === "enum" ? base.enumerators : base.members) defined.set(base, { scope: cx.scope, type });
      return type;
    }
  }
}

/** An operand may be lowered twice, first for its type alone. What it defines is the same type both times. */
const defined = new WeakMap<BaseType, { readonly scope: Scope; readonly type: Type }>();

const keywordTypes = new Map<string, Type>();

function keywordType(keywords: readonly string[], span: Span): Type {
  const key = keywords.join(" ");
  if (!keywordTypes.has(key)) keywordTypes.set(key, combine(keywords) ?? fail(span, `'${key}' is not a type`));
  return keywordTypes.get(key)!;
}

function combine(keywords: readonly string[]): Type | undefined {
  if (keywords.includes("_Complex"))
    return keywords.length > 1 ? combine(keywords.filter((word) => word !== "_Complex")) : DOUBLE;
  const signs = keywords.filter((word) => word.endsWith("signed"));
  const words = keywords.filter((word) => !word.endsWith("signed")).sort();
  const size = words.join(" ").replace(/^int (?=long|short)/, "") || "int";
  if (signs.length > 1) return undefined;
  const name = signs[0] === "unsigned" || (signs[0] && size === "char") ? `${signs[0]} ${size}` : size;
  if (name === "double long") return LONG_DOUBLE;
  return name === "void" ? VOID : [...INTEGERS, FLOAT, DOUBLE].find((type) => type.name === name);
}

export function hasAttribute(attributes: readonly Attribute[], name: string): boolean {
  return attributes.some((attribute) => attribute.name === name);
}

/** The alignment that the attributes ask for, or 0. */
export function requestedAlignment(cx: Context, attributes: readonly Attribute[]): number {
  let result = 0;
  for (const { name, argument, span } of attributes) {
    if (name !== "aligned") continue;
    let alignment = 16;
    if (argument?.kind === "type") alignment = alignmentOfOperand(cx, argument);
    else if (argument) alignment = Number(integerConstant(cx, argument, "an alignment"));
    if (alignment < 0 || alignment > 2 ** 28 || alignment & (alignment - 1))
      fail(span, "an alignment must be a power of two");
    result = Math.max(result, alignment);
  }
  return result;
}

function recordType(cx: Context, specifier: RecordSpecifier, earlier: RecordType | undefined): Type {
  const { kind, tag, members, attributes, span } = specifier;
  const union = kind === "union";
  const known =
    tag === undefined ? undefined : members || specifier.alone ? cx.scope.tags.get(tag) : cx.scope.lookUpTag(tag);
  if (known && (known.kind !== "record" || known.record.union !== union))
    fail(span, `'${tag}' is not the tag of a ${kind}`);
  const type: RecordType = known ?? earlier ?? { kind: "record", qualifiers: 0, record: { union, name: tag } };
  if (tag && !known) cx.scope.tags.set(tag, type);
  if (!members) return type;

  const odd = attributes.find(({ name }) => name === "ms_struct" || name === "scalar_storage_order");
  if (odd) throw new Unsupported(odd.span, `the attribute '${odd.name}' is not supported`);
  const declared = members.flatMap((member) => declaredMembers(cx, member, hasAttribute(attributes, "packed")));
  const names = new Set<string>();
  for (const [index, { name, type: memberType, span }] of declared.entries()) {
    const flexible = memberType.kind === "array" && index === declared.length - 1;
    if (!isComplete(memberType) && !flexible)
      fail(span, `the member '${name}' has the incomplete type '${spell(memberType)}'`);
    if (isVariablyModified(memberType)) throw new Unsupported(span, "a member of variable size is not supported");
    if (name && names.has(name)) fail(span, `there is already a member '${name}'`);
    names.add(name);
  }
  if (union) for (const member of declared) cx.linker.padding.expose(member.type);
  if (type.record.layout && type !== earlier) fail(span, `'${kind} ${tag}' is defined twice`);
  type.record.layout = layOut(declared, union, requestedAlignment(cx, attributes), specifier.pack);
  if (hasAttribute(attributes, "transparent_union")) makeTransparent(type);
  if (sizeOf(type) > LARGEST_TYPE || type.record.layout.memberCount > MOST_MEMBERS)
    fail(span, `'${spell(type)}' is too large`);
  return type;
}

function declaredMembers(cx: Context, declaration: Declaration, packed: boolean): (DeclaredMember & { span: Span })[] {
  const { specifiers } = declaration;
  if (checkAssertion(cx, specifiers)) return [];
  const base = resolveSpecifiers(cx, specifiers);
  return declaration.declarators.flatMap((declarator) => {
    const { text: name = "", span } = declarator.name;
    const anonymous = base.kind === "record" && specifiers.base && "members" in specifiers.base && !specifiers.base.tag;
    if (!name && !declarator.width && !anonymous) return [];
    const attributes = [...specifiers.attributes, ...declarator.name.attributes];
    const type = deriveType(cx, base, declarator, specifiers);
    const width = declarator.width && Number(integerConstant(cx, declarator.width, "the width of a bit-field"));
    if (width !== undefined && (type.kind !== "integer" || width < (name ? 1 : 0) || width > type.core.bits))
      fail(span, `a bit-field of type '${spell(type)}' cannot have ${width} bits`);
    const aligned = requestedAlignment(cx, attributes);
    return [{ name, span, type, width, aligned, packed: packed || hasAttribute(attributes, "packed") }];
  });
}

/** Whether the declaration is a static assertion, which then holds. */
export function checkAssertion(cx: Context, { assertion, span }: Specifiers): boolean {
  if (assertion && integerConstant(cx, assertion.condition, "a static assertion") === 0n)
    fail(span, `static assertion failed${assertion.message && `: ${assertion.message}`}`);
  return assertion !== undefined;
}

/** An enum is unsigned unless a value is negative, and as wide as `int` unless it is packed or needs more. */
function enumType(cx: Context, { tag, enumerators, underlying, attributes, span }: EnumSpecifier): Type {
  const fixed = underlying && unqualified(resolveSpecifiers(cx, underlying));
  if (fixed && fixed.kind !== "integer") fail(span, "an enum needs an integer type");
  const known = tag === undefined ? undefined : cx.scope.lookUpTag(tag);
  if (!enumerators && known?.kind === "record") fail(span, `'${tag}' is not the tag of an enum`);
  if (!enumerators) return known ?? fixed ?? UNSIGNED;

  const holding = (values: readonly bigint[], lowest: number, signed: boolean): IntegerType =>
    INTEGERS.find(
      (type) => type.rank >= lowest && type.core.signed === signed && values.every((value) => fits(value, type)),
    ) ?? fail(span, "no integer type holds all the values of this enum");
  const define = (name: string, value: bigint, wide: () => IntegerType): unknown =>
    cx.scope.names.set(name, integerValue(value, fixed ?? (fits(value, INT) ? INT : wide())));
  const values: bigint[] = [];
  for (const { name, value, span } of enumerators) {
    const number = value ? integerConstant(cx, value, "the value of an enumerator") : (values.at(-1) ?? -1n) + 1n;
    if (cx.scope.names.has(name)) fail(span, `'${name}' is declared twice`);
    define(name, number, () => holding([number], INT.rank, number < 0n));
    values.push(number);
  }
  const signed = values.some((value) => value < 0n);
  const packed = hasAttribute(attributes, "packed") || (cx.unit.dialect?.shortEnums && !span.file.bundled);
  const natural = fixed ?? holding(values, packed ? 1 : INT.rank, signed);
  const type = attributes.reduce<Type>((sized, attribute) => resized(cx, sized, attribute), natural);
  if (type.kind !== "integer") fail(span, "an enum needs an integer type");
  enumerators.forEach(({ name }, index) => define(name, values[index], () => type));
  if (tag) cx.scope.tags.set(tag, type);
  return type;
}
