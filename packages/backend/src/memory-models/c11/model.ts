/**
 * RC11. It changes nothing in the threaded program: `events.ts` follows each access as it is lowered to cells, and does
 * so under every model where races are checked.
 *
 * Why each reduction is sound here:
 *
 * - `propagation`, `specialization` and `dead-variables` touch only locals, and `fixed-slots` only names blocks.
 * - `promotion` takes out accesses that no other thread can share. They carry no view, and the fence that it leaves for
 *   store buffers is `implied`, so it orders nothing.
 * - `slicing` spares every access of the user's, since races are checked.
 * - `merging` has its argument in `checks/races.ts`, and that for leaving out rounds of a spin loop in `spins.ts`.
 * - `locks`: accesses under a common lock are ordered by happens-before, so none races or reads an older value.
 * - `unpublished` only joins steps. The accesses are still followed, since publishing need not order them.
 * - `early-tests` touches only locals. `retries` and `rereads` are off, since races are checked.
 * - `symmetry`: renaming threads maps runs to runs, because no rule looks at a thread's number.
 *
 * The checker's reductions see only the Promela, in which the whole history is ordinary state. What the model forgets even
 * under `-O0` is argued in `tidy.ts`, `interests.ts` and `psc.ts`.
 */

import { REDUCTIONS } from "../../options.ts";
import type { MemoryModel } from "../memory-model.ts";

export const C11: MemoryModel = { allows: REDUCTIONS, isWeak: true, ordersPublication: false, readsOlder: true };
