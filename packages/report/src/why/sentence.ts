/** A sentence that knows which of its words are steps, threads and code, so that the page can link and colour them. */

import type { TraceStep } from "../result.ts";
import { grouped } from "../wording.ts";

/** A thread, or a signal handler that has interrupted it. */
export type Actor = Pick<TraceStep, "thread" | "handler">;

export type Word = string | { readonly step: number } | Actor | { readonly code: string };

export type Sentence = readonly Word[];

/** A tag for templates. A part can be a whole clause, and `false` or `undefined` leaves it out. */
export function say(texts: TemplateStringsArray, ...parts: (Word | Sentence | false | undefined)[]): Sentence {
  return texts.flatMap((text, index) => [text, parts[index] || []].flat()).filter((word) => word !== "");
}

export const who = ({ thread, handler }: Actor): Word => ({ thread, handler });
export const when = ({ step }: { readonly step: number }): Word => ({ step });
export const code = (text: string): Word => ({ code: text });

export function textOf(word: Word): string {
  if (typeof word === "string") return word;
  if ("thread" in word) return word.handler ? `${word.thread}'s ${word.handler.signal} handler` : word.thread;
  return "step" in word ? `step ${grouped(word.step + 1)}` : word.code;
}

export function isSame(first: Actor, second: Actor): boolean {
  return first.thread === second.thread && first.handler?.signal === second.handler?.signal;
}

/** In the order of the run. */
export function stepsIn(sentences: readonly Sentence[]): number[] {
  const steps = sentences.flat().flatMap((word) => (typeof word !== "string" && "step" in word ? word.step : []));
  return [...new Set(steps)].sort((first, second) => first - second);
}
