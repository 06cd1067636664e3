/**
 * Gathers the specifiers of a declaration, in any order, so that tree-sitter sees one `int` for all of them:
 *
 *     long typedef _Atomic unsigned counter;  ⟶  int x ;
 *
 * The bodies of structs and enums, and the operands of `typeof`, `_Atomic` and `_Alignas`, are parsed aside.
 */

import { fail } from "@c2pml/source";
import { QUALIFIERS, RESERVED, SPECIFIER_WORDS, STORAGE_CLASSES, TYPE_KEYWORDS } from "./keywords.ts";
import { readEnumerators, readMembers } from "./read.ts";
import { atAttribute, attributes } from "./repair-attributes.ts";
import { assignment, typeOrExpression } from "./repair-expressions.ts";
import { startsType, type Stream } from "./stream.ts";
import { ATOMIC, CONST, newName, type Attribute, type BaseType, type Specifiers } from "./tree.ts";

export function specifiers(stream: Stream): Specifiers {
  const start = stream.position;
  const result: Specifiers = { span: stream.peek().span, qualifiers: 0, keywords: [], attributes: [] };
  while (specifier(stream, result));
  result.span = stream.spanFrom(start);
  const implicit = !result.base && result.keywords.length === 0;
  if (implicit && stream.atIdentifier() && (stream.peek(1).text === "*" || startsName(stream))) stream.unknownType();
  return result;
}

function startsName(stream: Stream): boolean {
  return stream.peek(1).kind === "identifier" && !atAttribute(stream, 1);
}

/** Adds the next specifier, if there is one. */
function specifier(stream: Stream, result: Specifiers): boolean {
  const { text, span } = stream.peek();
  // `_Float32` and its like are keywords to gcc and typedef names here, and they may be complex.
  const typed = result.base !== undefined || result.keywords.some((word) => word !== "_Complex");
  const setBase = (base: BaseType): void => {
    if (typed) fail(span, "two types in one declaration; is a ';' missing before this?");
    result.base = base;
  };
  if (atAttribute(stream)) {
    attributes(stream, result.attributes);
    return true;
  }
  if (!RESERVED.has(text)) {
    const known = stream.lookUp(text);
    if (known === "type" && !typed) {
      setBase({ kind: "typedef", name: stream.next().text });
      return true;
    }
    if (known || !SPECIFIER_WORDS.has(text) || /^[;,=[)]$/.test(stream.peek(1).text)) return false;
  }
  const word = SPECIFIER_WORDS.get(text);
  if (!word && !QUALIFIERS.has(text) && !STORAGE_CLASSES.has(text) && !TYPE_KEYWORDS.has(text)) return false;
  stream.next();

  if (TYPE_KEYWORDS.has(text)) {
    if (result.base && TYPE_KEYWORDS.get(text) !== "_Complex")
      fail(span, "two types in one declaration; is a ';' missing before this?");
    result.keywords.push(TYPE_KEYWORDS.get(text)!);
  } else if (STORAGE_CLASSES.has(text)) {
    if (result.storage) fail(span, "more than one storage class");
    result.storage = STORAGE_CLASSES.get(text);
  } else if (text === "_Atomic" && stream.text === "(") {
    setBase({ kind: "typeof", operand: typeOrExpression(stream), unqualified: false });
    result.qualifiers |= ATOMIC;
  } else if (!word) result.qualifiers |= QUALIFIERS.get(text)!;
  else if (word === "struct" || word === "union") setBase(record(stream, word));
  else if (word === "enum") setBase(enumeration(stream));
  else if (word === "typeof" || word === "typeof_unqual")
    setBase({ kind: "typeof", operand: typeOrExpression(stream), unqualified: word !== "typeof" });
  else if (word === "__auto_type") setBase({ kind: "auto" });
  else if (word === "_Alignas") result.attributes.push({ name: "aligned", span, argument: typeOrExpression(stream) });
  else if (word === "constexpr") result.qualifiers |= CONST;
  else if (word === "inline") result.inline = true;
  else if (word === "_Thread_local") result.threadLocal = true;
  return true;
}

function tag(stream: Stream, kept: Attribute[]): string | undefined {
  attributes(stream, kept);
  return stream.text === "{" || stream.text === ":" ? undefined : stream.identifier().text;
}

function record(stream: Stream, kind: "struct" | "union"): BaseType {
  const keyword = stream.peek(-1);
  const kept: Attribute[] = [];
  const head = { kind, tag: tag(stream, kept), span: stream.peek(-1).span, attributes: kept };
  if (!stream.accept("{")) return { ...head, alone: stream.text === ";" };
  const repairMembers = (): void => {
    while (!stream.accept("}")) if (!stream.accept(";")) stream.grammar.declaration(stream, "member");
  };
  const members = readMembers(stream.parseAside("struct {", repairMembers, "} ;"));
  attributes(stream, kept);
  return { ...head, members, pack: stream.file.packs.get(keyword), alone: false };
}

function enumeration(stream: Stream): BaseType {
  const kept: Attribute[] = [];
  const head = { kind: "enum" as const, tag: tag(stream, kept), span: stream.peek(-1).span, attributes: kept };
  const underlying = stream.text === ":" && startsType(stream, 1) && stream.next() ? specifiers(stream) : undefined;
  if (!stream.accept("{")) return { ...head, underlying };
  const repairEnumerators = (): void => {
    do {
      const name = newName(stream.identifier());
      stream.write("x", name.span, { name });
      attributes(stream, []);
      if (stream.passIf("=")) assignment(stream);
      stream.declare(name);
    } while (stream.passIf(",") && stream.text !== "}");
    stream.expect("}");
  };
  const enumerators = readEnumerators(stream.parseAside("enum {", repairEnumerators, "} ;"));
  attributes(stream, kept);
  return { ...head, underlying, enumerators };
}
