/**
 * The state of token repair: the tokens still to read, the pieces written so far, and which names are types in each
 * open scope. Repair never decides precedence or nesting; it only writes each form in a way that tree-sitter reads right.
 */

import type { Token } from "@c2pml/preprocessor";
import { fail, pace, type Span } from "@c2pml/source";
import { CPLUSPLUS_WORDS, QUALIFIERS, RESERVED, SPECIFIER_WORDS, STORAGE_CLASSES, TYPE_KEYWORDS } from "./keywords.ts";
import { NESTING_LIMIT, parsePieces, piece, tooDeep, type Meaning, type Node } from "./pieces.ts";
import type { Name, TypeName } from "./tree.ts";

/** What an ordinary identifier is in one scope. */
export type Names = Map<string, Name | "type">;

/** What a file's declarations leave behind for the bodies that are read later. */
export interface FileSyntax {
  readonly names: Names;
  /** The `#pragma pack` in force at each `struct` or `union` keyword that has one. */
  readonly packs: ReadonlyMap<Token, number>;
  /** What to add to the message about a name that is not declared. */
  readonly hintFor: (name: string, declared: Iterable<string>) => string;
}

export type Setting = "file" | "block" | "member";

/** The repairs by which the grammar recurs: an expression may hold a type or a block, and a struct holds declarations. */
export interface Grammar {
  typeName(stream: Stream): TypeName;
  block(stream: Stream): void;
  declaration(stream: Stream, setting: Setting): void;
}

export class Stream {
  pieces: Node[] = [];
  readonly scopes: Names[];
  /** Labels declared with `__label__`, by the name that they get. */
  localLabels: ReadonlyMap<string, string> = new Map();
  readonly addressedLabels = new Set<string>();
  hasJumps = false;
  private depth = 0;
  private readonly end: Token;

  constructor(
    readonly grammar: Grammar,
    readonly tokens: readonly Token[],
    readonly file: FileSyntax,
    public position = 0,
  ) {
    this.scopes = [file.names];
    this.end = { kind: "other", text: "", span: tokens[tokens.length - 1]?.span, spaceBefore: true, startsLine: true };
  }

  peek(ahead = 0): Token {
    return this.tokens[this.position + ahead] ?? this.end;
  }

  get text(): string {
    return this.peek().text;
  }

  get done(): boolean {
    return this.position >= this.tokens.length;
  }

  next(): Token {
    pace();
    return this.tokens[this.position++] ?? this.end;
  }

  /** Drops the next token if it is `text`. */
  accept(text: string): boolean {
    if (this.text !== text) return false;
    this.position++;
    return true;
  }

  /** Drops the next token, which must be `text`. */
  expect(text: string): Token {
    return this.text === text ? this.next() : this.expected(`'${text}'`, text === ";");
  }

  /** Hands on the next token, which must be `text`. */
  pass(text = this.text): void {
    this.write(text, this.expect(text).span);
  }

  /** Hands on the next token if it is `text`. */
  passIf(text: string): boolean {
    if (this.text !== text) return false;
    this.pass();
    return true;
  }

  write(text: string, span: Span, meaning?: Meaning): void {
    this.pieces.push(piece(text, span, meaning));
  }

  atIdentifier(ahead = 0): boolean {
    const { kind, text } = this.peek(ahead);
    return kind === "identifier" && !RESERVED.has(text);
  }

  identifier(): Token {
    return this.atIdentifier() ? this.next() : this.expected("a name");
  }

  /** From the token at `start` to the last one read. */
  spanFrom(start: number): Span {
    const first = (this.tokens[start] ?? this.end).span;
    const last = this.position > start ? this.peek(-1).span : first;
    if (last.file !== first.file || (first.start <= last.start && first.end >= last.end)) return first;
    return { file: first.file, start: Math.min(first.start, last.start), end: Math.max(first.end, last.end) };
  }

  /** Skips a bracketed group, whatever it holds. */
  skipGroup(open: string, close: string): void {
    const { span } = this.expect(open);
    for (let depth = 1; depth > 0;) {
      const { text } = this.tokens[this.position++] ?? fail(span, `this '${open}' is never closed`);
      if (text === open) depth++;
      else if (text === close) depth--;
    }
  }

  lookUp(name: string): Name | "type" | undefined {
    for (let index = this.scopes.length - 1; index >= 0; index--) {
      const found = this.scopes[index].get(name);
      if (found) return found;
    }
    return undefined;
  }

  declare(name: Name, isType = false): void {
    if (name.text) this.scopes[this.scopes.length - 1].set(name.text, isType ? "type" : name);
  }

  enter(): void {
    if (++this.depth > NESTING_LIMIT) fail(this.peek().span, tooDeep());
  }

  leave(): void {
    this.depth--;
  }

  /** Parses a part that tree-sitter cannot take where it stands, between words that make it a top-level item. */
  parseAside(before: string, repair: () => void, after: string): Node {
    const { span } = this.peek();
    const outer = this.pieces;
    const pieces: Node[] = (this.pieces = []);
    this.enter();
    if (before) for (const word of before.split(" ")) this.write(word, span);
    repair();
    if (after) for (const word of after.split(" ")) this.write(word, span);
    this.leave();
    this.pieces = outer;
    return parsePieces(pieces)[0];
  }

  /** A missing `;` belongs to the line before, as gcc has it. */
  expected(what: string, afterPrevious = false): never {
    const { kind, text, span, startsLine } = this.peek();
    if (this.done) fail(span, `expected ${what} at the end of the input`);
    if (kind === "other") fail(span, strayMessage(text));
    this.refuseCplusplus();
    if (afterPrevious && startsLine) fail(this.peek(-1).span, `expected ${what} after '${this.peek(-1).text}'`);
    fail(span, `expected ${what} before '${text.slice(0, 40)}'`);
  }

  /** The next token stands where only a type could. */
  unknownType(): never {
    const { text, span } = this.peek();
    this.refuseCplusplus();
    const types = this.scopes.flatMap((names) =>
      [...names].filter(([, meaning]) => meaning === "type").map(([name]) => name),
    );
    fail(span, `unknown type name '${text}'${this.file.hintFor(text, [...RESERVED, ...types])}`);
  }

  private refuseCplusplus(): void {
    const [previous, current, next] = [this.peek(-1), this.peek(), this.peek(1)];
    const word = [previous, current].find(({ text }) => CPLUSPLUS_WORDS.has(text) && !this.lookUp(text));
    const scoped = current.text === "::" || (current.text === ":" && next.text === ":");
    if (word || scoped || (previous.text === "extern" && current.kind === "string"))
      fail((word ?? current).span, "this looks like C++, and c2pml takes only C");
  }
}

export function startsType(stream: Stream, ahead = 0): boolean {
  const { kind, text } = stream.peek(ahead);
  if (kind !== "identifier") return false;
  if (TYPE_KEYWORDS.has(text) || QUALIFIERS.has(text) || STORAGE_CLASSES.has(text)) return true;
  const known = stream.lookUp(text);
  return known ? known === "type" : SPECIFIER_WORDS.has(text);
}

function strayMessage(text: string): string {
  if (/^[\u2018-\u201f]/.test(text)) return `typographic quote ${text[0]}: C needs the plain ' or "`;
  if (/^[\u2010-\u2015\u2212]/.test(text)) return `typographic dash ${text[0]}: C needs the plain -`;
  if (/^["']/.test(text)) return `missing closing ${text[0]}`;
  const code = text.codePointAt(0)!;
  const shown = code > 32 && code < 127 ? `'${text[0]}'` : `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  return `stray character ${shown} in the program`;
}
