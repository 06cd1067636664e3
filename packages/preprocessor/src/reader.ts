/**
 * Files in, the tokens of their active lines out. The reader obeys the directives, keeps the stack of open files and
 * conditionals, and feeds what is left to the expander.
 */

import { fail, pace, placeOf, type SourceFile, type Span } from "@c2pml/source";
import { builtinMacros } from "./builtins.ts";
import { evaluateCondition } from "./condition.ts";
import { Expander } from "./expander.ts";
import { failMissing, headerName, Headers, type Header } from "./headers.ts";
import { isHash, Lexer, spell, tokenize, unquote } from "./lexer.ts";
import { limits } from "./limits.ts";
import { parseDefinition, type Definition, type Macro, type Macros } from "./macro.ts";
import type { PrefixHeader, PreprocessOptions } from "./options.ts";
import { finished } from "./output.ts";
import type { Token } from "./token.ts";

interface Conditional {
  readonly opening: Token;
  taken: boolean;
  sawElse: boolean;
}

interface OpenFile extends Header {
  readonly lexer: Lexer;
  readonly conditionals: Conditional[];
}

/** How many plain tokens are read between two looks at the limits. */
const LONGEST_STRETCH = 1024;

const openings = new Set(["if", "ifdef", "ifndef"]);
const alternatives = new Set(["elif", "elifdef", "elifndef", "else"]);

/** Ignoring one of these would change what the program does. */
const refusedPragmas = new Map([
  ["omp", "OpenMP"],
  ["acc", "OpenACC"],
  ["scalar_storage_order", "'#pragma scalar_storage_order'"],
  ["redefine_extname", "'#pragma redefine_extname'"],
]);

export class Reader {
  readonly headers: Headers;
  readonly macros: Macros;
  private readonly expander: Expander;
  private readonly open: OpenFile[] = [];
  private readonly readOnce = new Set<string>();
  private readonly pushedMacros = new Map<string, (Macro | undefined)[]>();
  /** What a `#pragma` passes on to the parser. */
  private passedOn: Token[] = [];
  private includes = 0;

  constructor(
    basePath: string,
    private readonly options: PreprocessOptions,
    predefined?: Macros,
  ) {
    this.headers = new Headers(options);
    this.macros = new Map(predefined);
    this.expander = new Expander(this.macros, options.language, () => this.nextInFile());
    const builtins = builtinMacros({
      basePath,
      includeLevel: () => this.open.length - 1,
      hasHeader: (name, next) => this.headers.find(name, this.current, next) !== undefined,
      pragma: (text, span) => this.pragma(tokenize(text, span, options.language)),
    });
    for (const [name, macro] of builtins) this.macros.set(name, macro);
  }

  /** Appends the tokens of `file` to `output`. Its macros stay defined. */
  read(file: SourceFile, output: Token[] = []): Token[] {
    return this.readFrom({ file }, output);
  }

  readPrefix(prefix: PrefixHeader, output: Token[]): void {
    const header = this.headers.findQuoted(prefix.name, prefix.directory) ?? prefix.failMissing();
    if (!this.readOnce.has(header.file.text)) this.readFrom(header, prefix.macrosOnly ? [] : output);
  }

  private readFrom(header: Header, output: Token[]): Token[] {
    this.enter(header);
    while (this.open.length > 0) {
      if (this.expander.isIdle && this.passedOn.length === 0) this.readPlain(output);
      const token = this.expander.next();
      if (!token) this.leave();
      else if (output.push(finished(token)) > limits.tokens) {
        fail(token.span, `the file and its headers have more than ${limits.tokens} tokens`);
      }
    }
    return output;
  }

  private readPlain(output: Token[]): void {
    const before = output.length;
    this.current.lexer.readPlain(output, this.macros, Math.min(LONGEST_STRETCH, limits.tokens - before));
    pace(output.length - before);
  }

  private get current(): OpenFile {
    return this.open[this.open.length - 1];
  }

  private enter({ file, nextDirectory }: Header): void {
    this.open.push({ file, nextDirectory, lexer: new Lexer(file, this.options.language), conditionals: [] });
  }

  private leave(): void {
    const opening = this.open.pop()?.conditionals.pop()?.opening;
    if (opening) fail(opening.span, `this #${opening.text} has no #endif`);
  }

  private nextInFile(): Token | undefined {
    while (this.passedOn.length === 0) {
      const { lexer } = this.current;
      const token = lexer.next();
      if (!token || !lexer.wasFirstInLine || !isHash(token)) return token;
      const name = lexer.nextInLine();
      if (name) this.obey(name, lexer);
    }
    return this.passedOn.shift();
  }

  private obey(directive: Token, lexer: Lexer): void {
    if (openings.has(directive.text)) {
      this.current.conditionals.push({ opening: directive, taken: false, sawElse: false });
    }
    if (openings.has(directive.text) || alternatives.has(directive.text) || directive.text === "endif") {
      let next: Token | undefined = directive;
      while (next && !this.resumesAt(next, lexer)) next = skipGroup(lexer);
      return;
    }
    if (directive.kind === "number") return markLine([directive, ...lexer.restOfLine()], directive, lexer);
    switch (directive.text) {
      case "define":
        return this.define(macroName(directive, lexer), lexer);
      case "undef":
        this.macros.delete(macroName(directive, lexer).text);
        break;
      case "include":
      case "include_next":
        return this.include(directive, lexer);
      case "line":
        return markLine(this.expander.expand(lexer.restOfLine()), directive, lexer);
      case "pragma":
        this.passedOn = this.pragma(lexer.restOfLine());
        break;
      case "error":
        return fail(directive.span, `#error ${spell(lexer.restOfLine())}`.trim());
      case "warning":
      case "ident":
      case "sccs":
        break;
      case "embed":
      case "import":
        return fail(directive.span, `#${directive.text} is not supported`);
      default:
        fail(directive.span, `unknown directive '#${directive.text}'`);
    }
    lexer.skipLine();
  }

  /** Whether the lines after this part of a conditional are active. */
  private resumesAt(directive: Token, lexer: Lexer): boolean {
    const { conditionals } = this.current;
    const conditional = conditionals.at(-1) ?? fail(directive.span, `#${directive.text} without #if`);
    let resumes = true;
    if (directive.text === "endif") conditionals.pop();
    else {
      if (conditional.sawElse) fail(directive.span, `#${directive.text} after #else`);
      conditional.sawElse = directive.text === "else";
      resumes = !conditional.taken && (conditional.sawElse || this.holds(directive, lexer));
      conditional.taken ||= resumes;
    }
    lexer.skipLine();
    return resumes;
  }

  private holds(directive: Token, lexer: Lexer): boolean {
    const { expander, macros, options } = this;
    if (directive.text.endsWith("def")) {
      return macros.has(macroName(directive, lexer).text) !== directive.text.endsWith("ndef");
    }
    return expander.within(lexer.restOfLine(), () => evaluateCondition(directive, expander, macros, options.language));
  }

  private define(name: Token, lexer: Lexer): void {
    if (name.text === "defined") fail(name.span, "'defined' cannot be the name of a macro");
    if (!lexer.file.bundled) {
      const definition = parseDefinition(name, lexer.restOfLine());
      this.macros.set(name.text, { definition: () => definition });
      return;
    }
    // The bundled headers define hundreds of macros in a row. They have no faults to report, and few are ever used.
    let next: ReturnType<Lexer["nextDefinition"]> = { name: name.text, text: lexer.skipLine() };
    for (; next; next = lexer.nextDefinition()) this.macros.set(next.name, parsedOnUse(next.text, name));
  }

  private include(directive: Token, lexer: Lexer): void {
    const angled = lexer.angledName();
    const rest = lexer.restOfLine();
    const name = headerName(angled ? [angled] : rest, this.expander.expand, directive.span);
    const header =
      this.headers.find(name, this.current, directive.text === "include_next") ?? failMissing(name, this.options);
    if (this.readOnce.has(header.file.text)) return;
    if (this.open.length >= limits.includeDepth) fail(name.span, this.explainDepth(header.file));
    if (++this.includes > limits.includes) fail(name.span, `more than ${limits.includes} files are included`);
    this.enter(header);
  }

  private explainDepth({ path }: SourceFile): string {
    const paths = [...this.open.map(({ file }) => file.path), path];
    const repeated = paths.findLast((candidate, index) => paths.indexOf(candidate) < index);
    if (repeated === undefined) return `#include is nested more than ${limits.includeDepth} deep`;
    const start = paths.indexOf(repeated);
    const cycle = paths.slice(start, paths.indexOf(repeated, start + 1) + 1);
    return `include cycle: ${cycle.join(" includes ")}; add an include guard or '#pragma once'`;
  }

  /** Obeys a pragma, and gives the tokens that the parser is to see of it. */
  private pragma([name, ...rest]: Token[]): Token[] {
    if (!name) return [];
    const refused = refusedPragmas.get(name.text);
    if (refused) fail(name.span, `${refused} is not supported`);
    switch (name.text) {
      case "once":
        // Like gcc, go by the contents, which holds under any path or link.
        this.readOnce.add(this.current.file.text);
        break;
      case "pack":
        return this.options.language === "c" ? [{ ...name, text: "__c2pml_pragma_pack" }, ...rest] : [];
      case "weak":
        if (this.options.language !== "c") break;
        return [{ ...name, text: "__c2pml_pragma_weak" }, ...rest, { ...name, kind: "punctuator", text: ";" }];
      case "push_macro":
      case "pop_macro":
        this.saveOrRestore(name.text === "push_macro", stringIn(rest, name.span));
        break;
      case "GCC":
        if (rest[0]?.text === "error") fail(name.span, stringIn(rest, name.span));
    }
    return [];
  }

  private saveOrRestore(save: boolean, name: string): void {
    const stack = this.pushedMacros.get(name) ?? [];
    this.pushedMacros.set(name, stack);
    if (save) stack.push(this.macros.get(name));
    else if (stack.length > 0) {
      const macro = stack.pop();
      if (macro) this.macros.set(name, macro);
      else this.macros.delete(name);
    }
  }
}

function parsedOnUse(text: string, place: Token): Macro {
  let parsed: Definition | undefined;
  return { definition: () => (parsed ??= parseDefinition(place, tokenize(text, place.span, "c"))) };
}

function stringIn(tokens: readonly Token[], pragma: Span): string {
  return unquote(tokens.find(({ kind }) => kind === "string")?.text ?? fail(pragma, "this pragma takes a string"));
}

function macroName(directive: Token, lexer: Lexer): Token {
  const name = lexer.nextInLine();
  if (name?.kind === "identifier") return name;
  return fail((name ?? directive).span, `expected the name of a macro after #${directive.text}`);
}

/** Passes over inactive lines, and gives the name of the directive that ends them. */
function skipGroup(lexer: Lexer): Token | undefined {
  for (let depth = 0, token = lexer.next(); token; lexer.skipLine(), token = lexer.next()) {
    const name = isHash(token) ? lexer.nextInLine() : undefined;
    if (!name) continue;
    if (openings.has(name.text)) depth++;
    else if (name.text === "endif" ? depth-- === 0 : depth === 0 && alternatives.has(name.text)) return name;
  }
  return undefined;
}

/** `#line 12 "name"`, or gcc's `# 12 "name" flags`. */
function markLine([line, name]: Token[], directive: Token, lexer: Lexer): void {
  if (!line || !/^\d+$/.test(line.text)) fail((line ?? directive).span, "expected a line number");
  if (name && name.kind !== "string") fail(name.span, "expected a file's name in quotes");
  const path = name ? unquote(name.text) : placeOf(directive.span).file;
  const offset = lexer.nextLineOffset();
  const markers = (lexer.file.markers ??= []);
  // A file that is read again has its markers already.
  if (offset > (markers.at(-1)?.offset ?? 0)) markers.push({ offset, line: Number(line.text), path });
}
