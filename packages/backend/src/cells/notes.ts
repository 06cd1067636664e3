/**
 * What a lowered statement means in C. A note rides on the site of a statement, which every later pass carries along,
 * and the source map reads it off the finished model.
 */

import type { Site } from "@c2pml/ir";
import type { Family } from "../layout/layout.ts";
import type { Cue } from "../trace/cues.ts";

/**
 * For the cell with some key, a message is chosen, written or merged, so far before the newest. Or a round of a spin loop has
 * made so many choices before its load, and counts or does not.
 */
export type MessageEvent = "choice" | "write" | "merge" | "round";

export type Note =
  /** The statement sets one of the family's validity flags. */
  | { readonly kind: "allocate"; readonly family: Family }
  /** The statement checks a family's marks. */
  | { readonly kind: "leak"; readonly family: Family }
  /** The statement is on the way to a slot that is new to the program. */
  | { readonly kind: "fresh" }
  | { readonly kind: "lock" | "unlock" }
  /** The statement prints two slots: the object in the first has been chosen to lie below that in the second. */
  | { readonly kind: "order" }
  /** The statement prints the two numbers of the event. */
  | { readonly kind: "message"; readonly event: MessageEvent }
  /** The statement prints that a call of the harness starts or ends. */
  | { readonly kind: "history" };

export interface NotedSite extends Site {
  readonly note?: Note;
  /** The cue that the statement is a part of. */
  readonly cue?: Cue;
  /** The cues that are given when this statement runs. */
  readonly gives?: readonly Cue[];
}

export function noted(site: NotedSite, note?: Note): NotedSite {
  return site.note === note ? site : { ...site, note };
}

export function noteOf({ site }: { readonly site: NotedSite }): Note | undefined {
  return site.note;
}
