/**
 * Lowers a program that has been cut into steps to one whose memory is cells, and whose values are all integers. What is
 * left are assignments, stores to cells, checks, output, choices, calls, spawns, yields and the primitives.
 *
 *     x = p->next;   ⟶   check(p != 0); check(node_valid[p]); x = node_mem[p].next;
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Local, Procedure, Program, Statement } from "@c2pml/ir";
import { invocationsIn, runsAsThread } from "../analysis/calls.ts";
import { FREQUENCIES, VALUES } from "../analysis/facts.ts";
import { backwardJumps } from "../analysis/loops.ts";
import { loweredType } from "../layout/columns.ts";
import { PLAN } from "../layout/plan.ts";
import { Events } from "../memory-models/c11/events.ts";
import { planEvents } from "../memory-models/c11/plan.ts";
import type { Pass } from "../pass.ts";
import { HALTS } from "../steps/halts.ts";
import { SOLO } from "../steps/movers.ts";
import { THREADS } from "../threads/threads.ts";
import { Accesses } from "./accesses.ts";
import { Collector } from "./collector.ts";
import { Helpers, HELPERS, type Context } from "./context.ts";
import { loweredLocals, Operands } from "./expressions.ts";
import { Heap } from "./heap.ts";
import { noted } from "./notes.ts";
import { Order, REORDERED } from "./order.ts";
import { Processes, SWITCHES } from "./processes.ts";
import { Roots } from "./roots.ts";

export const cells: Pass = {
  name: "cells",
  summary: "turns accesses into checks and the elements of arrays, and pointers into numbers",
  to: "cells",
  run(unit) {
    const { program, config: options } = unit;
    const { layout, storage, addresses } = unit.get(PLAN);
    const helpers = new Helpers(unit.site);
    const parts = { options, values: unit.get(VALUES), often: unit.get(FREQUENCIES), layout, storage, helpers };
    const context: Context = { ...parts, order: new Order(parts, addresses) };
    const processes = new Processes(program, context, unit.get(HALTS), unit.get(THREADS).count);
    const eventsFor = (collector: Collector): Events | undefined => {
      const plan = options.checks.has("races") && planEvents(unit, context, collector);
      return plan ? new Events(plan, processes) : undefined;
    };
    lowerMemory(program, context, processes, new Lowering(program, context, processes, unit.get(SOLO), eventsFor));
    unit.set(REORDERED, context.order.operators);
    unit.set(HELPERS, helpers);
    unit.set(SWITCHES, processes.switches);
  },
};

/** Changes the procedures in place, and adds the helpers to them. */
function lowerMemory(program: Program, context: Context, processes: Processes, lowering: Lowering): void {
  const bodies = program.procedures.map((procedure) => lowering.lowerBody(procedure));
  lowering.collector.finish();
  program.procedures.forEach((procedure, index) => {
    procedure.body = bodies[index];
    procedure.parameters = procedure.parameters.map(lowering.local);
    procedure.result &&= loweredType(procedure.result);
  });
  const entry = program.entry!;
  entry.body.unshift(
    ...ir.code({ span: entry.span, statement: entry.span, origin: "entry" }, (out) => processes.setUp(out)),
  );
  program.procedures.push(...context.helpers.comments.keys());
  for (const procedure of program.procedures)
    if (procedure.origin === "monitor") context.helpers.comments.set(procedure, "Part of the linearizability monitor.");
  program.globals.length = 0;
  for (const { body } of program.procedures)
    ir.rewrite(body, (limit) => {
      if (limit.kind !== "limit" || !context.options.abandoned?.includes(limitName(limit))) return undefined;
      // A monitor that was full has lost explanations, and would blame the program for their lack.
      return limit.bound || limit.ofMonitor
        ? ir.code(limit.site, (out) => out.if(ir.not(limit.condition), () => processes.stop("cut", out)))
        : [];
    });
}

/** The name under which a limit that cannot grow is abandoned. */
export function limitName({ bound, reason }: ir.Limit): string {
  return bound?.name ?? reason;
}

class Lowering {
  readonly local: (local: Local) => Local;
  readonly collector: Collector;
  private readonly heap: Heap;
  private readonly events?: Events;
  private readonly roots = new Map<Procedure, Roots>();
  private readonly threadRoots: Set<Procedure | undefined>;
  private procedure!: Procedure;
  /** The `yield` before a statement that blocks. It is put off until the checks of the address have been made. */
  private heldYield?: Statement;
  private loopEnds = new Set<Statement>();

  constructor(
    private readonly program: Program,
    private readonly context: Context,
    private readonly processes: Processes,
    private readonly solo: ReadonlySet<Statement>,
    eventsFor: (collector: Collector) => Events | undefined,
  ) {
    this.local = loweredLocals(context);
    this.collector = new Collector(context);
    this.events = eventsFor(this.collector);
    this.heap = new Heap(context, this.collector, this.events);
    const spawns = program.procedures.flatMap(invocationsIn).filter(({ kind }) => kind === "spawn");
    this.threadRoots = new Set([program.entry, ...spawns.map(ir.calleeOf)]);
    for (const procedure of program.procedures)
      this.roots.set(procedure, new Roots(procedure, context, this.collector, processes.bound.size));
  }

  lowerBody(procedure: Procedure): Statement[] {
    this.procedure = procedure;
    const all = ir.allStatements(procedure.body);
    this.loopEnds = new Set(backwardJumps(all).map(([from]) => all[from]));
    return ir.code({ span: procedure.span, statement: procedure.span, origin: "entry" }, (out) => {
      for (const parameter of procedure.parameters)
        this.own.publish(parameter, ir.variable(this.local(parameter)), out);
      this.block(procedure.body, out);
    });
  }

  private get own(): Roots {
    return this.roots.get(this.procedure)!;
  }

  private block(body: readonly Statement[], out: Code): void {
    this.own.clear(this.own.dyingAt(body), out);
    body.forEach((statement, index) => {
      const next = body[index + 1];
      if (statement.kind === "yield" && next && waitsFirst(next)) return void (this.heldYield = statement);
      const outer = out.site;
      out.site = statement.site;
      const operands = new Operands(this.context, this.local, statement, out);
      if (this.events)
        this.events.around(statement, this.procedure, operands, () => this.statement(statement, operands));
      else this.statement(statement, operands);
      const target = ir.targetOf(statement);
      const dying = this.own.dyingAt(statement);
      if (target && !dying.includes(target)) this.own.publish(target, ir.variable(this.local(target)), out);
      if (statement.kind !== "return") this.own.clear(dying, out);
      out.site = outer;
    });
  }

  private statement(statement: Statement, operands: Operands): void {
    const { out } = operands;
    const lowered = (): Statement => {
      const mapped = ir.mapOperands(statement, (operand) => operands.lower(operand));
      return "target" in mapped && mapped.target ? { ...mapped, target: this.local(mapped.target) } : { ...mapped };
    };
    if (ir.isAccess(statement)) {
      const held = this.heldYield;
      this.heldYield = undefined;
      const beforeWait = (): void => held && out.add({ ...held });
      if (!this.events?.access(operands, beforeWait)) new Accesses(operands, statement).lower(beforeWait);
      return;
    }
    switch (statement.kind) {
      case "allocate":
        return this.heap.allocate(statement, operands);
      case "free":
        return this.heap.free(statement, operands);
      case "assign":
      case "choose":
      case "call":
      case "spawn": {
        const made = lowered();
        if ("arguments" in statement) this.start(statement, made as ir.Call, out);
        return out.add(made);
      }
      case "if":
        return out.add({
          ...(lowered() as ir.If),
          then: out.block(() => this.block(statement.then, out)),
          otherwise: out.block(() => this.block(statement.otherwise, out)),
        });
      case "loop": {
        const body = out.block(() => {
          this.block(statement.body, out);
          if (statement.body[0]?.kind === "yield" && !statement.body[0].idle) this.collector.findLeaks(out);
        });
        return out.add({ ...statement, body });
      }
      case "goto":
        if (this.loopEnds.has(statement)) this.collector.findLeaks(out);
        return out.add(statement);
      case "atomic":
        return this.block(statement.body, out);
      case "observe":
        return this.observe(statement, operands);
      case "assume":
        return out.if(ir.not(operands.lower(statement.condition)), () => this.processes.stop("cut", out));
      case "exit":
        this.collector.findLeaks(out);
        if (!this.solo.has(statement) || this.procedure !== this.program.entry) return this.processes.stop("exit", out);
        return out.add({ kind: "return", site: out.site });
      case "return": {
        const made = lowered();
        this.own.clear(
          [...this.own.dyingAt(statement), ...(this.threadRoots.has(this.procedure) ? this.own.pinned : [])],
          out,
        );
        if (this.threadRoots.has(this.procedure)) this.collector.findLeaks(out);
        if (runsAsThread(this.program, this.procedure)) this.processes.beforeEnd(out);
        return out.add(made);
      }
      case "section":
        return this.processes.section(statement.edge, out);
      case "fence":
      case "join":
        return;
      default:
        return out.add(lowered());
    }
  }

  /** A thread's arguments are roots from the moment that it is started. A caller keeps its own until the call is over. */
  private start(original: ir.Call | ir.Spawn, lowered: ir.Call, out: Code): void {
    const callee = ir.calleeOf(original)!;
    if (callee.origin !== "monitor") this.processes.beforeStart(out);
    if (original.kind === "spawn")
      callee.parameters.forEach((parameter, index) =>
        this.roots.get(callee)!.publish(parameter, lowered.arguments[index], out, () => this.processes.nextPid),
      );
  }

  private observe({ edge, call, round, result, body, site }: ir.Observe, operands: Operands): void {
    const { out } = operands;
    const results = result.map((value): Expression => operands.lower(value));
    // An empty test is a place where the value decides something, which an uninitialized one must not.
    for (const value of results) out.if(value, () => {});
    const values = results.flatMap((value) => [" ", { value, format: "%d" }]);
    const [thread, verb] = [`thread ${call.thread}: `, edge === "call" ? "is called" : "returns"];
    const given = round?.slice(1).flatMap((value) => [", ", { value: operands.lower(value), format: "%d" }]);
    const heading = given
      ? [`${thread}${call.text.replace(/\(.*/, "(")}`, ...given.slice(1), `) ${verb}`]
      : [`${thread}${call.text} ${verb}`];
    out.add({
      kind: "print",
      stream: "stdout",
      pieces: [...heading, ...values, "\n"],
      site: noted(site, { kind: "history" }),
    });
    this.block(body, out);
  }
}

function waitsFirst(statement: Statement): boolean {
  return statement.kind === "atomic"
    ? !!statement.body[0] && waitsFirst(statement.body[0])
    : statement.kind === "await" || statement.kind === "acquire";
}
