/**
 * Puts the journal of a replay into words. It leaves out what is no concern of the reader's, as long as the rest still
 * adds up: each value that is shown being read is the last that is shown being written there.
 */

import * as ir from "@c2pml/ir";
import { actsForUser } from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { plainSite } from "../trace/coverage.ts";
import type { Happening, Ordering, Story, StoryEvent } from "../trace/story.ts";
import type { Ending } from "./endings.ts";
import { signalName } from "./interruptions.ts";
import type { Access, Actor, Entry, Thing } from "./journal.ts";
import type { Lessons } from "./lessons.ts";
import { Naming, textOf } from "./naming.ts";

interface Style {
  /** The functions whose threads are numbered even if this run starts only one. */
  readonly repeated: ReadonlySet<string>;
  /** Otherwise what was never written is 0. */
  readonly showsUnwritten: boolean;
}

type Telling = Ending & Partial<Lessons>;

export function narrate(ending: Telling, cast: readonly Actor[], { repeated, showsUnwritten }: Style): Story {
  const { kind, message, site, journal, rival, dead, starving } = ending;
  const namesakes = ir.groupBy(cast, ({ name }) => name);
  const nameOf = (actor: Actor): string => {
    const all = namesakes.get(actor.name)!;
    return all.length > 1 || repeated.has(actor.name) ? `${actor.name}[${all.indexOf(actor)}]` : actor.name;
  };
  const narrator = new Narrator(ending, new Naming(showsUnwritten), nameOf);
  const tell = (entries: readonly Entry[]): StoryEvent[] => entries.flatMap((entry) => narrator.eventOf(entry) ?? []);
  const wayIn = tell(journal.slice(0, ending.cycleStart));
  const events = [...wayIn, ...tell(journal.slice(ending.cycleStart ?? journal.length))];
  const other = rival ?? ending.stopped ?? dead?.freed;
  return {
    ...{ outcome: "violation", kind, message, site: site && plainSite(site), events },
    related: other && {
      thread: nameOf(other.actor),
      site: plainSite(other.site),
      message: rival
        ? "the other access"
        : ending.stopped
          ? "it waits for a call that has stopped here"
          : `the life of ${narrator.naming.object(dead!)} ended here`,
    },
    lessons: ending.lessons?.map((lesson) => ({
      ...{ kind: lesson.kind, at: narrator.cite(lesson.at), other: narrator.cite(lesson.other) },
      needs: lesson.needs.map((need) => ({ ...need, at: narrator.cite(need.at) })),
    })),
    cycleStart: ending.cycleStart === undefined ? undefined : wayIn.length,
    starving: starving?.map(nameOf),
    waiting: ending.waiting.map(({ actor, site: at }) => ({ thread: nameOf(actor), site: plainSite(at) })),
  };
}

const keyOf = ({ offset, held }: Access): string => `${offset} ${ir.sizeOf(held.type)}`;

class Narrator {
  /** The stack objects that are more than a thread's variables: another thread uses them, or a pointer shows them. */
  private readonly known = new Set<Thing>();
  /** The places that the user's own code reads. */
  private readonly read = new Map<Thing, Set<string>>();
  private readonly lastEffect = new Map<Actor, Span | undefined>();
  private readonly cancelled = new Set<Actor>();
  /** The entries that others refer to. They are told in any case. */
  private readonly cited = new Map<Entry | undefined, StoryEvent | undefined>();

  constructor(
    private readonly ending: Telling,
    readonly naming: Naming,
    private readonly nameOf: (actor: Actor) => string,
  ) {
    const users = new Map<Thing, Actor>();
    const cited = [
      ...[...(ending.orderings?.values() ?? [])].flatMap(({ newer, source }) => [newer, source]),
      ...(ending.lessons ?? []).flatMap(({ at, other, needs }) => [at, other, ...needs.map((need) => need.at)]),
    ];
    for (const entry of cited) this.cited.set(entry, undefined);
    if (ending.dead) this.known.add(ending.dead);
    for (const entry of ending.journal) {
      const pointedTo = "held" in entry && !entry.site.origin && entry.held.target?.thing;
      if (pointedTo) this.known.add(pointedTo);
      if (!("thing" in entry)) continue;
      const isShared = ir.remembered(users, entry.thing, () => entry.actor) !== entry.actor;
      if (isShared || ("isHeld" in entry && entry.isHeld)) this.known.add(entry.thing);
      if ((entry.kind === "read" || entry.kind === "stale") && !entry.site.origin)
        ir.remembered(this.read, entry.thing, () => new Set()).add(keyOf(entry));
    }
  }

  eventOf(entry: Entry): StoryEvent | undefined {
    const { actor, site, offsets } = entry;
    const isCited = this.cited.has(entry);
    const happening = this.happening(entry) ?? (isCited ? STEP : undefined);
    const { file } = site.statement;
    const isNowhere = file.bundled || file.path.startsWith("<") || site.statement === actor.site.statement;
    // Looking for a signal is no step of the program's.
    if (
      happening?.kind === "step" &&
      ir.hasTrait(site, "interrupts") &&
      !isCited &&
      entry !== this.ending.journal.at(-1)
    )
      return undefined;
    if (!happening || (happening.kind === "step" && isNowhere && !isCited)) return undefined;
    // What a call of the library does unseen, after it has been seen to do something, is no step of its own.
    const isTold = entry.cancelled ? this.cancelled.has(actor) : this.lastEffect.get(actor) === site.span;
    const goesOn = happening.kind === "step" && site.origin && isTold;
    if (entry.cancelled) this.cancelled.add(actor);
    if (goesOn && !isCited && entry !== this.ending.journal.at(-1)) return undefined;
    this.lastEffect.set(actor, happening.kind === "step" ? undefined : site.span);
    const ordering = this.orderingOf(entry);
    const handler = entry.handler && { ...entry.handler, signal: signalName(entry.handler.signal) };
    const event = {
      ...happening,
      thread: this.nameOf(actor),
      site: plainSite(site),
      offsets,
      ordering,
      isCited,
      ...(handler && { handler }),
      ...(entry.cancelled && { cancelled: true }),
    };
    if (isCited) this.cited.set(entry, event);
    return event;
  }

  /** The entry must have been told. */
  cite(entry: Entry): StoryEvent {
    return this.cited.get(entry)!;
  }

  private orderingOf(entry: Entry): Ordering | undefined {
    const ordering = this.ending.orderings?.get(entry);
    return ordering && { ...ordering, newer: this.cited.get(ordering.newer), source: this.cited.get(ordering.source) };
  }

  private happening(entry: Entry): Happening | undefined {
    const { naming } = this;
    switch (entry.kind) {
      case "step":
        return STEP;
      case "fence":
        return { kind: "fence" };
      case "assign":
        return { kind: "assign", name: entry.local.name, value: naming.value(entry.held) };
      case "lock":
      case "unlock":
        return { kind: entry.kind, text: textOf(naming.cell(entry)).replace(/(\.__\w+)+$/, "") };
      case "allocate":
      case "free": {
        const { thing } = entry;
        if (this.isPrivate(thing) || thing.isInternal) return undefined;
        return { kind: entry.kind, object: naming.object(thing), storage: thing.storage === "heap" ? "heap" : "stack" };
      }
      case "order":
        return { kind: "order", lower: naming.object(entry.lower), upper: naming.object(entry.upper) };
      case "spawn":
        return { kind: "spawn", started: this.nameOf(entry.started) };
      case "print":
        return { kind: "print", stream: entry.stream, text: entry.text };
      case "call":
        return { kind: "call", call: entry.call };
      case "return": {
        const { call, results } = entry;
        const failed = results[0] === 0n && (call.mayBeEmpty || results.length > 1);
        return {
          kind: "return",
          call,
          result: failed ? (call.mayBeEmpty ? "empty" : "failed") : results.at(-1)?.toString(),
        };
      }
      default:
        return this.access(entry);
    }
  }

  private access(entry: Entry & Access): Happening | undefined {
    const { naming } = this;
    const { kind, thing, site } = entry;
    const quiet = kind === "flush" || kind === "echo" ? undefined : STEP;
    const isUsers =
      actsForUser(entry) && kind !== "echo" && !(thing.isInternal && (site.origin || thing.storage === "stack"));
    if (this.isPrivate(thing)) {
      if (!isUsers || (kind !== "write" && kind !== "buffer")) return quiet;
      const name = site.origin ? textOf({ ...naming.cell(entry), object: thing.name! }) : entry.text;
      return { kind: "assign", name, value: naming.contents(entry) };
    }
    const isRead = kind === "read" || kind === "stale";
    const matters = isUsers || ("isHeld" in entry && entry.isHeld) || !!this.read.get(thing)?.has(keyOf(entry));
    if (isRead ? site.origin : !matters) return quiet;
    const cell = naming.cell(entry);
    const text = site.origin || kind === "echo" ? textOf(cell) : entry.text;
    return { kind: kind === "echo" ? "write" : (kind as "read"), text, cell, value: naming.contents(entry) };
  }

  private isPrivate(thing: Thing): boolean {
    return thing.storage === "stack" && !this.known.has(thing);
  }
}

const STEP: Happening = { kind: "step" };
