/** tree-sitter's expressions and initializers in, ours out. */

import { fail, pace } from "@c2pml/source";
import type { Node } from "./pieces.ts";
import { readItems } from "./read-statements.ts";
import type {
  BinaryOperator,
  Designator,
  Expression,
  GenericChoice,
  Initializer,
  InitializerList,
  UnaryOperator,
} from "./tree.ts";

/** The items of a bracketed list with commas. */
export function listed({ children }: Node): Node[] {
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

export function readInitializer(node: Node): Initializer {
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
