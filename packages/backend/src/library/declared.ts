/**
 * Gives every variable of a library the range of its C type, whatever the library stores there. A driver may store
 * anything, and no declaration then depends on a statement:
 *
 *     int value = 1;   ⟶   int value, and not bit value
 */

import * as ir from "@c2pml/ir";
import type { Expression, Global, Local, Procedure } from "@c2pml/ir";
import { Evaluator } from "../analysis/evaluate.ts";
import { rangeOf, ZERO } from "../analysis/interval.ts";
import type { Content } from "../analysis/memory.ts";
import { AT_START } from "../analysis/offsets.ts";
import { globalOf, numeric, type MemoryObject, type Value } from "../analysis/value.ts";
import { Values } from "../analysis/values.ts";
import { SWITCHES } from "../cells/processes.ts";
import { STORAGE, type Storage } from "../cells/storage.ts";
import type { Pass } from "../pass.ts";
import { RANGES } from "../words/ranges.ts";

export const declaredRanges: Pass = {
  name: "declared-ranges",
  summary: "gives each variable the range of its type",
  preserves: [RANGES],
  run(unit) {
    unit.set(RANGES, new DeclaredValues(unit.get(STORAGE)));
    unit.set(SWITCHES, {});
  },
};

class DeclaredValues extends Values {
  private readonly byTypes = new Evaluator(
    (origin) => this.objectOf(origin),
    ({ global }) => this.valueOfGlobal(global),
  );

  constructor(private readonly storage: Storage) {
    super({ globals: [], procedures: [], conditions: [] });
  }

  override valueOf(expression: Expression): Value {
    const known = new Map<Local, Value>();
    ir.forEachPart(
      expression,
      (part) => part.kind === "variable" && known.set(part.local, this.valueOfLocal(part.local)),
    );
    return this.byTypes.evaluate(expression, known);
  }

  override valuesAt(): (expression: Expression) => Value {
    return (expression) => this.valueOf(expression);
  }

  override valueOfLocal({ range, type }: Local): Value {
    return numeric(range ?? rangeOf(type));
  }

  override resultOf({ result }: Procedure): Value {
    return numeric(result ? rangeOf(result) : ZERO);
  }

  override contentsOf(object: MemoryObject): Content[] {
    const global = globalOf(object)!;
    const type = ir.elementTypeOf(global);
    return [{ offsets: AT_START, size: ir.sizeOf(type), type, value: this.valueOfGlobal(global) }];
  }

  private valueOfGlobal(global: Global): Value {
    return numeric(this.storage.placements.get(global)!.range ?? rangeOf(ir.elementTypeOf(global)));
  }
}
