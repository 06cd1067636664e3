/**
 * Repaired tokens in, tree-sitter's tree over them out.
 *
 * tree-sitter sees only a stand-in for each piece: `0` for an operand, `x` for a declared name, `int` for all the
 * specifiers of a declaration. That text has one reading, and the leaves of its tree are the pieces in order.
 */

import { fail, pace, type Span } from "@c2pml/source";
import { LEAF, OPEN, shapeOf } from "./tree-sitter.ts";
import type { Body, Expression, Label, Name, Specifiers, Statement, TypeName } from "./tree.ts";

/** Of brackets and statements. */
export const NESTING_LIMIT = 400;
/** A chain of operators or of `else if` nests in the tree alone. */
const DEPTH_LIMIT = 1200;

/** What a stand-in stands for. */
export interface Meaning {
  /** The word or operator that was written. */
  readonly word?: string;
  readonly operand?: Expression;
  readonly specifiers?: Specifiers;
  readonly type?: TypeName;
  readonly name?: Name;
  readonly qualifiers?: number;
  readonly labels?: readonly Label[];
  readonly statement?: Statement;
  readonly body?: Body;
}

/** A piece is a node without children, whose type is the text that tree-sitter sees. */
export interface Node {
  readonly type: string;
  readonly span: Span;
  readonly children: readonly Node[];
  readonly meaning: Meaning;
}

const NO_CHILDREN: readonly Node[] = [];
const NO_MEANING: Meaning = {};

export function piece(text: string, span: Span, meaning = NO_MEANING): Node {
  pace();
  return { type: text, span, children: NO_CHILDREN, meaning };
}

/** The top-level items of a translation unit. */
export function parsePieces(pieces: readonly Node[]): readonly Node[] {
  if (pieces.length === 0) return [];
  const shape = shapeOf(pieces.map(({ type }) => type).join(" "));
  if (typeof shape === "number") fail(pieces[Math.min(shape, pieces.length - 1)].span, "syntax error");

  const open: Node[][] = [];
  let children: Node[] = [];
  let next = 0;
  for (const step of shape) {
    pace();
    if (step === LEAF) children.push(pieces[next++]);
    else if (step === OPEN) {
      if (open.push(children) > DEPTH_LIMIT) fail(pieces[next].span, tooDeep());
      children = [];
    } else {
      const node = { type: step, span: spanOf(children), children, meaning: NO_MEANING };
      children = open.pop()!;
      children.push(node);
    }
  }
  return children[0].children;
}

/** What a macro's body gave has the span of its invocation, so the parts need not be in order. */
function spanOf(parts: readonly Node[]): Span {
  const first = parts[0].span;
  let { start, end } = first;
  for (let index = 1; index < parts.length; index++) {
    const { span } = parts[index];
    if (span.file !== first.file) continue;
    if (span.start < start) start = span.start;
    if (span.end > end) end = span.end;
  }
  return start === first.start && end === first.end ? first : { file: first.file, start, end };
}

export function tooDeep(): string {
  return `this is nested too deeply; the limit is ${NESTING_LIMIT} levels, or ${DEPTH_LIMIT} operators in a row`;
}
