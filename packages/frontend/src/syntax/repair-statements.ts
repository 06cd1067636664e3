/**
 * Repairs statements. tree-sitter wants a block after `switch`, lets `case` own the statements after it, and knows no
 * ranges, so both borrow a form that has C's real shape:
 *
 *     switch (n) case 1 ... 3: default: f();  ⟶  while ( 0 ) x : 0 ( ) ;
 */

import { ASM_WORDS } from "./keywords.ts";
import { atAttribute, attributes } from "./repair-attributes.ts";
import { atStaticAssertion, declaration } from "./repair-declarations.ts";
import { expression, expressionAside, labelName, strings } from "./repair-expressions.ts";
import { startsType, type Stream } from "./stream.ts";
import { isInMemory, type AsmOperand, type Label, type Statement } from "./tree.ts";

export function block(stream: Stream): void {
  const outerLabels = stream.localLabels;
  stream.pass("{");
  stream.scopes.push(new Map());
  while (stream.accept("__label__")) {
    const renamed = new Map(stream.localLabels);
    do renamed.set(stream.text, `${stream.identifier().text} ${stream.position}`);
    while (stream.accept(","));
    stream.expect(";");
    stream.localLabels = renamed;
  }
  while (!stream.passIf("}")) statement(stream, true);
  stream.scopes.pop();
  stream.localLabels = outerLabels;
}

function statement(stream: Stream, mayDeclare = false): void {
  stream.enter();
  const labelled = labels(stream);
  skipStatementAttributes(stream);
  if (labelled && stream.text === "}") stream.write(";", stream.peek().span);
  else if (mayDeclare && startsDeclaration(stream)) declaration(stream, "block");
  else unlabelled(stream);
  stream.leave();
}

function startsDeclaration(stream: Stream): boolean {
  if (startsType(stream) || atAttribute(stream) || atStaticAssertion(stream)) return true;
  const unknown = stream.atIdentifier() && !stream.lookUp(stream.text) && !ASM_WORDS.has(stream.text);
  if (unknown && (stream.atIdentifier(1) || (stream.peek(1).text === "*" && stream.atIdentifier(2))))
    stream.unknownType();
  return false;
}

/** Attributes before a declaration stay, since they belong to it. */
function skipStatementAttributes(stream: Stream): void {
  const start = stream.position;
  attributes(stream, []);
  if (stream.position > start && startsType(stream)) stream.position = start;
}

function labels(stream: Stream): boolean {
  const first = stream.position;
  const found: Label[] = [];
  for (; ; stream.expect(":")) {
    const start = stream.position;
    if (stream.accept("case")) {
      const first = expressionAside(stream);
      const last = stream.accept("...") ? expressionAside(stream) : undefined;
      found.push({ kind: "case", first, last, span: stream.spanFrom(start) });
    } else if (stream.accept("default")) {
      found.push({ kind: "default", span: stream.spanFrom(start) });
    } else if (stream.peek(1).text === ":" && stream.atIdentifier() && stream.peek(2).text !== ":") {
      found.push({ kind: "name", name: labelName(stream), span: stream.spanFrom(start) });
    } else break;
  }
  if (found.length === 0) return false;
  stream.write("x", stream.spanFrom(first), { labels: found });
  stream.write(":", stream.peek(-1).span);
  return true;
}

function unlabelled(stream: Stream): void {
  const start = stream.position;
  const { text, span } = stream.peek();
  switch (text) {
    case "{":
      return block(stream);
    case "if":
      while (stream.passIf("if")) {
        condition(stream);
        statement(stream);
        if (!stream.passIf("else")) return;
      }
      return statement(stream);
    case "switch":
    case "while":
      stream.write("while", span, { word: stream.next().text });
      condition(stream);
      return statement(stream);
    case "for":
      return forStatement(stream);
    case "do":
      stream.pass();
      statement(stream);
      stream.pass("while");
      condition(stream);
      break;
    case "break":
    case "continue":
      stream.pass();
      break;
    case "goto":
      stream.next();
      stream.hasJumps = true;
      writeWhole(
        stream,
        stream.accept("*")
          ? { kind: "computed-goto", target: expressionAside(stream, expression), span: stream.spanFrom(start) }
          : { kind: "goto", label: labelName(stream), span: stream.spanFrom(start) },
      );
      break;
    default:
      if (ASM_WORDS.has(text) && !stream.lookUp(text)) writeWhole(stream, assembly(stream));
      else {
        stream.passIf("return");
        if (stream.text !== ";") expression(stream);
      }
  }
  stream.pass(";");
}

function writeWhole(stream: Stream, statement: Statement): void {
  stream.write("0", statement.span, { statement });
}

function condition(stream: Stream): void {
  stream.pass("(");
  expression(stream);
  stream.pass(")");
}

function forStatement(stream: Stream): void {
  stream.scopes.push(new Map());
  stream.pass();
  stream.pass("(");
  const clause = (end: string): void => {
    if (stream.text !== end) expression(stream);
    stream.pass(end);
  };
  if (startsDeclaration(stream)) declaration(stream, "block");
  else clause(";");
  clause(";");
  clause(")");
  statement(stream);
  stream.scopes.pop();
}

function assembly(stream: Stream): Statement {
  const start = stream.position++;
  while (stream.peek().kind === "identifier") stream.next();
  stream.expect("(");
  const template = strings(stream);
  const basic = stream.text === ")";
  // `::` is one token, and opens two sections.
  let opened = false;
  const section = <Item>(item: (stream: Stream) => Item): Item[] => {
    if (opened) opened = false;
    else if (stream.accept("::")) opened = true;
    else if (stream.text !== ")") stream.expect(":");
    const items: Item[] = [];
    if (opened || /^(::?|\))$/.test(stream.text)) return items;
    do items.push(item(stream));
    while (stream.accept(","));
    return items;
  };
  const [outputs, inputs] = [section(assemblyOperand), section(assemblyOperand)];
  const [clobbers, labels] = [section(unquoted), section(labelName)];
  stream.expect(")");
  if (labels.length > 0) stream.hasJumps = true;
  return { kind: "asm", template, outputs, inputs, clobbers, labels, basic, span: stream.spanFrom(start) };
}

function unquoted(stream: Stream): string {
  return strings(stream).join("").replaceAll('"', "");
}

function assemblyOperand(stream: Stream): AsmOperand {
  const name = stream.accept("[") ? stream.next().text : undefined;
  if (name) stream.expect("]");
  const constraint = unquoted(stream);
  stream.expect("(");
  const value = expressionAside(stream, expression);
  stream.expect(")");
  const variable = value.kind === "name" && isInMemory(constraint) ? stream.lookUp(value.name) : undefined;
  if (typeof variable === "object") variable.addressTaken = true;
  return { name, constraint, value };
}
