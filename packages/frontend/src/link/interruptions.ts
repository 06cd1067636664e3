/**
 * Lets a signal handler, or an asynchronous cancellation, come between any two steps of a thread:
 *
 *     t = n; n = t + 1;   ⟶   interruption(); t = n; interruption(); n = t + 1;
 *
 * `interruption` is a function of the library, which runs the handlers that are due. So they are ordinary calls to all
 * that follows: reductions, checks, models of memory and the replay.
 *
 * A statement that touches only what the thread's own frames hold gets none, since a handler that ran before it might as
 * well run after it. A loop gets one in any case, and so does the end of a thread.
 */

import * as ir from "@c2pml/ir";
import type { Local, Procedure, Statement } from "@c2pml/ir";
import type { Linker } from "./linker.ts";
import type { Reach } from "./reach.ts";
import { procedureOf } from "./references.ts";

export function addInterruptions(linker: Linker, reach: Reach): void {
  const hook = (name: string): Procedure | undefined => {
    const definition = linker.ifLoaded(name);
    const procedure = definition?.kind === "function" ? procedureOf(linker, definition) : undefined;
    reach.add([procedure]);
    return procedure;
  };
  const plain = hook("__c2pml_interruption");
  // The library leaves it empty for a program in which nothing comes unasked.
  if (!plain || !ir.someStatement(plain.body, ({ kind }) => kind === "call")) return;
  const users = [...reach.procedures].filter(({ origin }) => origin === "user");
  const hasSections = users.some(({ body }) => ir.someStatement(body, ({ kind }) => kind === "section"));
  const point = hasSections ? hook("__c2pml_interruption_outside_sections")! : plain;
  const counter = hasSections ? hook("__c2pml_count_section") : undefined;
  const interrupter = new Interrupter(point, counter, mayStartThreads(reach));
  for (const procedure of users) interrupter.instrument(procedure);
  reach.add([...interrupter.copies.values()]);
}

/** `main`, and the functions whose address is taken, unless they look like handlers. */
function mayStartThreads({ procedures, globals }: Reach): Set<Procedure> {
  const found = new Set([...procedures].filter(({ name }) => name === "main"));
  const note = (part: ir.Expression): void => {
    if (part.kind !== "procedure") return;
    const { result, parameters } = part.procedure;
    if (result || parameters.at(0)?.type.kind !== "integer") found.add(part.procedure);
  };
  for (const { initial } of globals) for (const { value } of initial) ir.forEachPart(value, note);
  for (const { body } of procedures)
    ir.forEachStatement(body, (statement) => {
      for (const operand of statement.kind === "call" ? statement.arguments : ir.operandsOf(statement))
        ir.forEachPart(operand, note);
    });
  return found;
}

class Interrupter {
  /** Of the functions such as `memcpy`, which a handler can cut into. The library itself goes on using the originals. */
  readonly copies = new Map<Procedure, Procedure>();

  constructor(
    private readonly point: Procedure,
    private readonly sectionCounter: Procedure | undefined,
    private readonly starts: ReadonlySet<Procedure>,
  ) {}

  instrument(procedure: Procedure): void {
    const own = privateObjects(procedure);
    const isOwn = (pointer: ir.Expression): boolean => own.has(baseOf(pointer)!);
    const passed = new Set<ir.Label>();
    const backward = new Set<Statement>();
    ir.forEachStatement(procedure.body, (statement) => {
      if (statement.kind === "label") passed.add(statement.label);
      else if (statement.kind === "goto" && passed.has(statement.label)) backward.add(statement);
    });
    const isUsers = procedure.origin === "user";
    const isMain = procedure.name === "main";
    const isNoticed = (statement: Statement): boolean => {
      if (ir.isAccess(statement)) return !isOwn(statement.address);
      switch (statement.kind) {
        case "call":
          return isUsers && ir.calleeOf(statement)?.origin !== "user" && !isQuiet(statement, isOwn);
        case "free":
          return !isOwn(statement.pointer);
        case "allocate":
          return statement.storage === "heap";
        case "section":
          return statement.edge === "begin";
        case "return":
          return this.starts.has(procedure);
        case "goto":
          return backward.has(statement);
        default:
          return ["atomic", "fence", "assume", "exit"].includes(statement.kind);
      }
    };

    ir.insert(procedure.body, (statement, block) => {
      if (statement.kind === "loop" && isUsers && !this.passesPoint(statement.body))
        statement.body.push(this.call(this.point, statement));
      if (isNoticed(statement)) {
        // The program is over when `main` returns, so no handler finds its variables dead.
        const ending = block.findLastIndex((last) => !isStackFree(last) && last.kind !== "assign") + 1;
        const frees = block.findIndex((last, index) => index >= ending && isStackFree(last));
        const isEnding = isStackFree(statement) || (statement.kind === "return" && isMain);
        const at = isEnding && frees >= 0 ? frees : block.length;
        if (!this.isPoint(block[at - 1])) block.splice(at, 0, this.call(this.point, block[at] ?? statement));
      }
      block.push(statement.kind === "call" ? this.interruptible(statement, isOwn) : statement);
      if (statement.kind === "section" && this.sectionCounter)
        block.push(this.call(this.sectionCounter, statement, ir.constant(statement.edge === "begin" ? 1 : -1)));
    });
  }

  private isPoint(statement: Statement | undefined): boolean {
    return !!statement && ir.calleeOf(statement) === this.point;
  }

  /** Whether every way round the loop does. */
  private passesPoint(body: readonly Statement[]): boolean {
    const labels = new Set(ir.allStatements(body).flatMap((mark) => (mark.kind === "label" ? mark.label : [])));
    const skips = (part: Statement): boolean => part.kind === "goto" && labels.has(part.label);
    return this.isPoint(body.find((statement) => this.isPoint(statement) || ir.someStatement([statement], skips)));
  }

  /** It has the place of the statement within its expression, and a span of its own, by which passes tell them apart. */
  private call(callee: Procedure, { site }: Statement, ...values: ir.Expression[]): Statement {
    const own = { ...site, span: { ...site.span } };
    return { kind: "call", callee: ir.procedureAddress(callee), arguments: values, site: own };
  }

  private interruptible(call: ir.Call, isOwn: (pointer: ir.Expression) => boolean): ir.Call {
    const callee = ir.calleeOf(call);
    if (!callee?.traits?.includes("interruptible") || isQuiet(call, isOwn)) return call;
    if (!this.copies.has(callee)) {
      this.copies.set(callee, ir.copyProcedure(callee));
      this.instrument(this.copies.get(callee)!);
    }
    return { ...call, callee: ir.procedureAddress(this.copies.get(callee)!) };
  }
}

function isStackFree(statement: Statement): boolean {
  return statement.kind === "free" && statement.storage === "stack";
}

function baseOf(pointer: ir.Expression): Local | undefined {
  if (pointer.kind === "offset") return baseOf(pointer.base);
  if (pointer.kind === "cast") return baseOf(pointer.operand);
  return pointer.kind === "variable" ? pointer.local : undefined;
}

/** Whether it is a call of the library that works on nothing but objects that no handler knows of. */
function isQuiet(call: ir.Call, isOwn: (pointer: ir.Expression) => boolean): boolean {
  const isKnown = (argument: ir.Expression): boolean => argument.type.kind === "pointer" && !isOwn(argument);
  return !!ir.calleeOf(call)?.traits?.includes("self-contained") && !call.arguments.some(isKnown);
}

/** The stack objects whose address goes nowhere, except to functions of the library that do not keep it. */
function privateObjects({ body }: Procedure): Set<Local> {
  const objects = new Set<Local>();
  const escaped = new Set<Local>();
  const escapes = (operand: ir.Expression): void =>
    ir.forEachPart(operand, (part) => part.kind === "variable" && escaped.add(part.local));
  const isUsedAsPlace = (operand: ir.Expression): void => {
    if (operand.kind === "offset") {
      escapes(operand.index);
      isUsedAsPlace(operand.base);
    } else if (operand.kind === "cast") isUsedAsPlace(operand.operand);
    else if (operand.kind !== "variable") escapes(operand);
  };
  ir.forEachStatement(body, (statement) => {
    if (statement.kind === "allocate" && statement.storage === "stack") objects.add(statement.target);
    if (statement.kind === "load" || statement.kind === "store") {
      isUsedAsPlace(statement.address);
      if (statement.kind === "store") escapes(statement.value);
    } else if (statement.kind === "call" && ir.calleeOf(statement)?.traits?.includes("takes-objects")) {
      // The last argument of `pthread_create` is for the new thread.
      const handsOn = ir.calleeOf(statement)!.name === "pthread_create";
      statement.arguments.forEach((argument, at) => (handsOn && at === 3 ? escapes : isUsedAsPlace)(argument));
    } else if (!isStackFree(statement)) ir.operandsOf(statement).forEach(escapes);
  });
  return new Set([...objects].filter((object) => !escaped.has(object)));
}
