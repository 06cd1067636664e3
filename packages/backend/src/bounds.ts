/** The sizes of a model. Each starts small, and grows when a run meets it. */

import type { Bound } from "@c2pml/ir";
import type { ModelOptions } from "./options.ts";

export function boundOf({ bounds }: ModelOptions, name: string, initial: number, most: number, growth = 2): Bound {
  const size = Math.min(bounds?.[name] ?? initial, most);
  return { name, size, next: size < most ? Math.min(Math.max(size * growth, size + 1), most) : undefined };
}

/** How little the model may take for granted about pointers that arithmetic has disguised; see `ValueOptions`. */
export function doubtBound(options: ModelOptions): Bound {
  return boundOf(options, "doubt", 0, 2, 1);
}

/** Above 0, a replay is given the model's addresses although no branch is known to depend on them. */
export function placesBound(options: ModelOptions): Bound {
  return boundOf(options, "places", 0, 1, 1);
}
