/**
 * The back end's story of a run becomes a violation. A story has an event for each operation; here the
 * events of one C statement become one step, and the harness's calls are collected into a history.
 */

import type { Cell, Story, StoryEvent, Unreached as UnreachedSite } from "@c2pml/backend";
import { placeOf, type SourceFile, type Span } from "@c2pml/source";
import type { Binding, Effect, HistoryCall, Lesson, Order, TraceStep, Unreached, Violation } from "../result.ts";
import { isOption } from "../wording.ts";
import { gettingNowhere, lasso } from "./cycle.ts";
import { excerpt, quoteC, remembering } from "./quote.ts";
import { tidied } from "./tidy.ts";

/** `model` is the text of the generated model, and `property` the formula that was checked. */
export function violationFromStory(story: Story, model: string, property?: string): Violation {
  const { kind, message, related } = story;
  const [wayIn, repeating] = tidied(story);
  const events = [...wayIn, ...repeating];
  const span = culpritOf({ ...story, events });
  const { trace, stepOfEvent, stepOf } = stepsOf(events, wayIn.length, { path: "", text: model });
  const history = historyOf(events, stepOfEvent);
  const waiting = story.waiting.map(({ thread, site }) => ({ thread, ...quoteC(site.statement) }));
  const lessons = (story.lessons ?? []).map(({ kind: which, at, other, needs }): Lesson => ({
    ...{ kind: which, step: stepOf(at), other: stepOf(other) },
    needs: needs
      .map(({ at: needy, from, to, onFailure }) => ({
        ...{ step: stepOf(needy), from: from as Order, to: to as Order },
        ...(onFailure && { onFailure }),
      }))
      .filter(
        (need, index, all) => index === all.findIndex(({ step, from }) => step === need.step && from === need.from),
      )
      .sort((a, b) => a.step - b.step),
  }));
  return {
    kind,
    message,
    ...(span && excerpt(span)),
    ...(kind === "ltl" && property !== undefined && { property }),
    ...(related && { related: { thread: related.thread, message: related.message, ...excerpt(related.site.span) } }),
    ...(lessons.length > 0 && { lessons }),
    trace,
    ...(history.length > 0 && { history }),
    ...(story.cycleStart !== undefined &&
      lasso(
        trace,
        stepOfEvent[wayIn.length] ?? trace.length,
        (cycle) => story.starving ?? gettingNowhere(cycle, waiting),
      )),
    waiting,
  };
}

/** A wrong result is noticed by the harness, which is in no file. The call's last statement stands in for it. */
function culpritOf({ kind, site, events }: Story): Span | undefined {
  if (kind !== "not-linearizable") return site?.span;
  const thread = events.findLast((event) => event.kind === "return")?.thread;
  return events.findLast(
    (event) => event.thread === thread && !("call" in event) && !isOption(event.site.span.file.path),
  )?.site.statement;
}

export function unreachedFromSites(sites: readonly UnreachedSite[]): Unreached[] {
  return sites.map(({ site, assertion, thread }) => ({
    ...quoteC(site.statement),
    assertion,
    ...(thread !== undefined && { thread }),
  }));
}

interface OpenStep extends TraceStep {
  readonly effects: Effect[];
  readonly modelLines: number[];
}

function stepsOf(
  events: readonly StoryEvent[],
  cycleStart: number,
  model: SourceFile,
): { trace: TraceStep[]; stepOfEvent: number[]; stepOf: (cited: StoryEvent) => number } {
  const quoted = remembering(quoteC);
  const trace: OpenStep[] = [];
  const done = new Set<string>();
  const cited = new Map<StoryEvent, number>();
  const stepOf = (event: StoryEvent): number => cited.get(event)!;
  const stepOfEvent = events.map((event, index) => {
    // A statement that does the same thing again has started over, in a loop or in another call.
    const deed = deedOf(event);
    const repeats = event.kind !== "step" && done.has(deed);
    if (index === 0 || index === cycleStart || repeats || !belongTogether(events[index - 1], event)) {
      const statement = "call" in event && { statement: event.call.text };
      const { thread, site, handler, cancelled } = event;
      trace.push({
        thread,
        ...quoted(site.statement),
        ...statement,
        effects: [],
        modelLines: [],
        ...(handler && { handler }),
        ...(cancelled && { cancelled }),
      });
      done.clear();
    }
    done.add(deed);
    const { effects, modelLines } = trace[trace.length - 1];
    if (event.isCited) cited.set(event, trace.length - 1);
    const effect = effectOf(event);
    if (effect) effects.push({ ...effect, ...orderingOf(event, stepOf) });
    for (const start of event.offsets) {
      const { line } = placeOf({ file: model, start, end: start });
      if (!modelLines.includes(line)) modelLines.push(line);
    }
    return trace.length - 1;
  });
  return { trace, stepOfEvent, stepOf };
}

function orderingOf({ kind, ordering }: StoryEvent, stepOf: (cited: StoryEvent) => number): object {
  if (!ordering || kind === "assign") return {};
  const { order, isUpdate, newer, source } = ordering;
  return {
    order,
    ...(isUpdate && { update: true }),
    ...(newer && (kind === "stale" ? { missed: stepOf(newer) } : { before: stepOf(newer) })),
    ...(source && { from: stepOf(source) }),
  };
}

function deedOf(event: StoryEvent): string {
  const target = "cell" in event ? event.cell : "name" in event ? event.name : "started" in event ? event.started : "";
  return `${event.kind} ${event.site.span.start} ${event.site.span.end} ${JSON.stringify(target)}`;
}

function belongTogether(first: StoryEvent, second: StoryEvent): boolean {
  const standsAlone = ({ kind }: StoryEvent): boolean => kind === "call" || kind === "return" || kind === "flush";
  return (
    first.thread === second.thread &&
    first.cancelled === second.cancelled &&
    first.handler?.depth === second.handler?.depth &&
    first.site.statement === second.site.statement &&
    !standsAlone(first) &&
    !standsAlone(second)
  );
}

function effectOf(event: StoryEvent): Effect | undefined {
  const binding = (name: string, value: { readonly text: string; readonly object?: string }): Binding => ({
    name,
    value: value.text,
    ...(value.object !== undefined && { pointsTo: value.object }),
  });
  switch (event.kind) {
    case "step":
      return undefined;
    case "fence":
      return { kind: event.kind, order: event.ordering!.order as Order };
    case "assign":
      return { kind: event.kind, ...binding(event.name, event.value) };
    case "read":
    case "stale":
    case "write":
    case "buffer":
    case "flush":
      return { kind: event.kind, ...binding(event.text, event.value), ...withoutInsides(event.cell) };
    case "allocate":
    case "free":
      return { kind: event.kind, object: event.object, storage: event.storage };
    case "lock":
    case "unlock":
      return { kind: event.kind, name: event.text };
    case "order":
      return { kind: event.kind, lower: event.lower, upper: event.upper };
    case "spawn":
      return { kind: event.kind, thread: event.started };
    case "print":
      return { kind: event.kind, stream: event.stream, text: Buffer.from(event.text, "latin1").toString() };
    case "call":
      return { kind: event.kind, call: event.call.text };
    case "return":
      return { kind: event.kind, call: event.call.text, ...(event.result !== undefined && { result: event.result }) };
  }
}

/** The one member of a library type, such as an `atomic_flag`, goes by the name of the whole. */
function withoutInsides({ object, member }: Cell): Cell {
  return { object, member: member.replace(/(?:^|\.)__set$/, "") };
}

function historyOf(events: readonly StoryEvent[], stepOfEvent: readonly number[]): HistoryCall[] {
  const calls = new Map<number, HistoryCall>();
  events.forEach((event, index) => {
    if (event.kind !== "call" && event.kind !== "return") return;
    const started = calls.get(event.call.index) ?? {
      thread: event.thread,
      call: event.call.text,
      start: stepOfEvent[index],
    };
    const ended = event.kind === "return" && {
      end: stepOfEvent[index],
      ...(event.result !== undefined && { result: event.result }),
    };
    calls.set(event.call.index, { ...started, ...ended });
  });
  return [...calls.values()];
}
