/** A sentence that knows which of its words are steps, threads and code, so that the page can link and colour them. */

import { grouped } from "../wording.ts";

export type Word = string | { readonly step: number } | { readonly thread: string } | { readonly code: string };

export type Sentence = readonly Word[];

/** A tag for templates. A part can be a whole clause, and `false` or `undefined` leaves it out. */
export function say(texts: TemplateStringsArray, ...parts: (Word | Sentence | false | undefined)[]): Sentence {
  return texts.flatMap((text, index) => [text, parts[index] || []].flat()).filter((word) => word !== "");
}

export const who = ({ thread }: { readonly thread: string }): Word => ({ thread });
export const when = ({ step }: { readonly step: number }): Word => ({ step });
export const code = (text: string): Word => ({ code: text });

export function textOf(word: Word): string {
  if (typeof word === "string") return word;
  return "step" in word ? `step ${grouped(word.step + 1)}` : "thread" in word ? word.thread : word.code;
}

/** In the order of the run. */
export function stepsIn(sentences: readonly Sentence[]): number[] {
  const steps = sentences.flat().flatMap((word) => (typeof word !== "string" && "step" in word ? word.step : []));
  return [...new Set(steps)].sort((first, second) => first - second);
}
