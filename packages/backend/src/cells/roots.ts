/**
 * One process cannot read another's locals. So each local that may point to a traced object has a copy in a global, with
 * an element for each process where there can be several, and the copy is cleared when the local dies.
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Local, Procedure, Statement } from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { forEachWithLiveness, liveness } from "../analysis/liveness.ts";
import { regionOf } from "../layout/layout.ts";
import type { Collector } from "./collector.ts";
import type { Context } from "./context.ts";
import { OWN_PID } from "./processes.ts";
import { cell } from "./storage.ts";

export class Roots {
  /** A value of 128 bits may hold a pointer in each half. */
  private readonly copies = new Map<Local, ir.Global[]>();
  private readonly dying = new Map<Statement | readonly Statement[], Local[]>();
  private readonly indexed: boolean;

  constructor(
    private readonly procedure: Procedure,
    { values, layout, storage, often }: Context,
    collector: Collector,
    processes: number,
  ) {
    this.indexed = often.ofProcedure(procedure) > 1;
    for (const local of new Set([...procedure.parameters, ...ir.allStatements(procedure.body).map(ir.targetOf)])) {
      const region = local && regionOf(layout, values.valueOfLocal(local).objects);
      if (!local || !collector.traces(region)) continue;
      const halves = ir.sizeOf(local.type) > 8 ? ["", "_high"] : [""];
      const globals = halves.map((half) =>
        storage.add(`${procedure.name}_${local.name}${half}`, ir.INT, this.indexed ? [processes] : []),
      );
      this.copies.set(local, globals);
      collector.roots.push(...globals.map((global) => ({ global, region })));
    }
    if (this.copies.size > 0) this.findDeaths();
  }

  private findDeaths(): void {
    const { body, parameters } = this.procedure;
    const graph = graphOf(body);
    const entering = liveness(graph);
    const note = (
      key: Statement | readonly Statement[],
      held: Iterable<Local | undefined>,
      live: ReadonlySet<Local>,
    ): void =>
      void this.dying.set(
        key,
        [...new Set(held)].filter(
          (local): local is Local => !!local && this.copies.has(local) && !local.pinned && !live.has(local),
        ),
      );
    const blocks = new Map(graph.map((block) => [block.branch, block]));
    note(body, parameters, entering[0]);
    forEachWithLiveness(
      graph,
      (statement, liveAfter) => {
        if (statement.kind !== "if") return note(statement, [...usesOf(statement), ir.targetOf(statement)], liveAfter);
        const block = blocks.get(statement)!;
        ir.blocksOf(statement).forEach((arm, index) =>
          note(arm, [...usesOf(statement), ...liveAfter], entering[block.successors[index].index]),
        );
      },
      entering,
    );
  }

  /** Copies a local that has just been assigned. `pid` gives the process that it belongs to. */
  publish(local: Local | undefined, value: Expression, out: Code, pid = (): Expression => OWN_PID): void {
    this.copies.get(local!)?.forEach((global, half) => {
      const part = half > 0 ? ir.binary(">>", value, ir.constant(64)) : value;
      out.store(this.indexed ? cell(global, pid()) : cell(global), ir.cast(part, ir.INT), {
        ...out.site,
        origin: "roots",
      });
    });
  }

  /** The locals that die in a statement, or on the way into a block. */
  dyingAt(key: Statement | readonly Statement[]): readonly Local[] {
    return this.dying.get(key) ?? [];
  }

  clear(locals: Iterable<Local>, out: Code): void {
    for (const local of locals) this.publish(local, ir.constant(0, ir.integerType(128, false)), out);
  }

  /** What a thread that ends early still holds. */
  get pinned(): Local[] {
    return [...this.copies.keys()].filter(({ pinned }) => pinned);
  }
}

function usesOf(statement: Statement): Local[] {
  const used: Local[] = [];
  ir.forEachUse(statement, (local) => used.push(local));
  return used;
}
