/**
 * Tokens in, tokens with their macros expanded out.
 *
 * A replacement is pushed on a stack and read before the source goes on, which is the rescanning that C asks for.
 * A macro is switched off for as long as its replacement is on the stack.
 */

import { fail, pace, type Span } from "@c2pml/source";
import type { Language } from "./lexer.ts";
import { limits } from "./limits.ts";
import type { Definition, Macro, Macros } from "./macro.ts";
import { relaid, substitute, type ScannedToken } from "./substitute.ts";
import type { Token } from "./token.ts";

interface Frame {
  readonly tokens: readonly ScannedToken[];
  at: number;
  /** The macro that this is the replacement of. Without one it is a list that is expanded alone, and ends the input. */
  readonly macro?: string;
}

export class Expander {
  private readonly frames: Frame[] = [];
  private readonly active = new Set<string>();
  private lookahead: ScannedToken | undefined;
  private nesting = 0;
  /** The invocation in the source that is being expanded, and the work that it has taken. */
  private outermost: Token | undefined;
  private work = 0;
  private totalWork = 0;

  constructor(
    private readonly macros: Macros,
    private readonly language: Language,
    private readonly source: () => Token | undefined,
  ) {}

  /** Whether the next token will come from the source. */
  get isIdle(): boolean {
    return this.frames.length === 0 && !this.lookahead;
  }

  next(): Token | undefined {
    let token = this.nextUnexpanded();
    while (token?.kind === "identifier" && !token.frozen) {
      const macro = this.macros.get(token.text);
      if (!macro || !this.enter(token, macro)) break;
      const { spaceBefore, startsLine } = token;
      const isEmpty = this.frames[this.frames.length - 1].tokens.length === 0;
      token = this.nextUnexpanded();
      token &&= relaid(token, spaceBefore || (isEmpty && token.spaceBefore), startsLine || token.startsLine);
    }
    return token;
  }

  nextUnexpanded(): ScannedToken | undefined {
    if (this.lookahead) {
      const token = this.lookahead;
      this.lookahead = undefined;
      return token;
    }
    while (this.frames.length > 0) {
      const frame = this.frames[this.frames.length - 1];
      if (frame.at < frame.tokens.length) {
        const token = frame.tokens[frame.at++];
        return token.kind === "identifier" && this.active.has(token.text) ? { ...token, frozen: true } : token;
      }
      if (frame.macro === undefined) return undefined;
      this.active.delete(frame.macro);
      this.frames.pop();
    }
    return this.source();
  }

  /** Runs `read`, which must take all there is, on `tokens` instead of the input. */
  within<Result>(tokens: readonly Token[], read: () => Result): Result {
    if (++this.nesting > limits.nesting) {
      fail(this.outermost?.span, `macro arguments are nested more than ${limits.nesting} deep`);
    }
    this.frames.push({ tokens, at: 0 });
    const result = read();
    this.frames.pop();
    this.nesting--;
    return result;
  }

  readonly expand = (tokens: readonly Token[]): Token[] =>
    this.within(tokens, () => {
      const result: Token[] = [];
      for (let token = this.next(); token; token = this.next()) result.push(token);
      return result;
    });

  private readonly charge = (amount: number): void => {
    pace(amount);
    if ((this.work += amount) > limits.expansion) {
      fail(this.outermost?.span, `expanding '${this.outermost?.text}' takes more than ${limits.expansion} tokens`);
    }
    if ((this.totalWork += amount) > limits.tokens) {
      fail(this.outermost?.span, `expanding the macros of this file takes more than ${limits.tokens} tokens`);
    }
  };

  /** Pushes the replacement. False for the name of a function-like macro that no `(` follows. */
  private enter(name: Token, macro: Macro): boolean {
    if (this.frames.length === 0 || (this.frames.length === 1 && this.nesting === 1)) {
      this.outermost = name;
      this.work = 0;
    }
    const { language, expand, charge } = this;
    let tokens: Token[];
    if ("builtin" in macro) {
      tokens = macro.builtin({ span: name.span, operand: () => this.operand(name), expand });
    } else {
      const definition = macro.definition();
      if (definition.parameters && !this.opensArguments()) return false;
      const { args, span } = definition.parameters ? this.callOf(name, definition) : { args: [], span: name.span };
      tokens = substitute({ definition, args, span, language, expand, charge });
    }
    this.frames.push({ tokens, at: 0, macro: name.text });
    this.active.add(name.text);
    return true;
  }

  private opensArguments(): boolean {
    const token = this.nextUnexpanded();
    if (token?.text === "(") return true;
    this.lookahead = token;
    return false;
  }

  private operand(name: Token): Token[] {
    if (!this.opensArguments()) fail(name.span, `expected '(' after '${name.text}'`);
    return this.readArguments(name, 1).args[0];
  }

  private callOf(name: Token, { parameters = [], variadic }: Definition): { args: Token[][]; span: Span } {
    const call = this.readArguments(name, variadic ? parameters.length : Infinity);
    const required = parameters.length - Number(variadic);
    if (required === 0 && call.args.length === 1 && call.args[0].length === 0) call.args.pop();
    if (call.args.length < required || call.args.length > parameters.length) {
      const wanted = `${variadic ? "at least " : ""}${required} argument${required === 1 ? "" : "s"}`;
      fail(name.span, `macro '${name.text}' takes ${wanted}, but is given ${call.args.length}`);
    }
    return call;
  }

  /** Reads up to the closing parenthesis. The argument numbered `most` takes the remaining commas. */
  private readArguments(name: Token, most: number): { args: Token[][]; span: Span } {
    const args: Token[][] = [[]];
    for (let depth = 0; ;) {
      const token = this.nextUnexpanded() ?? fail(name.span, `the arguments of macro '${name.text}' are never closed`);
      this.charge(1);
      if (token.text === ")" && depth-- === 0) return { args, span: covering(name.span, token.span) };
      if (token.text === "(") depth++;
      if (token.text === "," && depth === 0 && args.length < most) args.push([]);
      else args[args.length - 1].push(relaid(token, token.spaceBefore, false));
    }
  }
}

function covering(first: Span, last: Span): Span {
  return first.file === last.file && last.end > first.end ? { ...first, end: last.end } : first;
}
