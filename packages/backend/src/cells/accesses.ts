/** Lowers loads, stores, waits and locks to reads and writes of cells. */

import * as ir from "@c2pml/ir";
import type { Expression, IntegerType, Local, MemoryAccess } from "@c2pml/ir";
import { loweredType } from "../layout/columns.ts";
import type { Operands } from "./expressions.ts";
import { noted } from "./notes.ts";
import { describe, withPlace, type Piece, type Place } from "./places.ts";

type Choice = Piece["choices"][number];

export class Accesses {
  constructor(
    private readonly operands: Operands,
    private readonly access: MemoryAccess,
  ) {}

  /** `beforeWait` is called where the thread may start to block, after the checks that need no memory. */
  lower(beforeWait: () => void, atPlace?: (place: Place) => void): void {
    const { operands, access } = this;
    const { out } = operands;
    const value =
      access.kind === "store"
        ? operands.lower(access.value)
        : "owner" in access
          ? operands.lower(access.owner)
          : undefined;
    withPlace(operands, access, (place) => {
      atPlace?.(place);
      switch (access.kind) {
        case "load": {
          const target = operands.local(access.target);
          this.checkLive(place);
          return out.assign(target, this.read(place, loweredType(target.type)));
        }
        case "store":
          if (access.site.role === "flush") return out.if(place.live, () => this.write(place, value!));
          this.checkLive(place);
          return this.write(place, value!);
        case "await": {
          const target = operands.local(access.target);
          const now = this.read(place, loweredType(target.type));
          const condition = ir.substitute(operands.lower(access.condition), (part) =>
            part.kind === "variable" && part.local === target ? now : undefined,
          );
          beforeWait();
          out.primitive("wait", ir.or(condition, ir.not(place.live)));
          this.checkLive(place);
          return out.assign(target, now);
        }
        case "acquire":
          beforeWait();
          out.add({
            kind: "primitive",
            name: "wait",
            operands: [ir.equals(this.read(place, ir.INT), 0)],
            site: noted(out.site, { kind: "lock" }),
          });
          this.write(place, value!, noted(out.site, { kind: "lock" }));
          return this.checkLive(place);
        case "release":
          this.checkLive(place);
          out.site = noted(out.site, { kind: "unlock" });
          out.check(
            ir.equals(this.read(place, ir.INT), value!),
            "lock-misuse",
            "the thread unlocks a lock that it does not hold",
          );
          return this.write(place, ir.constant(0));
        case "probe":
          return access.purpose === "access" ? this.checkLive(place) : undefined;
      }
    });
  }

  /** Checks the address of a store and reads what is there into `old`. Gives the way to make the store. */
  prepareStore(atPlace: (place: Place) => void, old?: Local): (value: Expression) => void {
    const { out } = this.operands;
    const [places, which] = [[] as Place[], ir.temporary(ir.INT, "place")];
    withPlace(this.operands, this.access, (place) => {
      atPlace(place);
      this.checkLive(place);
      if (old) out.assign(old, this.read(place, loweredType(old.type)));
      out.assign(which, ir.constant(places.push(place) - 1));
    });
    return (value) =>
      out.dispatch(
        places,
        (place) => ir.equals(ir.variable(which), places.indexOf(place)),
        (place) => this.write(place, value),
      );
  }

  private checkLive({ live }: Place): void {
    const { access } = this;
    this.operands.out.check(
      live,
      "use-after-free",
      `${describe(access)} is in an object whose lifetime has ended`,
      access.site,
    );
  }

  private read({ pieces }: Place, type: IntegerType): Expression {
    const parts = pieces.map(({ shift, choices }) => {
      const valueOf = ({ cell }: Choice): Expression =>
        ir.cast(
          pieces.length === 1 ? cell : ir.cast(cell, ir.integerType(ir.arithmeticType(cell.type).bits, false)),
          type,
        );
      const value = choices
        .slice(0, -1)
        .reduceRight((rest, choice) => ir.select(choice.holds, valueOf(choice), rest), valueOf(choices.at(-1)!));
      return ir.binary("<<", value, ir.constant(shift));
    });
    return parts.reduce((all, part) => ir.binary("|", all, part), ir.constant(0, type));
  }

  private write({ pieces }: Place, value: Expression, site = this.operands.out.site): void {
    const { out } = this.operands;
    const whole = pieces.length > 1 ? out.keep(value) : value;
    for (const { shift, choices } of pieces)
      out.dispatch(
        choices,
        ({ holds }) => holds,
        (choice) => out.store(choice.cell, ir.cast(ir.binary(">>", whole, ir.constant(shift)), choice.cell.type), site),
      );
  }
}
