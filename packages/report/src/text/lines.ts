/**
 * Text reports are built from lines of styled pieces, never from strings. `render` is the one place that writes an
 * escape sequence, and it makes every piece printable first, so nothing in a user's file can drive the terminal.
 */

import { printable } from "../wording.ts";

const CODES = { bold: "1", dim: "2", red: "31", green: "32", yellow: "33", blue: "34", magenta: "35", cyan: "36" };

export type Style = keyof typeof CODES;
export type Piece = string | { readonly text: string; readonly styles: readonly Style[] };
export type Line = readonly Piece[];

export function styled(text: string, ...styles: Style[]): Piece {
  return { text, styles };
}

function textOf(piece: Piece): string {
  return printable(typeof piece === "string" ? piece : piece.text);
}

export function render(lines: readonly Line[], color: boolean): string {
  const paint = (piece: Piece): string =>
    color && typeof piece !== "string" && piece.styles.length > 0 && piece.text !== ""
      ? `\x1b[${piece.styles.map((style) => CODES[style]).join(";")}m${textOf(piece)}\x1b[0m`
      : textOf(piece);
  return lines.map((line) => `${line.map(paint).join("").trimEnd()}\n`).join("");
}

export function widthOf(line: Line): number {
  return line.reduce((sum, piece) => sum + textOf(piece).length, 0);
}

export function widest(lines: readonly Line[]): number {
  return lines.reduce((most, line) => Math.max(most, widthOf(line)), 0);
}

export function spaces(count: number): string {
  return " ".repeat(Math.max(0, count));
}

export function padded(line: Line, width: number): Line {
  return [...line, spaces(width - widthOf(line))];
}

/** Lines up the cells of each row. The columns in `numeric` are aligned on the right. */
export function table(rows: readonly (readonly Line[])[], numeric: readonly number[] = []): Line[] {
  const widths = (rows[0] ?? []).map((_, column) => widest(rows.map((row) => row[column])));
  return rows.map((row) =>
    row.flatMap((cell, column) => [
      column > 0 ? "  " : "",
      ...(numeric.includes(column) ? [spaces(widths[column] - widthOf(cell)), ...cell] : padded(cell, widths[column])),
    ]),
  );
}

/** Breaks a sentence at its spaces, and indents what runs over. */
export function wrapped(text: string, width: number): Line[] {
  const lines: string[] = [];
  for (const word of text.split(" ")) {
    const last = lines.at(-1);
    if (last !== undefined && widthOf([last, " ", word]) <= width) lines[lines.length - 1] += ` ${word}`;
    else lines.push(last === undefined ? word : `  ${word}`);
  }
  return lines.map((line) => [line]);
}

export function indented(lines: readonly Line[]): Line[] {
  return lines.map((line) => ["  ", ...line]);
}

/** Puts an empty line between the paragraphs that have anything in them. */
export function paragraphs(...parts: readonly (readonly Line[])[]): Line[] {
  return parts.filter((part) => part.length > 0).flatMap((part, index) => (index > 0 ? [[], ...part] : part));
}

/** A heading and its lines; nothing at all if there are none. */
export function section(heading: string, lines: readonly Line[]): Line[] {
  return lines.length > 0 ? [[styled(heading, "bold")], ...indented(lines)] : [];
}
