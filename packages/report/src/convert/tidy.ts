/** Makes a story read like the program. A harness has steps of its own, which are not the reader's concern. */

import type { Story, StoryEvent } from "@c2pml/backend";
import type { HarnessCall } from "@c2pml/ir";
import { isOption } from "../wording.ts";

/** The events before the cycle, and those in it. */
export function tidied({ events, cycleStart = events.length }: Story): [StoryEvent[], StoryEvent[]] {
  const wayIn = withoutIdleSteps(atTheirFunctions(withoutHarnessSteps(events.slice(0, cycleStart))));
  return [wayIn, withoutIdleSteps(withoutHarnessSteps(events.slice(cycleStart)))];
}

/** A harness's own statements are in the option that spells it, or on the name of the function that returns. */
function withoutHarnessSteps(events: readonly StoryEvent[]): StoryEvent[] {
  const names = new Set(events.flatMap(({ kind, site }) => (kind === "return" ? site.statement : [])));
  return events.filter(
    ({ kind, site, isCited }) =>
      kind !== "step" || isCited || !(isOption(site.statement.file.path) || names.has(site.statement)),
  );
}

/** Only a return knows where its function is defined. */
function atTheirFunctions(events: readonly StoryEvent[]): StoryEvent[] {
  const functionOf = ({ text }: HarnessCall): string => text.replace(/\(.*/, "");
  const sites = new Map(
    events.flatMap((event) => (event.kind === "return" ? [[functionOf(event.call), event.site] as const] : [])),
  );
  return events.map((event) =>
    event.kind === "call" ? { ...event, site: sites.get(functionOf(event.call)) ?? event.site } : event,
  );
}

/** A thread that is interrupted before its statement has done anything might as well not have started it. */
function withoutIdleSteps(events: readonly StoryEvent[]): StoryEvent[] {
  const kept: StoryEvent[] = [];
  const next = new Map<string, StoryEvent>();
  for (const event of events.toReversed()) {
    const lane = `${event.thread} ${event.handler?.depth}`;
    const following = next.get(lane);
    const interrupted = following !== kept.at(-1) && following?.site.statement === event.site.statement;
    if (event.kind === "step" && interrupted && !event.isCited) continue;
    kept.push(event);
    next.set(lane, event);
  }
  return kept.reverse();
}
