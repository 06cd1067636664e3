/** Lines of code with their numbers, and with notes under those that have any. */

import { element, reveal, scroller } from "./dom.ts";
import type { Note } from "./notes.ts";

export interface Files {
  linesOf(file: string): readonly string[] | undefined;
}

/** How many lines are built on either side of the current one. */
const REACH = 150;
const CONTEXT = 2;

const KEYWORDS =
  "active|assert|atomic|break|case|continue|d_step|default|do|else|fi|for|goto|if|init|inline|od|proctype|return|run|sizeof|static|struct|switch|typedef|union|while";
const HIGHLIGHT = new RegExp(
  String.raw`(//.*|/\*.*?(?:\*/|$)|^\s*\*(?: .*|/|$))|("(?:\\.|[^"\\])*")|\b(${KEYWORDS})\b`,
);

const spaced = (text: string): string => text.replaceAll("\t", "    ");

/** Line by line, which gets the inside of a block comment right only if it starts with a star. */
function highlighted(text: string): (HTMLElement | string)[] {
  const classes = ["", "comment", "string", "keyword"];
  return spaced(text)
    .split(HIGHLIGHT)
    .map((part, index) => (part && index % classes.length > 0 ? element("span", classes[index % 4], part) : part));
}

function underlined(text: string, notes: readonly Note[]): HTMLElement {
  const parts: (HTMLElement | string)[] = [];
  let done = 0;
  for (const { column = 0, length, kind } of notes.toSorted((a, b) => (a.column ?? 0) - (b.column ?? 0))) {
    const start = column - 1;
    if (start < done) continue;
    const end = start + (length ?? /^\w*/.exec(text.slice(start))![0].length);
    parts.push(...highlighted(text.slice(done, start)), element("u", kind, highlighted(text.slice(start, end))));
    done = end;
  }
  return element("code", "", parts, highlighted(text.slice(done)));
}

function rowOf(number: number, text: string, notes: readonly Note[]): HTMLElement {
  const indent = spaced(/^\s*/.exec(text)![0]).length;
  const below = notes.map(({ kind, text: remark }) => {
    const made = element("div", `note ${kind}`, remark);
    made.style.setProperty("--indent", `${indent}ch`);
    return made;
  });
  const line = element("div", "line", element("span", "number", String(number)), underlined(text, notes));
  return element("div", "", line, below);
}

/** Only the lines around the notes. */
export function excerpts(notes: readonly Note[], files: Files): HTMLElement[] {
  return [...new Set(notes.map(({ file }) => file))].flatMap((file) => {
    const [lines, own] = [files.linesOf(file) ?? [], notes.filter((note) => note.file === file)];
    const around = own.flatMap(({ line }) => Array.from({ length: 2 * CONTEXT + 1 }, (_, at) => line - CONTEXT + at));
    const numbers = [...new Set(around)].sort((first, second) => first - second);
    const rows = numbers.flatMap((number, index) => {
      const here = own.filter(({ line }) => line === number);
      if (lines[number - 1] === undefined && here.length === 0) return [];
      const row = rowOf(number, lines[number - 1] ?? "", here);
      row.classList.toggle("apart", index > 0 && numbers[index - 1] < number - 1);
      return row;
    });
    return [element("h3", "", file), element("div", "lines", rows)];
  });
}

export interface Text {
  /** Another key builds the lines anew. */
  readonly key: string;
  readonly lineAt: (line: number) => string | undefined;
  readonly notes: readonly Note[];
}

/** A pane that shows a part of one text at a time. */
export class Listing {
  readonly element: HTMLElement;
  private key?: string;
  private rows = new Map<number, HTMLElement>();
  private marked: HTMLElement[] = [];

  constructor(name: string) {
    this.element = scroller(name);
  }

  /** Scrolls to the line `at`, and gives the `marked` ones the classes. */
  show({ key, lineAt, notes }: Text, at: number | undefined, marked: readonly number[], classes: string): void {
    const centre = at ?? 1;
    const isNearEdge = [centre - REACH / 5, centre + REACH / 5].some(
      (line) => !this.rows.has(line) && lineAt(line) !== undefined,
    );
    if (key !== this.key || (at !== undefined && (isNearEdge || !this.rows.has(at)))) {
      [this.key, this.rows] = [key, new Map<number, HTMLElement>()];
      for (let line = Math.max(1, centre - REACH); line <= centre + REACH; line++) {
        const [text, own] = [lineAt(line), notes.filter((note) => note.line === line)];
        if (text !== undefined) this.rows.set(line, rowOf(line, text, own));
      }
      this.element.replaceChildren(element("div", "lines", [...this.rows.values()]));
    }
    for (const row of this.marked) row.className = "";
    this.marked = marked.flatMap((line) => this.rows.get(line) ?? []);
    for (const row of this.marked) row.className = `marked ${classes}`;
    const target = at !== undefined && this.rows.get(at);
    if (!target) return;
    this.element.scrollLeft = 0;
    reveal(this.element, target, { sideways: false });
  }

  /** Scrolls sideways to the word of the marked line that a suggestion would change. */
  showSuggestion(): void {
    const word = this.element.querySelector(".marked u.mend");
    if (word) reveal(this.element, word);
  }
}
