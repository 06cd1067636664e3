/**
 * The automaton as one constant table. Most events cannot happen in a given state, so the rows are laid over each
 * other like combs. A state is the place where its row starts, and an entry names its event so that a neighbour's is
 * not mistaken for it:
 *
 *     entry = table[state + event];  check(entry % width == event);  state = entry / width;
 */

import { INT, binary, cast, constant, ghost, holding, siteAt, type Code, type Expression } from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import type { Automaton } from "./automaton.ts";
import { bitsFor } from "./configurations.ts";
import { typeFor, type Monitor } from "./monitor.ts";

/** How far before the end of the table a row looks for gaps. */
const LOOK_BACK = 64;

export function tabledMonitor(automaton: Automaton, span: Span): Monitor {
  const { states, events, firstEvents } = automaton;
  const eventBits = bitsFor(events - 1);
  const places = placeRows(states, events);
  const last = places.reduce((a, b) => Math.max(a, b));
  const entries = Array<number>(last + events).fill(0);
  states.forEach((row, state) => {
    for (let at = 0; at < row.length; at += 2)
      entries[places[state] + row[at]] = places[row[at + 1]] * 2 ** eventBits + row[at];
  });
  const site = siteAt(span);
  const table = holding(entries, ghost("monitor_table", typeFor(bitsFor(last) + eventBits), site, entries.length));
  const state = holding([places[automaton.initial]], ghost("monitor_state", typeFor(bitsFor(last)), site));

  const lookUp = (out: Code, event: Expression): Expression =>
    cast(out.read("entry", table, binary("+", cast(out.read("state", state), INT), event)), INT);
  const follow = (out: Code, entry: Expression): void => out.set(state, [], binary(">>", entry, constant(eventBits)));

  return {
    globals: [table, state],
    procedures: [],
    onCall: (out, lane) => follow(out, lookUp(out, constant(firstEvents[lane]))),
    onReturn(out, lane, code, require) {
      const sum = binary("+", constant(firstEvents[lane]), code);
      const event = sum.kind === "constant" ? sum : out.let("event", sum);
      const entry = lookUp(out, event);
      require(binary("==", binary("&", entry, constant(2 ** eventBits - 1)), event));
      follow(out, entry);
    },
  };
}

/** Gives each row a start of its own, at which its entries fall into gaps. */
function placeRows(rows: Automaton["states"], events: number): number[] {
  const starts = new Uint8Array((rows.length + 2) * events);
  const filled = new Uint8Array(starts.length);
  const collides = (row: readonly number[], start: number): boolean => {
    for (let at = 0; at < row.length; at += 2) if (filled[start + row[at]]) return true;
    return starts[start] === 1;
  };
  let last = 0;
  return rows.map((row) => {
    let start = Math.max(0, last - events - LOOK_BACK);
    while (collides(row, start)) start++;
    starts[start] = 1;
    for (let at = 0; at < row.length; at += 2) filled[start + row[at]] = 1;
    last = Math.max(last, start);
    return start;
  });
}
