/**
 * Repairs expressions. tree-sitter does not know which names are types, and has some precedences wrong, so:
 *
 *     a * b      ⟶  0 * 0            no name is left that could be a type
 *     (T)-x      ⟶  ( int ) - 0      a type name is one piece
 *     sizeof(T)  ⟶  sizeof 0         and so is a type as an operand
 *     -a++       ⟶  - 0 . x          postfix operators bind as tightly as a member
 */

import { fail } from "@c2pml/source";
import { PREFIX_WORDS } from "./keywords.ts";
import { readExpression } from "./read.ts";
import { startsType, type Stream } from "./stream.ts";
import type { Expression } from "./tree.ts";

const PREFIX = new Set("+ - ! ~ * & ++ --".split(" "));
const BINARY = new Set("+ - * / % & | ^ << >> == != < <= > >= && ||".split(" "));
const ASSIGNMENT = new Set("= += -= *= /= %= &= |= ^= <<= >>=".split(" "));
const TAKES_TYPES = new Set(["__builtin_offsetof", "__builtin_va_arg", "__builtin_types_compatible_p"]);

export function expression(stream: Stream): void {
  do assignment(stream);
  while (stream.passIf(","));
}

/** An expression without a comma at its top. */
export function assignment(stream: Stream): void {
  stream.enter();
  for (;;) {
    operand(stream);
    if (stream.passIf("?")) {
      if (stream.text !== ":") expression(stream);
      stream.pass(":");
    } else if (BINARY.has(stream.text) || ASSIGNMENT.has(stream.text)) stream.pass();
    else break;
  }
  stream.leave();
}

/** Parses an expression that stands where tree-sitter expects none. */
export function expressionAside(stream: Stream, repair = assignment): Expression {
  const declaration = stream.parseAside("int x = (", () => repair(stream), ") ;");
  return readExpression(declaration.children[1].children[2].children[1]);
}

/** `(T)` or `(expression)`, as `typeof` and `_Alignas` take them. */
export function typeOrExpression(stream: Stream): Expression {
  stream.expect("(");
  const result = startsType(stream) ? typeOperand(stream) : expressionAside(stream, expression);
  stream.expect(")");
  return result;
}

function typeOperand(stream: Stream): Expression {
  const start = stream.position;
  return { kind: "type", type: stream.grammar.typeName(stream), span: stream.spanFrom(start) };
}

function operand(stream: Stream): void {
  for (let measured = false; ;) {
    const { text, span } = stream.peek();
    if (PREFIX.has(text)) {
      stream.pass();
      if (text === "&") noteAddress(stream);
      measured = false;
    } else if (PREFIX_WORDS.has(text) && !stream.lookUp(text)) {
      stream.next();
      stream.write("sizeof", span, { word: PREFIX_WORDS.get(text) });
      measured = true;
    } else if (text === "(" && startsType(stream, 1)) {
      const start = stream.position++;
      const type = stream.grammar.typeName(stream);
      const close = stream.expect(")");
      if (measured && stream.text !== "{")
        return writeOperand(stream, { kind: "type", type, span: stream.spanFrom(start) });
      stream.write("(", span);
      stream.write("int", span, { type });
      stream.write(")", close.span);
      measured = false;
      if (stream.text !== "{") continue;
      initializer(stream);
      break;
    } else {
      primary(stream);
      break;
    }
  }
  postfixes(stream);
}

/** Marks the variable in `&x` or `&((x))`, so that its declaration puts it in memory. */
function noteAddress(stream: Stream): void {
  let depth = 0;
  while (stream.peek(depth).text === "(") depth++;
  for (let closed = 1; closed <= depth; closed++) if (stream.peek(depth + closed).text !== ")") return;
  const after = stream.peek(2 * depth + 1).text;
  const name = stream.lookUp(stream.peek(depth).text);
  if (typeof name === "object" && after !== "->" && after !== "[") name.addressTaken = true;
}

function writeOperand(stream: Stream, operand: Expression): void {
  // tree-sitter does not let a number be assigned to.
  stream.write(ASSIGNMENT.has(stream.text) ? "x" : "0", operand.span, { operand });
}

function primary(stream: Stream): void {
  const start = stream.position;
  const { kind, text, span } = stream.peek();
  if (kind === "number" || kind === "character") {
    stream.next();
    writeOperand(stream, { kind, text, span });
  } else if (kind === "string") {
    writeOperand(stream, { kind, parts: strings(stream), span: stream.spanFrom(start) });
  } else if (stream.passIf("(")) {
    if (stream.text === "{") stream.grammar.block(stream);
    else expression(stream);
    stream.pass(")");
  } else if (text === "_Generic") {
    genericSelection(stream);
  } else if (text === "&&" && stream.atIdentifier(1)) {
    stream.next();
    const label = labelName(stream);
    stream.addressedLabels.add(label);
    writeOperand(stream, { kind: "label-address", label, span: stream.spanFrom(start) });
  } else if (stream.atIdentifier() && !startsType(stream)) {
    stream.next();
    writeOperand(stream, { kind: "name", name: text, span });
  } else stream.expected("an expression");
}

export function labelName(stream: Stream): string {
  const { text } = stream.identifier();
  return stream.localLabels.get(text) ?? text;
}

export function strings(stream: Stream): string[] {
  if (stream.peek().kind !== "string") stream.expected("a string");
  const parts: string[] = [];
  while (stream.peek().kind === "string") parts.push(stream.next().text);
  return parts;
}

/** In parentheses, it can be assigned to. */
function genericSelection(stream: Stream): void {
  stream.write("(", stream.peek().span);
  stream.pass();
  stream.pass("(");
  assignment(stream);
  do {
    stream.pass(",");
    const { span } = stream.peek();
    stream.write("int", span, { type: stream.accept("default") ? undefined : stream.grammar.typeName(stream) });
    stream.pass(":");
    assignment(stream);
  } while (stream.text === ",");
  stream.pass(")");
  stream.write(")", stream.peek(-1).span);
}

function postfixes(stream: Stream): void {
  for (;;) {
    const { text, span } = stream.peek();
    if (text === "(") {
      callArguments(stream, stream.peek(-1).text);
    } else if (text === "[") {
      // tree-sitter takes no comma in a subscript.
      stream.pass();
      stream.write("(", span);
      expression(stream);
      stream.write(")", span);
      stream.pass("]");
    } else if (text === "." || text === "->") {
      stream.pass();
      memberName(stream);
    } else if (text === "++" || text === "--") {
      stream.next();
      stream.write(".", span);
      stream.write("x", span, { word: text });
    } else return;
  }
}

function memberName(stream: Stream): void {
  const { text, span } = stream.identifier();
  stream.write("x", span, { word: text });
}

function callArguments(stream: Stream, callee: string): void {
  stream.pass();
  if (stream.passIf(")")) return;
  let first = true;
  do {
    if (callee === "__builtin_offsetof" && !first) {
      const { text, span } = stream.identifier();
      writeOperand(stream, { kind: "name", name: text, span });
      postfixes(stream);
    } else if (TAKES_TYPES.has(callee) && startsType(stream)) writeOperand(stream, typeOperand(stream));
    else if (first || !startsType(stream) || stream.lookUp(callee)) assignment(stream);
    else
      fail(
        stream.peek().span,
        `'${callee}' is not declared, and only a macro could take a type; is an #include missing?`,
      );
    first = false;
  } while (stream.passIf(","));
  stream.pass(")");
}

export function initializer(stream: Stream): void {
  if (!stream.passIf("{")) return assignment(stream);
  stream.enter();
  while (stream.text !== "}") {
    designators(stream);
    initializer(stream);
    if (!stream.passIf(",")) break;
  }
  stream.pass("}");
  stream.leave();
}

/** GNU's old `name: value` and `[index] value` get their standard form. */
function designators(stream: Stream): void {
  const start = stream.position;
  if (stream.atIdentifier() && stream.peek(1).text === ":") {
    stream.write(".", stream.peek().span);
    memberName(stream);
    stream.write("=", stream.next().span);
    return;
  }
  for (;;) {
    if (stream.passIf(".")) memberName(stream);
    else if (stream.passIf("[")) {
      assignment(stream);
      if (stream.passIf("...")) assignment(stream);
      stream.pass("]");
    } else break;
  }
  if (stream.position > start && !stream.passIf("=")) stream.write("=", stream.peek().span);
}
