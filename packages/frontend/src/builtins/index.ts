/** All the functions that the front end lowers itself, by name. */

import { ALLOCATION } from "./allocation.ts";
import { atomicBuiltin } from "./atomics.ts";
import { bitBuiltin } from "./bits.ts";
import { BLOCKS } from "./blocks.ts";
import type { Builtin, SpecialForm } from "./builtin.ts";
import { FLOATING } from "./floating.ts";
import { GNU, GNU_FORMS } from "./gnu.ts";
import { INTRINSICS, INTRINSIC_FORMS } from "./intrinsics.ts";
import { LIBRARY_CALLS, withStreamLock } from "./library-calls.ts";
import { PRINTING } from "./printing.ts";
import { REFUSALS } from "./refusals.ts";
import { STRINGS } from "./strings.ts";
import { VARIADIC_FORMS } from "./variadic.ts";
import { VERIFICATION, VERIFICATION_FORMS, nondeterministic } from "./verification.ts";

let forms: ReadonlyMap<string, SpecialForm> | undefined;
let functions: ReadonlyMap<string, Builtin> | undefined;

export function specialForm(name: string): SpecialForm | undefined {
  forms ??= new Map(Object.entries({ ...GNU_FORMS, ...INTRINSIC_FORMS, ...VARIADIC_FORMS, ...VERIFICATION_FORMS }));
  return forms.get(name);
}

export function functionBuiltin(name: string): Builtin | undefined {
  functions ??= new Map(
    Object.entries({
      ...ALLOCATION,
      ...BLOCKS,
      ...FLOATING,
      ...GNU,
      ...INTRINSICS,
      ...LIBRARY_CALLS,
      ...PRINTING,
      ...REFUSALS,
      ...STRINGS,
      ...VERIFICATION,
    }),
  );
  if (!name.startsWith("__")) return withStreamLock(name, functions.get(name));
  return functions.get(name) ?? atomicBuiltin(name) ?? bitBuiltin(name) ?? nondeterministic(name);
}
