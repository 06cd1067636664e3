/** Decides which steps of a trace have a row. The rest are folded, which also keeps a long trace quick to show. */

import type { Stretch } from "../src/abridge.ts";
import type { Stage } from "./stage.ts";

/** A trace of up to so many steps starts with nothing folded. */
const SHORT = 12;
/** How many steps open at a time, and how many stay open. */
const PORTION = 40;
const MOST_OPEN = 4 * PORTION;

export class Folds {
  /** Whether the steps that do not explain the failure are kept folded. */
  isBrief: boolean;
  readonly canBeBrief: boolean;
  private readonly key: ReadonlySet<number>;
  private readonly opened = new Set<number>();
  private readonly length: number;

  /** `other` is a step that the violation names. */
  constructor({ violation, cited, last }: Stage, other: number) {
    const { cycle, lessons = [] } = violation;
    const start = cycle?.start ?? last;
    const round = Array.from({ length: Math.min(SHORT, last - start + 1) }, (_, offset) => start + offset);
    const needs = lessons.flatMap((lesson) => lesson.needs.map(({ step }) => step)).slice(-SHORT);
    this.key = new Set([...cited, ...round, ...needs, other, last]);
    this.length = last + 1;
    this.isBrief = this.canBeBrief = this.length > SHORT && cited.size > 1;
    this.reset(last);
  }

  /** Folds what has been opened by hand. */
  reset(step: number): void {
    this.opened.clear();
    if (this.isBrief) this.opened.add(step);
    else if (this.length <= MOST_OPEN) this.open(0, this.length);
    else this.openAround(step);
  }

  openAround(step: number): void {
    const reach = this.isBrief ? 2 : PORTION / 2;
    this.open(Math.max(0, step - reach), Math.min(this.length, step + reach + 1));
  }

  /** Opens a fold, or of a long one the end that is nearer to the step. */
  unfold({ from, to }: Stretch, step: number): void {
    if (from > step) this.open(from, Math.min(to, from + PORTION));
    else this.open(Math.max(from, to - PORTION), to);
    this.opened.add(step);
  }

  stretches(): Stretch[] {
    const shown = [...new Set([...this.key, ...this.opened])].filter((step) => step >= 0).sort((a, b) => a - b);
    const stretches: Stretch[] = [];
    let done = 0;
    for (const step of shown) {
      if (step > done) stretches.push({ from: done, to: step, shown: false });
      stretches.push({ from: step, to: step + 1, shown: true });
      done = step + 1;
    }
    return stretches;
  }

  private open(from: number, to: number): void {
    if (this.opened.size + to - from > MOST_OPEN) this.opened.clear();
    for (let step = from; step < to; step++) this.opened.add(step);
  }
}
