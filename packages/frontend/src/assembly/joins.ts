/**
 * The labels of an `asm` statement. Where paths join, the registers that all of them have set live in variables:
 *
 *     1: dec %0; jnz 1b   ⟶   r = n;  again: t = r - 1; if (t != 0) { r = t; goto again; }
 *
 * A jump backwards may bring less than its label has counted on. The statement is then lowered again, with what is now known.
 */

import * as ir from "@c2pml/ir";
import { resized, widthOf, word } from "./bits.ts";
import type { Machine } from "./machine.ts";

interface Carried {
  readonly variable: ir.Local;
  readonly known: number;
}

export class Join {
  private readonly label = ir.hiddenLabel("asm");
  private carried?: Map<string, Carried>;
  /** Whether what has been written for it is out of date. */
  changed = false;

  /** Puts the registers in their variables, all at once. */
  arrive(machine: Machine): void {
    const { cx, span } = machine;
    const set = [...machine.registers].filter(([, { known }]) => known > 0);
    if (!this.carried) this.changed = true;
    this.carried ??= new Map(
      set.map(([name, { value, known }]) => [name, { variable: ir.temporary(value.type), known }]),
    );
    for (const [name, before] of this.carried) {
      const { value, known } = machine.contents(name);
      const isWider =
        widthOf(value) > widthOf(before.variable) || (before.variable.type === ir.BOOL && value.type !== ir.BOOL);
      if (known >= before.known && !isWider) continue;
      this.changed = true;
      const variable = isWider ? ir.temporary(word(widthOf(value))) : before.variable;
      if (known > 0) this.carried.set(name, { variable, known: Math.min(known, before.known) });
      else this.carried.delete(name);
    }
    const moves = [...this.carried].map(
      ([name, { variable }]) =>
        [variable, cx.code.save(resized(machine.contents(name).value, variable.type), span)] as const,
    );
    for (const [variable, value] of moves) cx.code.assign(variable, value, span);
  }

  jump(machine: Machine): void {
    this.arrive(machine);
    machine.cx.code.emit({ kind: "goto", site: machine.cx.code.site(machine.span), label: this.label });
  }

  /** Goes on from the label, and says whether anything leads there. */
  resume(machine: Machine): boolean {
    machine.cx.code.emit({ kind: "label", site: machine.cx.code.site(machine.span), label: this.label });
    machine.registers = new Map(
      [...(this.carried ?? [])].map(([name, { variable, known }]) => [name, { value: ir.variable(variable), known }]),
    );
    return this.carried !== undefined;
  }
}
