/**
 * Numbers the threads of a library that tells them apart, as a mutex and a thread-local do. Each call is a process of
 * its own, so a thread is known by its reply channel:
 *
 *     lock(m, self);   ⟶   thread_of(self); lock(m, self);
 *     t = spawn f(a);  ⟶   thread_new(t); run f(a, t);
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Global, Local } from "@c2pml/ir";
import type { Helpers } from "../cells/context.ts";
import { cell } from "../cells/storage.ts";
import { SLOTS, type Heaps } from "./heaps.ts";
import { builtin, valueOf } from "./macros.ts";

const [RUNNING, ENDED, JOINED] = [0, 1, 2];

export const threadNumber = (name: string): Local => ({ name, type: ir.INT, temporary: true, range: SLOTS });

export class Threads {
  private readonly globals = new Map<string, Global>();

  /** `start` gives a new thread its thread-locals. */
  constructor(
    private readonly heaps: Heaps,
    private readonly helpers: Helpers,
    private readonly start: (thread: Expression, out: Code) => void,
  ) {}

  private get count(): ir.Cell {
    const make = (): Global => this.heaps.storage.add("thread_count", ir.INT, [], { range: SLOTS });
    return cell(ir.remembered(this.globals, "count", make));
  }

  private of(name: "reply" | "state" | "result", thread: Expression): ir.Cell {
    const { heaps } = this;
    const make = (): Global => {
      const global = heaps.perSlot(`thread_${name}`, ir.INT, heaps.threadSlots, name === "state" ? SLOTS : undefined);
      const { placements } = heaps.storage;
      placements.set(global, { ...placements.get(global), users: false, isChannel: name === "reply" });
      return global;
    };
    return cell(ir.remembered(this.globals, name, make), thread);
  }

  private add(out: Code): void {
    const { count, heaps } = this;
    out.limit(ir.binary("<", count, valueOf(heaps.threadSlots)), `raise ${heaps.threadSlots.name}`);
    out.store(count, ir.plus(count, 1));
    this.start(count, out);
  }

  /** Sets `target` to the number of the thread that has called. */
  identify(target: Local, out: Code): void {
    const comment = "Numbers the threads by their reply channels, in the order of their first calls.";
    const callee = this.helpers.get(this, "thread_of", comment, [], (to) => {
      const [caller, end] = [builtin("caller", 255), ir.plus(this.count, 1)];
      const found = to.count(1, end, (thread, leaveIf) => leaveIf(ir.equals(this.of("reply", thread), caller)));
      to.if(ir.equals(found, end), () => {
        this.add(to);
        to.store(this.of("reply", found), caller);
      });
      return found;
    });
    out.place({ kind: "call", target, callee, arguments: [] });
  }

  /** Gives the number for a thread that the library starts. */
  create(out: Code): Expression {
    const target = threadNumber("thread");
    const callee = this.helpers.get(this.globals, "thread_new", "", [], (to) => (this.add(to), this.count));
    out.place({ kind: "call", target, callee, arguments: [] });
    return ir.variable(target);
  }

  isRunning(thread: Expression): Expression {
    return ir.equals(this.of("state", thread), RUNNING);
  }

  /** The result is an address. */
  end(self: Expression, result: Expression, out: Code): void {
    out.store(this.of("result", self), result);
    out.store(this.of("state", self), ir.constant(ENDED));
  }

  join(thread: Expression, out: Code): Expression {
    const state = this.of("state", thread);
    const isThread = ir.and(ir.binary(">=", thread, ir.constant(1)), ir.binary("<=", thread, this.count));
    out.check(isThread, "lock-misuse", "what is joined is not a thread");
    out.primitive("wait", ir.binary("!=", state, ir.constant(RUNNING)));
    out.check(ir.equals(state, ENDED), "lock-misuse", "the thread is joined twice");
    out.store(state, ir.constant(JOINED));
    return this.of("result", thread);
  }
}
