/** Sequential consistency is what the core means as it stands, so there is nothing to write out. */

import { REDUCTIONS } from "../../options.ts";
import type { MemoryModel } from "../memory-model.ts";

export const SC: MemoryModel = { allows: REDUCTIONS, isWeak: false, ordersPublication: true };
