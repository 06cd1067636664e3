/**
 * The text of a C function in a standard layout: a line for each statement and brace, and no comments. Two functions
 * that differ only in layout have the same outline, so a diff of outlines shows what a reviewer cares about.
 */

import type { Procedure } from "@c2pml/ir";
import { placeOf } from "@c2pml/source";
import { oneLine } from "@c2pml/report";
import type { TextLine } from "./align.ts";

const TOKEN = /\/\*[^]*?\*\/|\/\/.*|^[ \t]*#(?:\\\n|.)*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\w+|\S/gm;
const INDENT = "    ";

/** Nothing if the function's body is not written out at its place, as when a macro defines it. */
export function outlineOf({ span, body }: Procedure): TextLine[] | undefined {
  const { file } = span;
  const tokens = new RegExp(TOKEN);
  const lineStart = file.text.lastIndexOf("\n", span.start) + 1;
  tokens.lastIndex = /^[\w\s*]*$/.test(file.text.slice(lineStart, span.start)) ? lineStart : span.start;

  const lines: TextLine[] = [];
  let [depth, brackets] = [0, 0];
  let start: number | undefined;
  const endLine = (end: number): void => {
    if (start === undefined) return;
    const text = INDENT.repeat(depth) + oneLine(file.text.slice(start, end));
    lines.push({ text, line: placeOf({ file, start, end }).line });
    start = undefined;
  };

  let opening: number | undefined;
  for (let match; (match = tokens.exec(file.text));) {
    const [token, end] = [match[0], tokens.lastIndex];
    if (/^\/[*/]/.test(token)) continue;
    const closes = token === "}" && brackets === 0;
    if (closes) {
      endLine(match.index);
      depth--;
    }
    start ??= match.index;
    if (token === "(") brackets++;
    if (token === ")") brackets--;
    if (brackets === 0 && /^(?:[;{}]|\s*#)/.test(token)) endLine(end);
    if (token === "{" && brackets === 0) {
      opening ??= match.index;
      depth++;
    }
    if (closes && depth <= 0) {
      const inside = body.some(
        ({ site }) => site.span.file === file && site.span.start >= opening! && site.span.start < end,
      );
      return inside ? lines : undefined;
    }
  }
  return undefined;
}

export function withoutLayout(code: string): string {
  return (code.match(TOKEN) ?? []).join(" ").trim();
}
