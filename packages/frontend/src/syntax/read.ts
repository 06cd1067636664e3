/**
 * tree-sitter's tree in, ours out: expressions, initializers, declarations and statements. A nest of declarators
 * becomes a name and a list of derivations.
 */

import { fail, pace } from "@c2pml/source";
import type { Node } from "./pieces.ts";
import type {
  BinaryOperator,
  Declaration,
  Declarator,
  Derivation,
  Designator,
  Enumerator,
  Expression,
  GenericChoice,
  Initializer,
  InitializerList,
  Statement,
  UnaryOperator,
} from "./tree.ts";

/** The items of a bracketed list with commas. */
function listed({ children }: Node): Node[] {
  return children.filter((_, index) => index % 2 === 1 && index < children.length - 1);
}

export function readExpression(node: Node): Expression {
  pace();
  const { span, children, meaning } = node;
  if (meaning.operand) return meaning.operand;
  const [first, second, third] = children;
  switch (node.type) {
    case "parenthesized_expression":
      if (second.type === "compound_statement") return { kind: "statements", span, items: readItems(second) };
      return readExpression(second);
    case "unary_expression":
    case "pointer_expression":
    case "sizeof_expression":
      return {
        kind: "unary",
        span,
        operator: (first.meaning.word ?? first.type) as UnaryOperator,
        operand: tight(second),
      };
    case "update_expression":
      return { kind: "update", span, operator: first.type === "++" ? "+" : "-", prefix: true, operand: tight(second) };
    case "binary_expression": {
      const [left, operator, right] = [readExpression(first), second.type, tight(third)];
      if (operator === "&&" || operator === "||") return { kind: "logical", span, operator, left, right };
      return { kind: "binary", span, operator: operator as BinaryOperator, left, right };
    }
    case "assignment_expression": {
      const operator = second.type === "=" ? undefined : (second.type.slice(0, -1) as BinaryOperator);
      return { kind: "assignment", span, operator, left: readExpression(first), right: readExpression(third) };
    }
    case "comma_expression":
      return { kind: "comma", span, left: readExpression(first), right: readExpression(third) };
    case "subscript_expression":
      return { kind: "subscript", span, left: readExpression(first), right: readExpression(third) };
    case "conditional_expression": {
      const then = children.length === 5 ? readExpression(third) : undefined;
      return { kind: "conditional", span, condition: readExpression(first), then, otherwise: tight(children.at(-1)!) };
    }
    case "cast_expression":
      return { kind: "cast", span, type: second.children[0].meaning.type!, operand: tight(children[3]) };
    case "compound_literal_expression":
      return {
        kind: "compound-literal",
        span,
        type: second.children[0].meaning.type!,
        initializer: readList(children[3]),
      };
    case "call_expression":
      return { kind: "call", span, callee: readExpression(first), arguments: listed(second).map(readExpression) };
    case "field_expression": {
      const [name, object] = [third.meaning.word!, readExpression(first)];
      if (name !== "++" && name !== "--") return { kind: "member", span, object, arrow: second.type === "->", name };
      return { kind: "update", span, operator: name === "++" ? "+" : "-", prefix: false, operand: object };
    }
    case "generic_expression": {
      const choices: GenericChoice[] = [];
      for (let index = 4; index < children.length; index += 4)
        choices.push({ type: children[index].children[0].meaning.type, value: readExpression(children[index + 2]) });
      return { kind: "generic", span, subject: readExpression(third), choices };
    }
    default:
      return fail(span, "expected an expression");
  }
}

/** The last operand of an operator that binds more tightly than `=`. tree-sitter reads `a + b = c` as `a + (b = c)`. */
function tight(node: Node): Expression {
  if (node.type === "assignment_expression") fail(node.children[1].span, "the left side cannot be assigned to");
  return readExpression(node);
}

function readInitializer(node: Node): Initializer {
  return node.type === "initializer_list" ? readList(node) : readExpression(node);
}

function readList(node: Node): InitializerList {
  const items = listed(node).map((item) =>
    item.type === "initializer_pair"
      ? { designators: item.children.slice(0, -2).map(readDesignator), value: readInitializer(item.children.at(-1)!) }
      : { designators: [], value: readInitializer(item) },
  );
  return { kind: "list", span: node.span, items };
}

function readDesignator({ type, span, children }: Node): Designator {
  if (type === "field_designator") return { kind: "member", span, name: children[1].meaning.word! };
  const last = type === "subscript_range_designator" ? readExpression(children[3]) : undefined;
  return { kind: "index", span, first: readExpression(children[1]), last };
}

/** A declaration, a member or a function definition. */
export function readDeclaration({ span, children }: Node): Declaration {
  const [{ meaning }, ...rest] = children;
  const declarators: Declarator[] = [];
  const result = { kind: "declaration", span, specifiers: meaning.specifiers!, declarators } as const;
  for (const node of rest) {
    const [first, second, third] = node.children;
    if (node.type === "compound_statement") return { ...result, body: first.meaning.body };
    if (node.type === "init_declarator")
      declarators.push({ ...readDeclarator(first), initializer: readInitializer(third) });
    else if (node.type === "bitfield_clause")
      declarators.push({ ...declarators.pop()!, width: readExpression(second) });
    else if (node.type !== "," && node.type !== ";") declarators.push(readDeclarator(node));
  }
  return result;
}

export function readDeclarator(outermost: Node): Declarator {
  const derivations: Derivation[] = [];
  let node = outermost;
  while (!node.meaning.name) {
    const [first, second, third, fourth] = node.children;
    switch (node.type) {
      case "pointer_declarator":
        derivations.push({ kind: "pointer", qualifiers: first.meaning.qualifiers! });
        node = second;
        break;
      case "parenthesized_declarator":
        node = second;
        break;
      case "array_declarator":
        derivations.push({ kind: "array", length: fourth && readExpression(third) });
        node = first;
        break;
      case "function_declarator":
        derivations.push(readParameters(second));
        node = first;
        break;
      default:
        fail(node.span, "expected a declarator");
    }
  }
  return { name: node.meaning.name, derivations };
}

function readParameters(list: Node): Derivation {
  const all = listed(list);
  const named = all.filter(({ type }) => type === "parameter_declaration");
  return {
    kind: "function",
    parameters: named.map(({ children }) => ({
      specifiers: children[0].meaning.specifiers!,
      declarator: readDeclarator(children[1]),
    })),
    variadic: named.length < all.length,
    prototyped: all.length > 0 && named[0]?.children[1].meaning.word !== "old-style",
  };
}

export function readMembers(specifier: Node): Declaration[] {
  return specifier.children[1].children.slice(1, -1).map(readDeclaration);
}

export function readEnumerators(specifier: Node): Enumerator[] {
  return listed(specifier.children[1]).map(({ children: [{ meaning, span }, , value] }) => ({
    name: meaning.name!.text!,
    span,
    value: value && readExpression(value),
  }));
}

export function readItems(block: Node): Statement[] {
  return block.children.slice(1, -1).map(readStatement);
}

function readStatement(node: Node): Statement {
  const { span, children } = node;
  const [first, second, third, fourth] = children;
  switch (node.type) {
    case "declaration":
      return readDeclaration(node);
    case "compound_statement":
      return { kind: "block", span, items: readItems(node) };
    case "expression_statement":
      return first.meaning.statement ?? { kind: "expression", span, expression: second && readExpression(first) };
    case "if_statement": {
      const otherwise = fourth && readStatement(fourth.children[1]);
      return { kind: "if", span, condition: readExpression(second), then: readStatement(third), otherwise };
    }
    case "while_statement":
      return first.meaning.word === "switch"
        ? { kind: "switch", span, subject: readExpression(second), body: readStatement(third) }
        : { kind: "for", span, condition: readExpression(second), body: readStatement(third) };
    case "do_statement":
      return { kind: "do", span, body: readStatement(second), condition: readExpression(fourth) };
    case "for_statement":
      return readFor(node);
    case "labeled_statement":
      return { kind: "labelled", span, labels: first.meaning.labels!, body: readStatement(third) };
    case "break_statement":
      return { kind: "break", span };
    case "continue_statement":
      return { kind: "continue", span };
    case "return_statement":
      return { kind: "return", span, value: third && readExpression(second) };
    default:
      return fail(span, "expected a statement");
  }
}

function readFor({ span, children }: Node): Statement {
  let next = 2;
  const clause = (): Expression | undefined => {
    const node = children[next++];
    if (node.type === ";" || node.type === ")") return undefined;
    next++;
    return readExpression(node);
  };
  const start: Statement =
    children[next].type === "declaration"
      ? readDeclaration(children[next++])
      : { kind: "expression", span: children[next].span, expression: clause() };
  return { kind: "for", span, start, condition: clause(), step: clause(), body: readStatement(children[next]) };
}
