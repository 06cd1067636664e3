/**
 * Source text in, preprocessing tokens out, one at a time.
 *
 * Line splices are cut out beforehand and offsets are mapped back, so one regular expression can match any token.
 * Regular expressions also do the skipping: they run at full speed from the start, where a loop waits for the JIT.
 */

import { fail, pace, type SourceFile, type Span } from "@c2pml/source";
import type { PreprocessOptions } from "./options.ts";
import type { Token } from "./token.ts";

export type Language = PreprocessOptions["language"];

const letter = String.raw`A-Za-z_$\u00aa\u00b5\u00ba\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u1fff\u3040-\ud7ff`;
const blank = String.raw` \t\f\v\x1a\u00a0\u2000-\u200b\u202f\u3000\ufeff`;
const comment = String.raw`/\*[^]*?\*/|//[^\n]*`;
const literal = String.raw`"(?:[^"\\\n]|\\[^\n])*"|'(?:[^'\\\n]|\\[^\n])+'`;
const operator = String.raw`[(){};,[\]?~]|->|\+\+|--|&&|\|\||##|\.\.\.|(?:<<|>>|[-+*/%&|^<>=!])=?|[.:#]`;
const identifier = String.raw`[${letter}][${letter}\d]*`;

const sticky = (pattern: string): RegExp => new RegExp(pattern, "y");
const identifierPattern = sticky(String.raw`(?!(?:u8|[uUL])["'])${identifier}`);
const literalPattern = sticky(`(?:u8|[uUL])?(?:${literal})`);
const numberPatterns = { c: /\.?\d(?:[eEpP][-+]|'\w|[\w.])*/y, promela: /\d\w*/y };
const punctuatorPatterns = {
  c: sticky(String.raw`<:|:>|<%|%>|%:%:|%:|${operator}`),
  promela: sticky(String.raw`::|\.\.(?!\.)|!!|\?\?|@|${operator}`),
};
const otherPattern = /u8|[\ud800-\udbff][^]|[^]/y;
const gapPattern = sticky(`[${blank}]+|${comment}`);
const linePattern = sticky(String.raw`(?:[^\n/"']+|${literal}|${comment}|/(?!\*)|["'])*`);
const angledPattern = /<[^>\n]*>/y;
const definitionPattern = /\n#define (\w+)([^\n/]*)(?=\n)/y;
const splicePattern = /\\[ \t]*\n/g;
const indentPattern = /[ \t\n]*/y;
/** Tokens that a parser takes as they are: no literal, digraph or `#`, nothing but ASCII, and only whole numbers. */
const plainPattern = (language: Language): RegExp =>
  sticky(
    String.raw`[A-Za-z_]\w*(?![\w$"'\x80-\uffff])|\d+(?![\w.'])|` +
      String.raw`(?!/[*/]|\.\d|<[:%]|%[:>]|:>|#)(?:${punctuatorPatterns[language].source})`,
  );
const plainPatterns = { c: plainPattern("c"), promela: plainPattern("promela") };

const [NEWLINE, SPACE, STAR, SLASH, ZERO, NINE, TILDE] = [10, 32, 42, 47, 48, 57, 126];
const STANDS_ALONE = Array.from({ length: 128 }, (_, code) => "(){};,[]~".includes(String.fromCharCode(code)));
const PLAIN_KINDS = Array.from({ length: 128 }, (_, code): Token["kind"] =>
  code >= ZERO && code <= NINE ? "number" : /\w/.test(String.fromCharCode(code)) ? "identifier" : "punctuator",
);

export class Lexer {
  private readonly text: string;
  private readonly numberPattern: RegExp;
  private readonly punctuatorPattern: RegExp;
  private readonly plainPattern: RegExp;
  /** For each splice, where it was in `text` and how many characters are missing up to there. */
  private readonly splices: { readonly at: number; readonly removed: number }[] = [];
  private splicesPassed = 0;
  private at = 0;
  private atLineStart = true;
  /** Whether the token just read had nothing but blanks and comments before it, as a directive's `#` must. */
  wasFirstInLine = false;

  constructor(
    readonly file: SourceFile,
    language: Language,
  ) {
    this.numberPattern = numberPatterns[language];
    this.punctuatorPattern = punctuatorPatterns[language];
    this.plainPattern = plainPatterns[language];
    let removed = 0;
    this.text = file.text.replace(splicePattern, (splice: string, offset: number) => {
      this.splices.push({ at: offset - removed, removed: (removed += splice.length) });
      return "";
    });
  }

  /** The next token, or nothing at the end of the file. */
  next(): Token | undefined {
    pace();
    const from = this.at;
    for (this.skipGap(); this.text.charCodeAt(this.at) === NEWLINE; this.skipGap()) {
      this.at++;
      this.atLineStart = true;
    }
    return this.at < this.text.length ? this.token(from) : undefined;
  }

  /**
   * Appends what `next` would give, up to `most` tokens, for as long as they are plain and name no macro. Most of a file
   * is such tokens, and they need not pass one by one through the rest of the preprocessor.
   */
  readPlain(output: Token[], macros: ReadonlyMap<string, unknown>, most: number): void {
    const { text: source, plainPattern } = this;
    for (let count = 0; count < most; count++) {
      let start = this.at;
      let startsLine = this.atLineStart;
      let code = source.charCodeAt(start);
      if (code === SPACE) code = source.charCodeAt(++start);
      if (code === NEWLINE) {
        startsLine = true;
        indentPattern.lastIndex = start;
        indentPattern.test(source);
        code = source.charCodeAt((start = indentPattern.lastIndex));
      }
      let end = start + 1;
      if (!STANDS_ALONE[code]) {
        plainPattern.lastIndex = start;
        if (!plainPattern.test(source)) return;
        end = plainPattern.lastIndex;
      }
      const kind = PLAIN_KINDS[code];
      const text = source.slice(start, end);
      if (kind === "identifier" && macros.has(text)) return;
      const spaceBefore = start > this.at;
      this.at = end;
      this.atLineStart = false;
      output.push({ kind, text, span: this.spanFrom(start), spaceBefore, startsLine });
    }
  }

  /** The next token, or nothing at the end of the line. */
  nextInLine(): Token | undefined {
    const from = this.at;
    this.skipGap();
    return this.at < this.text.length && this.text.charCodeAt(this.at) !== NEWLINE ? this.token(from) : undefined;
  }

  restOfLine(): Token[] {
    const tokens: Token[] = [];
    for (let token = this.nextInLine(); token; token = this.nextInLine()) tokens.push(token);
    return tokens;
  }

  /** Passes over the rest of the line, and gives its text. */
  skipLine(): string {
    const from = this.at;
    this.match(linePattern);
    if (this.text.charCodeAt(this.at) === SLASH) this.skipGap();
    return this.text.slice(from, this.at);
  }

  /** At the end of a line: takes the next line too if it is a plain `#define`, and gives the name and what follows. */
  nextDefinition(): { name: string; text: string } | undefined {
    definitionPattern.lastIndex = this.at;
    const match = definitionPattern.exec(this.text);
    if (!match) return undefined;
    this.at = definitionPattern.lastIndex;
    return { name: match[1], text: match[2] };
  }

  /** A header name in angle brackets, inside which quotes and `//` mean nothing. */
  angledName(): Token | undefined {
    this.skipGap();
    const start = this.at;
    if (!this.match(angledPattern)) return undefined;
    const text = this.text.slice(start, this.at);
    return { kind: "string", text, span: this.spanFrom(start), spaceBefore: true, startsLine: false };
  }

  /** The offset in the file of the line after this one, once this one has been read to its end. */
  nextLineOffset(): number {
    return this.offsetOf(this.at) + 1;
  }

  private match(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    try {
      if (!pattern.test(this.text)) return false;
    } catch {
      // The regular expression ran out of stack, which takes megabytes.
      fail(this.spanFrom(this.at++), "this token or line is too long");
    }
    this.at = pattern.lastIndex;
    return true;
  }

  private skipGap(): void {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code === NEWLINE || (code > SPACE && code <= TILDE && code !== SLASH)) return;
      if (code === SPACE && this.text.charCodeAt(this.at + 1) !== SPACE) this.at++;
      else if (!this.match(gapPattern)) break;
    }
    if (this.text.charCodeAt(this.at) === SLASH && this.text.charCodeAt(this.at + 1) === STAR) {
      this.at += 2;
      fail(this.spanFrom(this.at - 2), "this comment is never closed");
    }
  }

  private token(gapStart: number): Token {
    const start = this.at;
    const kind = this.scan();
    const span = this.spanFrom(start);
    this.wasFirstInLine = this.atLineStart;
    this.atLineStart = false;
    // As in `gcc -E`, a comment that runs over several lines ends the line before it.
    const startsLine = this.wasFirstInLine || (start - gapStart > 4 && this.text.slice(gapStart, start).includes("\n"));
    return { kind, text: this.text.slice(start, this.at), span, spaceBefore: start > gapStart, startsLine };
  }

  private scan(): Token["kind"] {
    const code = this.text.charCodeAt(this.at);
    if (STANDS_ALONE[code]) return (this.at++, "punctuator");
    if (code >= ZERO && code <= NINE && this.match(this.numberPattern)) return "number";
    if (this.match(identifierPattern)) return "identifier";
    if (this.match(this.numberPattern)) return "number";
    if (this.match(this.punctuatorPattern)) return "punctuator";
    if (this.match(literalPattern)) return this.text[this.at - 1] === '"' ? "string" : "character";
    this.match(otherPattern);
    return "other";
  }

  private spanFrom(start: number): Span {
    if (this.splices.length === 0) return { file: this.file, start, end: this.at };
    return { file: this.file, start: this.offsetOf(start), end: this.offsetOf(this.at - 1) + 1 };
  }

  /** Positions must be asked for in increasing order. */
  private offsetOf(position: number): number {
    const { splices } = this;
    while (this.splicesPassed < splices.length && splices[this.splicesPassed].at <= position) this.splicesPassed++;
    return this.splicesPassed === 0 ? position : position + splices[this.splicesPassed - 1].removed;
  }
}

/** The tokens of one line of text that is in no file. They are all placed at `span`. */
export function tokenize(text: string, span: Span, language: Language): Token[] {
  return new Lexer({ path: span.file.path, text }, language).restOfLine().map((token) => ({ ...token, span }));
}

export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, spaceBefore }, index) => (spaceBefore && index > 0 ? ` ${text}` : text)).join("");
}

export function isHash({ text }: Token): boolean {
  return text === "#" || text === "%:";
}

export function quote(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

export function unquote(literal: string): string {
  return literal.slice(literal.indexOf('"') + 1, -1).replace(/\\(["\\])/g, "$1");
}
