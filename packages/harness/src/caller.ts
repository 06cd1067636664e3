/**
 * Owns the shared object and writes the calls on it. The model and the sequential runs both use it, so that they
 * call a function in the same way:
 *
 *     D   ⟶   int out; status = dequeue(&queue, &out); value = 0; if (status) value = out;
 */

import {
  BOOL,
  UNSIGNED_LONG,
  addressOf,
  cast,
  constant,
  elementTypeOf,
  pointerTo,
  procedureAddress,
  siteAt,
  sizeOf,
  temporary,
  variable,
  type Code,
  type Expression,
  type Global,
  type Procedure,
  type Program,
  type Type,
} from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { Operation } from "./operations.ts";
import { objectTypeOf, type Plan } from "./plan.ts";

export class Caller {
  /** The shared object, or the pointer to it if the initializer makes it. Absent if the functions take none. */
  private readonly shared?: Global;
  /** Runs the functions that C calls before `main`. */
  private readonly constructors?: Procedure;

  constructor(
    program: Program,
    private readonly plan: Plan,
  ) {
    this.constructors = program.procedures.find(({ name }) => name === "__c2pml_constructors");
    const type = objectTypeOf(plan);
    if (!type) return;
    const { initializer, span } = plan;
    if (type.kind === "record" && type.fields.length === 0 && !initializer?.creates)
      fail(span, `struct ${type.name} has no definition; name a function that returns one with --init FUNCTION`);
    const stored = initializer?.creates ? pointerTo(type) : type;
    this.shared = { name: nameFor(type), type: stored, span, storage: "static", initial: [] };
  }

  get globals(): Global[] {
    return this.shared ? [this.shared] : [];
  }

  initialize(out: Code): void {
    if (this.constructors) this.call(out, { procedure: this.constructors, values: [] }, []);
    if (!this.plan.initializer) return;
    const { operation, values, creates } = this.plan.initializer;
    const [made] = this.call(out, operation, numbers(operation, values));
    if (creates && this.shared)
      out.store(addressOf(this.shared), cast(made, elementTypeOf(this.shared)), out.site, this.shared.name);
  }

  /** An invariant that returns a truth value must give true. */
  checkInvariant(out: Code): void {
    const { invariant } = this.plan;
    if (!invariant) return;
    const { name, span, result } = invariant.procedure;
    const [holds] = this.call(out, invariant, []);
    if (result === BOOL) out.check(holds, "assertion", `the invariant ${name} returns false`, siteAt(span));
  }

  /** Gives the function's value, if it has one, and then what it wrote to its result parameter, if it has one. */
  call(out: Code, { procedure, object, output }: Operation, values: readonly Expression[]): Expression[] {
    const target = procedure.result && temporary(procedure.result, output ? "status" : "result");
    const returned = target ? [variable(target)] : [];
    const call = (...rest: Expression[]): void => {
      const first = object ? [this.objectAddress(out)] : [];
      out.place({ kind: "call", target, callee: procedureAddress(procedure), arguments: [...first, ...rest] });
    };
    if (!output) {
      call(...values);
      return returned;
    }
    const cell = variable({ name: "out", type: pointerTo(output), temporary: false });
    const size = constant(sizeOf(output), UNSIGNED_LONG);
    out.place({
      kind: "allocate",
      target: cell.local,
      size,
      storage: "stack",
      type: output,
      contents: "indeterminate",
    });
    call(...values, cell);
    const result = variable(temporary(output, "result"));
    const read = (): void => void out.load(result.local, cell, "out");
    if (target) out.if(variable(target), read, () => out.assign(result.local, constant(0, output)));
    else read();
    out.place({ kind: "free", pointer: cell, storage: "stack" });
    return [...returned, result];
  }

  private objectAddress(out: Code): Expression {
    return this.plan.initializer?.creates ? out.read("object", this.shared!) : addressOf(this.shared!);
  }
}

export function numbers(operation: Operation, values: readonly bigint[]): Expression[] {
  return values.map((value, index) => constant(value, operation.values[index]));
}

function nameFor(type: Type): string {
  return (type.kind === "record" && type.name !== "anonymous" && type.name.replace(/_[ts]$/, "")) || "object";
}
