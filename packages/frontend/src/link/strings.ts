/** The objects of string literals. Equal literals share one, as gcc's do. */

import * as ir from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import type { StringLiteral } from "../lower/literals.ts";
import { splitAddress } from "../lower/operators.ts";

export class Strings {
  private readonly globals = new Map<string, ir.Global>();
  private readonly texts = new Map<ir.Global, string>();

  globalFor({ element: { core }, units }: StringLiteral, span: Span): ir.Global {
    const text = core.bits === 8 ? Buffer.from(units).toString("latin1") : undefined;
    const key = `${core.bits} ${core.signed} ${text ?? units.join()}`;
    let global = this.globals.get(key);
    if (global) return global;
    const words = text?.match(/[A-Za-z\d]{1,12}/g)?.slice(0, 3) ?? [];
    global = {
      name: ["string", ...words].join("_"),
      type: { kind: "array", element: core, length: units.length + 1 },
      span,
      storage: "static",
      alignment: ir.sizeOf(core),
      initial: units.flatMap((unit, index) =>
        unit ? [{ offset: index * ir.sizeOf(core), value: ir.constant(unit, core) }] : [],
      ),
    };
    this.globals.set(key, global);
    if (text !== undefined) this.texts.set(global, text);
    return global;
  }

  /** The string that a pointer into a literal stands for, with one character for each byte. */
  textAt(pointer: ir.Expression): string | undefined {
    const { base, bytes } = splitAddress(pointer);
    const text = base.kind === "global" ? this.texts.get(base.global) : undefined;
    return text !== undefined && bytes >= 0 && bytes <= text.length ? text.slice(bytes).split("\0")[0] : undefined;
  }
}
