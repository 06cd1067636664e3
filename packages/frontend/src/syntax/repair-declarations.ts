/**
 * Repairs declarations, and records what each name is. Every declarator gets a name, so that there is one form of
 * them, and attributes and qualifiers move onto the pieces that they belong to:
 *
 *     void qsort(void *const, int (*)());  ⟶  int x ( int * x , int ( * x ) ( ) ) ;
 *     main(argc) int argc; { … }           ⟶  int x ( int x ) { }
 */

import { Unsupported } from "../unsupported.ts";
import { ASM_WORDS, QUALIFIERS } from "./keywords.ts";
import { readDeclaration, readDeclarator } from "./read.ts";
import { atAttribute, attributes } from "./repair-attributes.ts";
import { assignment, expressionAside, initializer, strings } from "./repair-expressions.ts";
import { specifiers } from "./repair-specifiers.ts";
import { startsType, type Setting, type Stream } from "./stream.ts";
import { newName, type Declaration, type Name, type Specifiers, type TypeName } from "./tree.ts";

export function atStaticAssertion(stream: Stream): boolean {
  return stream.text === "_Static_assert" || (stream.text === "static_assert" && !stream.lookUp(stream.text));
}

function writeNameless(stream: Stream, { span }: Specifiers): void {
  stream.write("x", span, { name: newName({ span }) });
}

export function declaration(stream: Stream, setting: Setting): void {
  const start = stream.position;
  const asserts = atStaticAssertion(stream);
  const common = asserts ? staticAssertion(stream) : specifiers(stream);
  if (stream.position === start && (setting === "member" || !(stream.atIdentifier() || stream.text === "*")))
    stream.expected("a declaration");
  stream.write("int", common.span, { specifiers: common });
  if (asserts || stream.text === ";") writeNameless(stream, common);
  else
    for (let first = true; first || stream.passIf(","); first = false) {
      const name = declarator(stream, setting === "member" && stream.text === ":" ? "none" : "required");
      if (setting === "member") {
        if (stream.passIf(":")) assignment(stream);
        attributes(stream, name.attributes);
        continue;
      }
      stream.declare(name, common.storage === "typedef");
      if (first && startsBody(stream)) {
        if (setting === "block") throw new Unsupported(name.span, "nested functions are not supported");
        return functionBody(stream);
      }
      if (stream.passIf("=")) initializer(stream);
    }
  // gcc lets the last member go without its semicolon.
  if (setting === "member" && stream.text === "}") stream.write(";", stream.peek().span);
  else stream.pass(";");
}

function staticAssertion(stream: Stream): Specifiers {
  const { span } = stream.next();
  stream.expect("(");
  const condition = expressionAside(stream);
  const message = stream.accept(",") ? strings(stream).join(" ") : "";
  stream.expect(")");
  return { span, qualifiers: 0, keywords: [], attributes: [], assertion: { condition, message } };
}

function startsBody(stream: Stream): boolean {
  if (stream.pieces.at(-1)!.type === "x") return false;
  if (stream.text === "{") return true;
  return startsType(stream) && stream.pieces.at(-2)?.meaning.word === "old-style";
}

function functionBody(stream: Stream): void {
  const oldStyle: Declaration[] = [];
  stream.scopes.push(new Map());
  while (startsType(stream))
    oldStyle.push(readDeclaration(stream.parseAside("", () => declaration(stream, "block"), "")));
  stream.scopes.pop();
  const start = stream.position;
  stream.write("{", stream.peek().span, { body: { tokens: stream.tokens, start, oldStyle } });
  stream.skipGroup("{", "}");
  stream.write("}", stream.peek(-1).span);
}

export function typeName(stream: Stream): TypeName {
  if (!startsType(stream)) stream.expected("a type");
  stream.enter();
  const common = specifiers(stream);
  stream.leave();
  if (!/^[*([]$/.test(stream.text))
    return { specifiers: common, declarator: { name: newName({ span: common.span }), derivations: [] } };
  const node = stream.parseAside("int", () => declarator(stream, "none"), ";");
  return { specifiers: common, declarator: readDeclarator(node.children[1]) };
}

type Naming = "required" | "optional" | "none";

function declarator(stream: Stream, naming: Naming): Name {
  const name = newName({ span: stream.peek().span });
  declaratorPart(stream, name, naming);
  if (ASM_WORDS.has(stream.text)) {
    const { span } = stream.next();
    stream.expect("(");
    name.attributes.push({ name: "asm", span, argument: { kind: "string", span, parts: strings(stream) } });
    stream.expect(")");
  }
  attributes(stream, name.attributes);
  return name;
}

function declaratorPart(stream: Stream, name: Name, naming: Naming): void {
  stream.enter();
  attributes(stream, name.attributes);
  while (stream.text === "*") stream.write("*", stream.next().span, { qualifiers: qualifiers(stream, name) });
  if (stream.text === "(" && (naming === "required" || opensGroup(stream))) {
    // Only a pointer needs the brackets, and tree-sitter would take a parameter's `int (x[4])` for a function.
    const matters = stream.peek(1).text === "*" || atAttribute(stream, 1);
    if (matters) stream.pass();
    else stream.next();
    declaratorPart(stream, name, naming);
    if (matters) stream.pass(")");
    else stream.expect(")");
  } else {
    if (naming === "required" || (naming === "optional" && stream.atIdentifier()))
      ({ text: name.text, span: name.span } = stream.identifier());
    stream.write("x", name.span, { name });
  }
  for (;;) {
    if (atAttribute(stream)) attributes(stream, name.attributes);
    else if (stream.text === "(") parameters(stream);
    else if (stream.text === "[") arraySuffix(stream, name);
    else break;
  }
  stream.leave();
}

/** Whether the `(` in an abstract declarator groups, as in `int (*)`, and does not start parameters. */
function opensGroup(stream: Stream): boolean {
  return (
    /^[*([]$/.test(stream.peek(1).text) || atAttribute(stream, 1) || (stream.atIdentifier(1) && !startsType(stream, 1))
  );
}

function qualifiers(stream: Stream, name: Name): number {
  for (let result = 0; ;) {
    attributes(stream, name.attributes);
    if (!QUALIFIERS.has(stream.text)) return result;
    result |= QUALIFIERS.get(stream.next().text)!;
  }
}

function arraySuffix(stream: Stream, name: Name): void {
  stream.pass();
  do qualifiers(stream, name);
  while (stream.accept("static"));
  if (stream.text === "*" && stream.peek(1).text === "]") {
    // A prototype's `[*]` stands for any length, and nothing is computed from it.
    const { span } = stream.next();
    stream.write("0", span, {
      operand: { kind: "number", span, text: "1" },
    });
  } else if (stream.text !== "]") assignment(stream);
  stream.pass("]");
}

function parameters(stream: Stream): void {
  stream.pass();
  stream.scopes.push(new Map());
  const oldStyle = stream.atIdentifier() && !startsType(stream) && /^[,)]$/.test(stream.peek(1).text);
  if (stream.text !== ")")
    do {
      if (stream.passIf("...")) break;
      const start = stream.position;
      const common = specifiers(stream);
      if (stream.position === start && !oldStyle) {
        if (!stream.atIdentifier()) stream.expected("a parameter");
        stream.unknownType();
      }
      stream.write("int", common.span, { specifiers: common });
      if (!oldStyle) stream.declare(declarator(stream, "optional"));
      else stream.write("x", stream.peek().span, { name: newName(stream.identifier()), word: "old-style" });
    } while (stream.passIf(","));
  stream.scopes.pop();
  stream.pass(")");
}
