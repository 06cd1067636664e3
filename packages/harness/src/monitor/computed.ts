/**
 * The monitor for harnesses whose automaton is too large to print: the model keeps the set of configurations itself,
 * as a sorted array, and only the sequential graph is a table.
 *
 * A call only marks its lane as pending. A return makes one pass over the array. Each configuration puts its
 * successors further on, since they are greater, and stays if it has the right result for the returning lane. One that
 * follows from another that stays is marked as derived and dropped. It can be derived again when it is needed, and
 * so histories that allow the same future give the same array. That takes most of the time, so it is left out for a
 * search that skips the supersets of a set anyway.
 */

import {
  Code,
  INT,
  and,
  binary,
  cast,
  constant,
  ghost,
  holding,
  not,
  or,
  procedureAddress,
  select,
  siteAt,
  temporary,
  unary,
  variable,
} from "@c2pml/ir";
import type { Expression, Global, IntegerType, Procedure, Variable } from "@c2pml/ir";
import type { Span } from "@c2pml/source";
import { bitsFor, type Configurations } from "./configurations.ts";
import { typeFor, type Monitor } from "./monitor.ts";

export const MONITOR_FULL = "the linearizability monitor ran out of room";

const ONE = constant(1);
const [UNEXPLAINED, EXPLAINED, FULL] = [0, 1, 2].map((answer) => constant(answer));

export class ComputedMonitor implements Monitor {
  readonly globals: readonly Global[];
  readonly procedures: readonly [Procedure];
  private readonly type: IntegerType;
  private readonly steps: Global;
  private readonly set: Global;
  private readonly size: Global;
  /** The `done` bits of the lanes that are in a call. */
  private readonly pending: Global;
  private readonly capacity: number;

  constructor(
    private readonly configurations: Configurations,
    capacity: number,
    private readonly dropsDerived: boolean,
    span: Span,
  ) {
    const { bits, steps, initial } = configurations;
    const site = siteAt(span);
    this.capacity = Math.max(capacity, initial.length);
    this.type = typeFor(Math.max(bits, 31));
    this.steps = holding(steps, ghost("monitor_steps", this.type, site, steps.length || 1));
    this.set = holding(initial, { ...ghost("monitor_set", this.type, site, this.capacity), explanations: "members" });
    const size = ghost("monitor_size", typeFor(bitsFor(this.capacity)), site);
    this.size = holding([initial.length], { ...size, explanations: "size" });
    this.pending = ghost("monitor_pending", this.type, site);
    this.globals = [this.steps, this.set, this.size, this.pending];
    this.procedures = [this.returning(new Code(site))];
  }

  onCall(out: Code, lane: number): void {
    out.set(this.pending, [], binary("|", out.read("pending", this.pending), this.mask(lane, 1)));
  }

  onReturn(out: Code, lane: number, code: Expression, require: (explained: Expression) => void): void {
    const { shift, bits } = this.configurations.lanes[lane];
    const [done, field] = [this.mask(lane, 1), this.mask(lane, bits)];
    const wanted = out.let("wanted", binary("|", binary("<<", cast(code, this.type), constant(shift + 1)), done));
    const answer = variable(temporary(INT, "answer"));
    const callee = procedureAddress(this.procedures[0]);
    out.place({ kind: "call", target: answer.local, callee, arguments: [done, field, wanted] });
    out.place({ kind: "limit", condition: binary("!=", answer, FULL), reason: MONITOR_FULL, ofMonitor: true });
    require(answer);
  }

  /** Takes the masks of a lane's `done` bit and of its whole field, and what the field must hold. */
  private returning(out: Code): Procedure {
    const parameters = ["the_done", "the_field", "the_wanted"].map((name) => temporary(this.type, name));
    const [done, field, wanted] = parameters.map(variable);
    const pending = out.read("pending", this.pending);
    const size = out.let("size", cast(out.read("size", this.size), INT));
    const [at, kept, room] = [out.let("at", constant(0)), out.let("kept", constant(0)), out.let("room", ONE)];
    out.loop((leaveIf) => {
      leaveIf(binary("==", at, size));
      const current = out.read("current", this.set, at);
      out.set(this.set, [at], constant(0));
      out.assign(at.local, binary("+", at, ONE));
      const own = binary("&", current, field);
      out.if(or(not(own), binary("==", own, wanted)), () => {
        const derived = this.dropsDerived ? select(own, this.number(1n), this.number(0n)) : this.number(0n);
        out.if(this.dropsDerived ? ONE : not(own), () =>
          this.forEachSuccessor(out, current, pending, (next) =>
            this.insert(out, out.let("next", binary("|", next, derived)), at, size, room),
          ),
        );
        out.if(and(own, not(binary("&", current, this.number(1n)))), () => {
          out.set(this.set, [kept], binary("^", current, wanted));
          out.assign(kept.local, binary("+", kept, ONE));
        });
      });
    });
    out.set(this.size, [], kept);
    out.set(this.pending, [], binary("^", pending, done));
    const answer = select(room, select(kept, EXPLAINED, UNEXPLAINED), FULL);
    return out.procedure("monitor", "monitor_return", parameters, answer);
  }

  private forEachSuccessor(out: Code, current: Variable, pending: Variable, visit: (next: Expression) => void): void {
    const node = this.number((1n << BigInt(this.configurations.nodeBits)) - 1n);
    const index = out.let("index", cast(binary(">>", binary("&", current, node), ONE), INT));
    out.loop((leaveIf) => {
      const step = out.read("step", this.steps, index);
      leaveIf(not(step));
      out.assign(index.local, binary("+", index, ONE));
      out.if(binary("&", binary("&", step, pending), unary("~", current)), () =>
        visit(binary("|", binary("&", current, unary("~", node)), step)),
      );
    });
  }

  /** Finds the place of `next` from `start` on by halving, and moves the greater ones up, or merges it with its equal. */
  private insert(out: Code, next: Variable, start: Variable, size: Variable, room: Variable): void {
    const [slot, above] = [out.let("slot", start), out.let("above", size)];
    const least = out.let("least", binary("&", next, unary("~", this.number(1n))));
    out.loop((leaveIf) => {
      leaveIf(binary("==", slot, above));
      const middle = out.let("middle", binary(">>", binary("+", slot, above), ONE));
      out.if(
        binary("<", out.read("other", this.set, middle), least),
        () => out.assign(slot.local, binary("+", middle, ONE)),
        () => out.assign(above.local, middle),
      );
    });
    // A successor has a `done` bit, so it does not equal this 0.
    const found = out.let("found", this.number(0n));
    out.if(binary("<", slot, size), () => out.assign(found.local, out.read("other", this.set, slot)));
    const makeRoom = (): void => {
      out.assign(above.local, size);
      out.loop((leaveIf) => {
        leaveIf(binary("<=", above, slot));
        out.set(this.set, [above], out.read("other", this.set, binary("-", above, ONE)));
        out.assign(above.local, binary("-", above, ONE));
      });
      out.set(this.set, [slot], next);
      out.assign(size.local, binary("+", size, ONE));
    };
    out.if(
      binary("<=", binary("^", found, next), this.number(1n)),
      () => out.set(this.set, [slot], binary("|", found, next)),
      () => out.if(binary("<", size, constant(this.capacity)), makeRoom, () => out.assign(room.local, constant(0))),
    );
  }

  private number(value: bigint): Expression {
    return constant(value, this.type);
  }

  /** The lowest bits of a lane's field. */
  private mask(lane: number, bits: number): Expression {
    return this.number(((1n << BigInt(bits)) - 1n) << BigInt(this.configurations.lanes[lane].shift));
  }
}
