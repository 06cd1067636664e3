/** What the execution graph of a replay adds to its journal: the orders, who read what, and what would have helped. */

import type { MemoryOrder } from "@c2pml/ir";
import { writesReadBy, type Event } from "../memory-models/c11/replay-graph.ts";
import { remedyForLag, remedyForRace, type Remedy } from "../memory-models/c11/replay-remedies.ts";
import type { Lesson, Ordering } from "../trace/story.ts";
import type { Entry } from "./journal.ts";
import type { Recorder } from "./recorder.ts";

export interface Lessons {
  readonly orderings: ReadonlyMap<Entry, Ordering<Entry>>;
  readonly lessons: readonly Lesson<Entry>[];
}

/** Each takes a search of the graph, and the last ones are nearest to the failure. */
const MOST_LESSONS = 24;

export function lessonsOf({ graph, entries, lags }: Recorder, journal: readonly Entry[]): Lessons {
  const told = new Set(journal);
  const entryOf = (event: Event): Entry => entries.get(event)!;
  const shown = graph.events.filter((event) => told.has(entryOf(event)));
  const lagging = shown.filter((event) => lags.has(event) && !event.updates).slice(-MOST_LESSONS);
  const remedies = new Map(lagging.map((event) => [event, remedyForLag(graph, event, lags.get(event)!)]));

  const orderingOf = (event: Event): Ordering<Entry> => {
    const [newer, [source]] = [lags.get(event), writesReadBy(event)];
    return {
      order: event.order,
      isUpdate: !!event.updates,
      source: newer && source && entryOf(source),
      newer: newer && entryOf((event.kind === "read" && remedies.get(event)?.other) || newer[0]),
    };
  };
  const lesson = (kind: Lesson["kind"], { event, other, needs }: Remedy): Lesson<Entry> => ({
    ...{ kind, at: entryOf(event), other: entryOf(other) },
    needs: needs
      .filter((need) => told.has(entryOf(need.event)))
      .map(({ event: needy, order }) => ({
        ...{ at: entryOf(needy), from: needy.order as Exclude<MemoryOrder, "plain">, to: order },
        onFailure: !!needy.hasFailed,
      })),
  });
  return {
    orderings: new Map(
      shown.flatMap((event) => (event.order === "plain" ? [] : [[entryOf(event), orderingOf(event)]])),
    ),
    lessons: [
      ...[...remedies].map(([{ kind }, remedy]) => lesson(kind === "read" ? "stale" : "overtaken", remedy)),
      ...(graph.race ? [lesson("race", remedyForRace(graph, graph.race))] : []),
    ],
  };
}
