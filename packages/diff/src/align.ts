/** Lines up two sequences by a longest common subsequence, and cuts lined-up text into hunks. */

import { diffArrays } from "diff";
import type { DiffLine } from "./types.ts";

/** An item of one side alone, or of both. */
export interface Pair<Item> {
  readonly before?: Item;
  readonly after?: Item;
}

export interface TextLine {
  readonly text: string;
  readonly line?: number;
}

/** The search takes time in the square of the number of edits. Past this many, everything counts as replaced. */
const MOST_EDITS = 3000;
const CONTEXT = 2;

export function align<Item>(
  before: readonly Item[],
  after: readonly Item[],
  keyOf: (item: Item) => string,
): Pair<Item>[] {
  const runs = diffArrays(before.map(keyOf), after.map(keyOf), { maxEditLength: MOST_EDITS });
  if (!runs) return [...before.map((item) => ({ before: item })), ...after.map((item) => ({ after: item }))];
  let [left, right] = [0, 0];
  return runs.flatMap(({ value, added, removed }) =>
    value.map(() => ({ ...(!added && { before: before[left++] }), ...(!removed && { after: after[right++] }) })),
  );
}

export function hunksOf(
  before: readonly TextLine[],
  after: readonly TextLine[],
  keyOf: (text: string) => string,
): DiffLine[][] {
  const lines = align(before, after, ({ text }) => keyOf(text)).map((pair): DiffLine => ({
    change: !pair.before ? "added" : !pair.after ? "removed" : "same",
    text: (pair.after ?? pair.before)!.text,
    ...(pair.before?.line !== undefined && { before: pair.before.line }),
    ...(pair.after?.line !== undefined && { after: pair.after.line }),
  }));
  const hunks: DiffLine[][] = [];
  let next = -1;
  lines.forEach((line, index) => {
    if (lines.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).every(({ change }) => change === "same")) return;
    if (index !== next) hunks.push([]);
    hunks[hunks.length - 1].push(line);
    next = index + 1;
  });
  return hunks;
}
