/** What is marked in the source whichever step is shown: the fault, the other access, and suggested fences and orders. */

import { teachings } from "../src/lessons.ts";
import type { OrderChange, Violated } from "../src/result.ts";
import type { Spot } from "./stage.ts";

export interface Note extends Spot {
  readonly kind: "fault" | "related" | "mend";
  readonly text: string;
  /** Without a length, the word at the column is meant. Without a column, the note goes after the whole line. */
  readonly column?: number;
  readonly length?: number;
}

export function orderNotes(orders: readonly OrderChange[]): Note[] {
  return orders.map(({ from, to, ...place }) => ({ ...place, kind: "mend", text: `${to}, not ${from}` }));
}

export function notesOf({ violation, fences = [], orders = [] }: Violated): Note[] {
  const { kind, file, line, column, length, message, related, trace } = violation;
  const notes: Note[] = [];
  // No one line is to blame for a history that is not linearizable.
  if (file !== undefined && line !== undefined && kind !== "not-linearizable")
    notes.push({ kind: "fault", file, line, column, length, text: message });
  if (related) notes.push({ ...related, kind: "related", text: `${related.message}, in ${related.thread}` });
  for (const fence of fences)
    notes.push({ ...fence, kind: "mend", text: "+ atomic_thread_fence(memory_order_seq_cst);" });
  notes.push(...orderNotes(orders));
  if (fences.length > 0 || orders.length > 0) return notes;

  const changes = teachings(violation).flatMap((teaching) => teaching.changes);
  const lessons = changes.map(({ step, change }): Note => {
    const at = trace[step];
    return { kind: "mend", file: at.file, line: at.line, text: `to rule this run out: ${change}` };
  });
  return [...notes, ...new Map(lessons.map((note) => [JSON.stringify(note), note])).values()];
}
