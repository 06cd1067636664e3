/** One step as a card: its statement, what it did, and which stores its reads saw. Also what becomes of each thread. */

import { relatedStep } from "../src/abridge.ts";
import { fatesOf, type Fate } from "../src/ending.ts";
import { accessNames, narrator } from "../src/narration.ts";
import type { TraceStep, Violation } from "../src/result.ts";
import { isSame } from "../src/why/sentence.ts";
import { overlapping, touchesOf, type Touch } from "../src/why/touches.ts";
import { isOption, shortPlaces } from "../src/wording.ts";
import { element } from "./dom.ts";
import type { Stage } from "./stage.ts";

/** An earlier step that a step saw, missed or races with. */
export interface Tie {
  readonly kind: "saw" | "missed" | "races";
  readonly step: number;
  /** The later step. */
  readonly by: number;
}

const MOST_SOURCES = 3;

/** Code that breaks at its spaces and brackets. Left alone, a browser would break it in the middle of `->`. */
function words(code: string): HTMLElement {
  const parts = code.split(/( )|(?<=\()/);
  return element(
    "code",
    "",
    parts.flatMap((word) => [
      word?.includes("-") ? element("span", "word", word) : word,
      word?.endsWith("(") && element("wbr", ""),
    ]),
  );
}

export class Cards {
  private readonly phrasesAt: ReturnType<typeof narrator>;
  private readonly nameOf: ReturnType<typeof accessNames>;
  private readonly placeOf: (step: TraceStep) => string;
  private readonly touches = new Map<number, Touch[]>();
  /** The step that started each thread. */
  private readonly starts = new Map<string, number>();
  private readonly unclear: ReadonlySet<string>;
  /** The other access of a race, or the `free`. */
  readonly other: number;

  constructor(private readonly stage: Stage) {
    const { violation } = stage;
    const { trace } = violation;
    const files = new Set(trace.map(({ file }) => file).filter((file) => !isOption(file)));
    const shortPlace = shortPlaces(trace);
    this.placeOf = (step) => (files.size === 1 && files.has(step.file) ? `line ${step.line}` : shortPlace(step));
    this.phrasesAt = narrator(violation);
    this.nameOf = accessNames(trace);
    this.other = hasStopped(violation) ? -1 : relatedStep(violation);
    trace.forEach(({ effects }, step) => {
      for (const effect of effects) if (effect.kind === "spawn") this.starts.set(effect.thread, step);
    });
    const touches = touchesOf(trace);
    this.unclear = overlapping(touches);
    for (const touch of touches) {
      if (!this.touches.has(touch.step)) this.touches.set(touch.step, []);
      this.touches.get(touch.step)!.push(touch);
    }
  }

  card(index: number): HTMLElement {
    const { trace, kind, message, related } = this.stage.violation;
    const step = trace[index];
    const first = step.effects[0]?.kind;
    const isBoundary = first === "call" || first === "return";
    const fails = index === this.stage.failing && !hasStopped(this.stage.violation);
    const races = kind === "data-race" && index === this.other;
    const [told, sources] = this.phrases(index);
    const made = element(
      "div",
      `card ${isBoundary ? "boundary" : ""} ${fails || races ? "fails" : ""}`,
      element("b", `who ${step.thread === trace[index - 1]?.thread ? "again" : ""}`, step.thread),
      step.handler && element("span", "signal", `${step.handler.signal} handler`),
      step.cancelled && element("span", "cancelled", "cancelled"),
      words(first === "flush" ? "store buffer" : step.statement),
      !isBoundary && element("span", "place", this.placeOf(step)),
      told.length > 0 && element(isBoundary ? "span" : "div", "phrases", told),
      sources,
      index === this.other && !races && element("div", "remark", related!.message),
      fails && element("div", "remark", message),
    );
    if (step.handler) made.style.setProperty("--depth", String(step.handler.depth));
    // The keys reach every step, so these need not lengthen the way through the page.
    for (const link of made.querySelectorAll("button")) link.tabIndex = -1;
    return made;
  }

  ties(by: number): Tie[] {
    const races = this.stage.violation.kind === "data-race" && by === this.stage.last && this.other >= 0;
    if (races) return [{ kind: "races", step: this.other, by }];
    const saw = this.reads(by).flatMap(({ source }): Tie[] => (source ? [{ kind: "saw", step: source.step, by }] : []));
    const missed = this.touches.get(by)?.find(({ newer }) => newer)?.newer;
    const ties: Tie[] = missed ? [{ kind: "missed", step: missed.step, by }, ...saw] : saw;
    return ties.filter(({ step }) => step !== by);
  }

  /** What the step did, with the source of each read beside its value. A read whose value is not told gets a line. */
  private phrases(index: number): [told: HTMLElement[], sources: HTMLElement[]] {
    const reads = new Set(this.reads(index));
    const told = this.phrasesAt(index).map(({ text, tone, aside }) => {
      const read = [...reads].find(({ access }) => text === `${this.nameOf(access)} is ${access.value}`);
      if (read) reads.delete(read);
      const origin = read && !aside?.includes("from step") && originOf(read);
      const remark = [origin, aside].filter(Boolean).join(", ");
      const beside = remark && element("i", "word", "(", this.stage.linked(remark), ")");
      return element("span", `phrase ${tone}`, text, beside && " ", beside);
    });
    const sources = [...reads].slice(0, MOST_SOURCES).map((read) => {
      const name = element("code", "", this.nameOf(read.access));
      return element("div", "saw", "reads ", name, " (", this.stage.linked(originOf(read)), ")");
    });
    return [told, sources];
  }

  /**
   * Those whose source is worth telling: under `c11` every atomic one, and otherwise those of a store that a handler
   * or another thread made after this one was started.
   */
  private reads(index: number): Touch[] {
    const isC11 = this.stage.result.memoryModel === "c11";
    return (this.touches.get(index) ?? []).filter((touch) => {
      const { writes, source, thread, access } = touch;
      const isForeign = source && !isSame(source, touch) && source.step > (this.starts.get(thread) ?? -1);
      return !writes && !this.unclear.has(access.object) && (isForeign || (isC11 && access.order !== undefined));
    });
  }
}

function originOf({ source }: Touch): string {
  return source ? `from step ${source.step + 1}` : "the first value";
}

/** A call fails to return because another thread has stopped. */
function hasStopped({ kind, related }: Violation): boolean {
  return !!related && (kind === "not-lock-free" || kind === "not-obstruction-free");
}

export interface Outcome extends Fate {
  /** A word for the head of the thread's lane. */
  readonly label?: "blocked" | "starves" | "waits" | "stopped";
}

export function outcomesOf(violation: Violation): Outcome[] {
  const { related, trace, waiting, cycle } = violation;
  const fates = fatesOf(violation);
  if (!hasStopped(violation))
    return fates.map((fate) => (fate.stuck ? { ...fate, label: cycle ? "starves" : "blocked" } : fate));

  const [placeOf, last] = [shortPlaces([...trace, related!]), trace[trace.length - 1]];
  const { thread } = related!;
  const statement = waiting.find((at) => at.thread === thread)?.statement ?? related!.source.trim();
  const waiter = fates.find((fate) => fate.thread === last.thread) ?? {
    ...{ thread: last.thread, doing: "waits at", place: placeOf(last), statement: last.statement },
  };
  return [
    { thread, doing: "has stopped at", place: placeOf(related!), statement, stuck: false, label: "stopped" },
    { ...waiter, stuck: true, label: "waits" },
  ];
}

export function outcomeCard({ thread, doing, statement, place, stuck, label }: Outcome): HTMLElement {
  return element(
    "div",
    `card fate ${stuck ? "fails" : ""} ${label ?? ""}`,
    element("strong", "", `${thread} ${doing} `),
    words(statement),
    element("span", "place", place),
  );
}
