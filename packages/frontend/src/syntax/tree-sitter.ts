/**
 * Text in, the shape of tree-sitter's tree out. Each call into the binding is slow, so one cursor goes over the tree
 * once and asks for nothing but node types. The texts hold no names, so short ones recur, and are parsed once.
 */

import { pace } from "@c2pml/source";
import { createRequire } from "node:module";
import type Parser from "tree-sitter";

export const LEAF = 0;
export const OPEN = 1;

/** The tree in the order of the text. A node with children is `OPEN`, its children, and then its type. */
export type Shape = readonly (typeof LEAF | typeof OPEN | string)[];

const LONGEST_REMEMBERED = 60;
const PAUSE_EVERY_MICROSECONDS = 30_000;
const remembered = new Map<string, Shape>();
const typeNames: string[] = [];
let parser: Parser | undefined;

/** The package's own loader first reads a long description of the node types, which nothing here needs. */
function loadGrammar(require: NodeJS.Require): Parser.Language {
  try {
    return require(`tree-sitter-c/prebuilds/${process.platform}-${process.arch}/tree-sitter-c.node`) as Parser.Language;
  } catch {
    return require("tree-sitter-c") as Parser.Language;
  }
}

function loadParser(): Parser {
  const require = createRequire(import.meta.url);
  const loaded = new (require("tree-sitter") as typeof Parser)();
  // Without the description of node types, the binding does not spend time compiling a class for each.
  const { language } = loadGrammar(require);
  loaded.setLanguage({ language } as Parser.Language);
  loaded.setTimeoutMicros(PAUSE_EVERY_MICROSECONDS);
  return loaded;
}

/** For a syntax error, the index of the word at which it lies. */
export function shapeOf(text: string): Shape | number {
  let shape = remembered.get(text);
  if (shape) return shape;
  const root = treeOf(text).rootNode;
  if (root.hasError) return text.slice(0, firstError(root).startIndex).split(" ").length - 1;
  shape = walk(root.walk());
  if (text.length <= LONGEST_REMEMBERED) remembered.set(text, shape);
  return shape;
}

/** A long parse pauses, and is taken up where it was. */
function treeOf(text: string): Parser.Tree {
  (parser ??= loadParser()).reset();
  for (;;) {
    const tree = parser.parse(text, undefined, { bufferSize: text.length + 1 }) as Parser.Tree | null;
    if (tree) return tree;
    pace(Infinity);
  }
}

function walk(cursor: Parser.TreeCursor): Shape {
  const shape: Shape[number][] = [];
  for (let depth = 0; ;) {
    for (; cursor.gotoFirstChild(); depth++) shape.push(OPEN);
    shape.push(LEAF);
    pace();
    while (!cursor.gotoNextSibling()) {
      cursor.gotoParent();
      shape.push((typeNames[cursor.nodeTypeId] ??= cursor.nodeType));
      if (--depth === 0) return shape;
    }
  }
}

function firstError(root: Parser.SyntaxNode): Parser.SyntaxNode {
  let node = root;
  for (let inner; (inner = node.children.find((child) => child.hasError || child.isMissing));) node = inner;
  return node;
}
