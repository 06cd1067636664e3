/** What the views of one counterexample share: the current step, the threads' colours, and the steps that explain it. */

import { threadsOf } from "../src/narration.ts";
import type { Violated, Violation } from "../src/result.ts";
import { stepsIn, textOf, type Sentence } from "../src/why/sentence.ts";
import { explain } from "../src/why/why.ts";
import { grouped } from "../src/wording.ts";
import { button, element } from "./dom.ts";

export interface Spot {
  readonly file: string;
  readonly line: number;
}

const THREAD_COLORS = 8;

export class Stage {
  readonly violation: Violation;
  /** In the order of their lanes. */
  readonly threads: readonly string[];
  readonly why: readonly Sentence[];
  /** The steps that the sentences cite. */
  readonly cited: ReadonlySet<number>;
  readonly last: number;
  /** The step in which the run fails, if it does not just get stuck or repeat. */
  readonly failing?: number;
  step: number;
  /** Scrolls the source to a line. The view of the source sets it. */
  showSpot: (spot: Spot) => void = () => undefined;
  private readonly followers: ((step: number) => void)[] = [];

  constructor(readonly result: Violated) {
    const { violation } = result;
    this.violation = violation;
    this.threads = threadsOf(violation);
    this.why = explain(violation);
    this.cited = new Set(stepsIn(this.why));
    this.step = this.last = violation.trace.length - 1;
    if (!violation.cycle && violation.kind !== "deadlock") this.failing = this.last;
  }

  follow(follower: (step: number) => void): void {
    this.followers.push(follower);
  }

  goTo(step: number): void {
    this.step = Math.max(0, Math.min(this.last, step));
    for (const follower of this.followers) follower(this.step);
  }

  /** The class that gives an element the colour of a thread. */
  colorOf(thread: string): string {
    return `thread-${this.threads.indexOf(thread) % THREAD_COLORS}`;
  }

  /** A step's number as a button, which looks as it does beside the step. */
  link(step: number): HTMLButtonElement {
    const classes = `chip ${this.colorOf(this.violation.trace[step]?.thread)} ${this.cited.has(step) ? "cited" : ""}`;
    const made = button(classes, () => this.goTo(step), grouped(step + 1));
    made.ariaLabel = `Go to step ${grouped(step + 1)}`;
    return made;
  }

  /** A text of the report's own, with each `step 3` in it as a link. */
  linked(text: string): (HTMLElement | string)[] {
    return text
      .split(/(?<=\b[Ss]tep )(\d+)/)
      .map((part, index) => (index % 2 === 1 && Number(part) <= this.last + 1 ? this.link(Number(part) - 1) : part));
  }

  spell(sentence: Sentence): HTMLElement {
    const words = sentence.map((word) => {
      if (typeof word === "string") return word;
      if ("step" in word) return element("span", "unbroken", "step ", this.link(word.step));
      if ("thread" in word) return element("b", `who ${this.colorOf(word.thread)}`, textOf(word));
      return element("code", "", word.code);
    });
    return element("p", "", words);
  }
}
