/** Preprocessed tokens in, syntax out: a file's declarations at once, and each function's body when it is asked for. */

import type { Token } from "@c2pml/preprocessor";
import { ASM_WORDS } from "./keywords.ts";
import { parsePieces } from "./pieces.ts";
import { withoutPragmas, type WeakNames } from "./pragmas.ts";
import { readDeclaration, readItems } from "./read.ts";
import { declaration, typeName } from "./repair-declarations.ts";
import { expression, expressionAside } from "./repair-expressions.ts";
import { block } from "./repair-statements.ts";
import { Stream, type FileSyntax, type Grammar } from "./stream.ts";
import type { Body, Declaration, Expression, Name, StatementOf } from "./tree.ts";

export interface ParsedFile extends FileSyntax {
  readonly weak: WeakNames;
  readonly declarations: readonly Declaration[];
  /** Its identifiers, but for those of functions that it only declares or defines. `%f` stands for any such conversion in a string. */
  readonly used: ReadonlySet<string>;
}

export interface ParsedBody {
  readonly block: StatementOf<"block">;
  /** Whether there is a `goto`. */
  readonly hasJumps: boolean;
  /** The labels that stand after `&&`. */
  readonly addressedLabels: readonly string[];
}

const GRAMMAR: Grammar = { typeName, block, declaration };

export function parseFile(
  preprocessed: readonly Token[],
  predefinedTypes: Iterable<string>,
  hintFor: FileSyntax["hintFor"],
): ParsedFile {
  const { tokens, packs, weak } = withoutPragmas(preprocessed);
  const file: FileSyntax = { names: new Map([...predefinedTypes].map((name) => [name, "type"])), packs, hintFor };
  const stream = new Stream(GRAMMAR, tokens, file);
  while (!stream.done) {
    // What assembly at file scope defines stays undefined, which is an error where it is used.
    if (ASM_WORDS.has(stream.text) && stream.next()) stream.skipGroup("(", ")");
    else if (!stream.accept(";")) declaration(stream, "file");
  }
  return { ...file, weak, declarations: parsePieces(stream.pieces).map(readDeclaration), used: usedIn(tokens) };
}

function usedIn(tokens: readonly Token[]): Set<string> {
  const used = new Set<string>();
  let depth = 0;
  tokens.forEach(({ kind, text }, index) => {
    if (text === "{") depth++;
    else if (text === "}") depth--;
    else if (kind === "identifier" && (depth > 0 || tokens[index + 1]?.text !== "(")) used.add(text);
    else if (kind === "string" && /%[-+ #'\d.*]*l?[efg]/i.test(text)) used.add("%f");
  });
  return used;
}

export function parseBody(file: FileSyntax, { tokens, start }: Body, parameters: readonly Name[]): ParsedBody {
  const stream = new Stream(GRAMMAR, tokens, file, start);
  stream.scopes.push(new Map());
  for (const name of parameters) stream.declare(name);
  const node = stream.parseAside("int x ( )", () => block(stream), "").children[2];
  return {
    block: { kind: "block", span: node.span, items: readItems(node) },
    hasJumps: stream.hasJumps,
    addressedLabels: [...stream.addressedLabels],
  };
}

export function parseExpression(file: FileSyntax, tokens: readonly Token[]): Expression {
  const stream = new Stream(GRAMMAR, withoutPragmas(tokens).tokens, file);
  const result = expressionAside(stream, expression);
  return stream.done ? result : stream.expected("an operator");
}
