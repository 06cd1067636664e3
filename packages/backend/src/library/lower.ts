/**
 * Lowers a library to cells. Nothing is known of the other threads, so each access is a step of its own, together with
 * its checks:
 *
 *     t = q->tail; t->next = n;
 *         ⟶   atomic { check(queue_valid[q]); t = queue_mem[q].tail; }  atomic { check(node_valid[t]); node_mem[t].next = n; }
 */

import * as ir from "@c2pml/ir";
import type { Code, Expression, Local, Procedure, Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { frequencies, invocationsIn, proceduresReaching } from "../analysis/calls.ts";
import { Helpers, HELPERS } from "../cells/context.ts";
import { STORAGE } from "../cells/storage.ts";
import type { Fact, Pass, Unit } from "../pass.ts";
import { FUNCTION_NUMBERS } from "../simplify/devirtualize.ts";
import { lowerAccess } from "./accesses.ts";
import { Allocator } from "./allocation.ts";
import { HEAPS, type Form, type Heap } from "./heaps.ts";
import { isLongToCompute } from "./indices.ts";
import { initializeThread, initializeVariables } from "./initial.ts";
import { PRETENCES } from "./opaque.ts";
import { Order } from "./order.ts";
import { functionsOf, harnessOf, isOutside, printedOf } from "./parts.ts";
import { Operands, Pointers, typeInModel } from "./pointers.ts";
import { threadNumber, Threads } from "./threads.ts";
import { keyOf } from "./types.ts";

/** An external function as its callers see it. */
export interface Signature {
  /** As C declares them, and for a pointer the heap that a driver takes its argument from. */
  readonly parameters: readonly { readonly local: Local; readonly form: Form; readonly heap?: Heap }[];
  readonly result: Form;
  readonly resultWords: number;
  readonly givesFloating: boolean;
  /** The parameter that follows those in calls from within the library, if it needs to know its thread. */
  readonly self?: Local;
}

export interface Lowering {
  readonly pointers: Pointers;
  readonly threads: Threads;
  readonly signatures: ReadonlyMap<Procedure, Signature>;
  /** The allocator of each heap that drivers make objects in. */
  readonly makers: ReadonlyMap<Heap, Procedure>;
  /** The heap of every allocator. */
  readonly made: ReadonlyMap<Procedure | undefined, Heap>;
  readonly dependsOnLayoutAt?: ir.Site;
}

export const LOWERING: Fact<Lowering> = { name: "the interface of a library" };

export const typedCells: Pass = {
  name: "typed-cells",
  summary: "turns each access into a step on the heap of its type",
  to: "cells",
  run(unit) {
    const { program } = unit;
    const lowerer = new Lowerer(unit);
    const { pointers, helpers, threads, allocator } = lowerer;
    const [{ heaps }, { dependsOnLayoutAt }] = [pointers, lowerer.order];
    const makers = new Map(
      heaps.all
        .filter((heap) => heaps.isPublic(heap))
        .map((heap) => [heap, (allocator.maker(heap) as ir.ProcedureAddress).procedure]),
    );
    const signatures = new Map(functionsOf(program).map((procedure) => [procedure, lowerer.signatureOf(procedure)]));
    const harness = harnessOf(program);
    if (harness) lowerer.makeRoomFor(harness);
    initializeVariables(pointers);
    for (const [{ name }, number] of passedFunctions(unit))
      heaps.macros.definitions.push(`${heaps.macros.name(name, "function")} ${number}`);
    const procedures = printedOf(program);
    const bodies = procedures.map((procedure) => lowerer.lowerBody(procedure));
    procedures.forEach((procedure, at) => {
      const self = lowerer.selves.get(procedure);
      procedure.body = bodies[at];
      procedure.parameters = [...procedure.parameters.map(pointers.local), ...(self ? [self] : [])];
      procedure.result &&= typeInModel(procedure.result);
      if (procedure.origin === "monitor") helpers.comments.set(procedure, "Part of the linearizability monitor.");
    });
    // All that is left for the entry to do is to keep the passes from dropping what only a driver uses.
    program.entry!.body = ir.code(unit.site, (out) => {
      for (const used of [...makers.values(), ...signatures.keys(), ...(harness ? [harness] : [])])
        out.place({ kind: used === harness ? "spawn" : "call", callee: ir.procedureAddress(used), arguments: [] });
    });
    program.globals.length = 0;
    unit.set(STORAGE, heaps.storage);
    unit.set(HELPERS, helpers);
    unit.set(LOWERING, { pointers, threads, signatures, makers, made: allocator.made, dependsOnLayoutAt });
  },
};

class Lowerer {
  readonly pointers: Pointers;
  readonly helpers: Helpers;
  readonly threads: Threads;
  readonly allocator: Allocator;
  readonly order: Order;
  readonly selves = new Map<Procedure, Local>();
  private readonly roots: ReadonlySet<Procedure | undefined>;
  private procedure!: Procedure;
  private isInStep = false;

  constructor(private readonly unit: Unit) {
    const { program, config } = unit;
    this.pointers = new Pointers(unit.get(HEAPS));
    this.helpers = new Helpers(unit.site);
    this.allocator = new Allocator(this.helpers, config.checks.has("uninit"));
    this.order = new Order(this.pointers, this.helpers, program);
    this.threads = new Threads(this.pointers.heaps, this.helpers, (thread, out) =>
      initializeThread(this.pointers, thread, out),
    );
    const spawns = program.procedures.flatMap(invocationsIn).filter(({ kind }) => kind === "spawn");
    this.roots = new Set(spawns.map(ir.calleeOf));
    if (program.procedures.some((own) => !isOutside(own) && invocationsIn(own).some(({ kind }) => kind === "spawn")))
      for (const heap of this.pointers.heaps.all)
        if (heap.global?.storage === "thread") heap.isRunning = (thread) => this.threads.isRunning(thread);
    const isOwn = (part: Expression): boolean =>
      part.kind === "self" || (part.kind === "global" && part.global.storage === "thread");
    const needing = proceduresReaching(program, (part) =>
      ir.operandsOf(part).some((operand) => ir.somePart(operand, isOwn)),
    );
    for (const procedure of program.procedures)
      if (!isOutside(procedure) && (needing.has(procedure) || this.roots.has(procedure)))
        this.selves.set(procedure, threadNumber("self"));
  }

  signatureOf(procedure: Procedure): Signature {
    const { pointers } = this;
    const { heaps } = pointers;
    const parameters = procedure.parameters.map((local) => {
      const { type } = local;
      const isDeclared = (heap: Heap): boolean =>
        heaps.isPublic(heap) &&
        type.kind === "pointer" &&
        keyOf(heap.type.kind === "array" ? heap.type.element : heap.type) === keyOf(innermost(type.target));
      const reached = heaps.among(heaps.values.valueOfLocal(local).objects);
      const heap = reached.find(isDeclared);
      // A driver has to say itself what a `void *` points to.
      for (const other of heap ? [] : reached) if (heaps.isPublic(other)) pointers.offerAddress(other);
      return { local, form: pointers.formOf(local), heap };
    });
    const resultWords = procedure.result ? Math.ceil(ir.sizeOf(typeInModel(procedure.result)) / 4) : 0;
    const givesFloating = ir.isFloating(procedure.signature.result);
    return {
      parameters,
      resultWords,
      givesFloating,
      result: pointers.resultOf(procedure),
      self: this.selves.get(procedure),
    };
  }

  /** Raises the sizes to what the harness can be seen to need. */
  makeRoomFor(harness: Procedure): void {
    const { heaps } = this.pointers;
    const procedures = new Set([harness]);
    for (const caller of procedures) for (const call of invocationsIn(caller)) procedures.add(ir.calleeOf(call)!);
    const often = frequencies({ ...this.unit.program, procedures: [...procedures], entry: harness });
    const calls = [...procedures].filter(isOutside).flatMap(invocationsIn).length;
    for (const { slots, objects, global } of heaps.all) {
      const runs = objects.map(({ origin, procedure }) =>
        "site" in origin && procedures.has(procedure!) ? often.ofStatement(origin, procedure!) : 0,
      );
      const needed = runs.reduce((sum, count) => sum + (count === Infinity ? 2 * calls : count), 0);
      if (slots && !global) slots.value = Math.min(Math.max(slots.value, needed), slots.most);
    }
    if (this.selves.size === 0) return;
    const { threadSlots } = heaps;
    const threads = [...procedures].filter((procedure) => this.roots.has(procedure)).length + 1;
    threadSlots.value = Math.min(Math.max(threadSlots.value, threads), threadSlots.most);
  }

  lowerBody(procedure: Procedure): Statement[] {
    this.procedure = procedure;
    this.isInStep = procedure.origin === "monitor";
    return ir.code(ir.siteAt(procedure.span), (out) => this.block(procedure.body, out));
  }

  private block(body: readonly Statement[], out: Code): void {
    const outer = out.site;
    for (const statement of body) {
      if (this.unit.get(PRETENCES).has(statement)) continue;
      out.site = statement.site;
      this.statement(statement, new Operands(this.pointers, statement, out, () => this.self, this.order));
    }
    out.site = outer;
  }

  private get self(): Expression {
    return ir.variable(this.selves.get(this.procedure)!);
  }

  private step(out: Code, write: () => void): void {
    if (this.isInStep) return write();
    this.isInStep = true;
    out.atomic(write);
    this.isInStep = false;
  }

  private statement(statement: Statement, operands: Operands): void {
    const { pointers, threads, procedure } = this;
    const { out } = operands;
    const inner = (body: readonly Statement[]): Statement[] => out.block(() => this.block(body, out));
    const assign = (target: Local, value: Expression, form: Form): void =>
      out.assign(pointers.local(target), pointers.convert({ value, form }, pointers.formOf(target), target.type, out));
    if (ir.isAccess(statement) && statement.kind !== "probe")
      return this.step(out, () => lowerAccess(statement, operands));
    switch (statement.kind) {
      case "assign": {
        const { target, value } = statement;
        const write = (): void => out.assign(pointers.local(target), operands.as(value, pointers.formOf(target)));
        return isLongToCompute(value) ? this.step(out, write) : write();
      }
      case "choose":
        return out.add({ ...statement, target: pointers.local(statement.target) });
      case "allocate":
        return this.allocator.allocate(statement, operands);
      case "free":
        return this.allocator.free(statement, operands);
      case "call":
      case "spawn": {
        const [callee, { target }] = [ir.calleeOf(statement)!, statement];
        const passed = statement.arguments.map((value, at) =>
          operands.as(value, pointers.formOf(callee.parameters[at])),
        );
        const isNumbered = this.selves.has(callee) && !isOutside(procedure);
        if (this.selves.has(callee) && !isNumbered && !functionsOf(this.unit.program).includes(callee))
          fail(out.site.span, "a library model runs no code of its own when a calling thread starts or ends");
        if (isNumbered) passed.push(statement.kind === "spawn" ? threads.create(out) : this.self);
        const isDirect = statement.kind === "call" && target && pointers.formOf(target) === pointers.resultOf(callee);
        const result =
          target && statement.kind === "call"
            ? isDirect
              ? pointers.local(target)
              : ir.temporary(typeInModel(target.type))
            : undefined;
        out.add({ ...statement, target: result, arguments: passed });
        if (!target || isDirect) return;
        return result
          ? assign(target, ir.variable(result), pointers.resultOf(callee))
          : assign(target, passed.at(-1)!, "number");
      }
      case "join":
        return this.step(out, () => {
          const result = threads.join(ir.cast(operands.lower(statement.thread).value, ir.INT), out);
          if (statement.target) assign(statement.target, result, "address");
        });
      case "return": {
        const result = statement.value && operands.as(statement.value, pointers.resultOf(procedure));
        if (!result || !isLongToCompute(result)) return out.add({ ...statement, value: result });
        const kept = ir.temporary(result.type);
        this.step(out, () => out.assign(kept, result));
        return out.add({ ...statement, value: ir.variable(kept) });
      }
      case "exit": {
        if (statement.scope === "program") return out.primitive("park");
        if (!this.roots.has(procedure)) fail(out.site.span, "a library model cannot end the thread that calls it");
        const result = statement.value ? operands.as(statement.value, "address", ir.VOID_POINTER) : ir.constant(0);
        if (!isOutside(procedure)) this.step(out, () => threads.end(this.self, result, out));
        return out.place({ kind: "return" });
      }
      case "assume":
        return out.if(ir.not(operands.lower(statement.condition).value), () => out.primitive("park"));
      case "if":
        return out.branch(operands.lower(statement.condition).value, inner(statement.then), inner(statement.otherwise));
      case "loop":
        return out.add({ ...statement, body: inner(statement.body) });
      case "atomic":
        return this.step(out, () => this.block(statement.body, out));
      case "observe":
        return this.step(out, () => {
          const { call, edge, result, body } = statement;
          const values = result.flatMap((value) => [" ", { value: operands.lower(value).value, format: "%d" }]);
          const heading = `thread ${call.thread}: ${call.text} ${edge === "call" ? "is called" : "returns"}`;
          out.place({ kind: "print", stream: "stdout", pieces: [heading, ...values, "\n"] });
          this.block(body, out);
        });
      case "section":
        return fail(
          out.site.span,
          "in a library model, an atomic section must begin and end in one block, and not wait",
        );
      case "fence":
      case "probe":
        return;
      default:
        return out.add({ ...ir.mapOperands(statement, (operand) => operands.lower(operand).value) });
    }
  }
}

/** The functions that a driver may hand to the library, and their numbers. */
function passedFunctions(unit: Unit): [Procedure, number][] {
  const assigned = ir.allStatements(unit.source.entry!.body).filter((made) => made.kind === "assign");
  const names = assigned.flatMap(({ value }) => (value.kind === "procedure" ? value.procedure.name : []));
  return [...unit.get(FUNCTION_NUMBERS)].filter(([{ name }]) => names.includes(name));
}

function innermost(type: ir.Type): ir.Type {
  return type.kind === "array" ? innermost(type.element) : type;
}
