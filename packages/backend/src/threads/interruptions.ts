/**
 * A handler can be interrupted in its turn, and a cleanup handler can hold cancellation points, so the library's functions
 * that start these call themselves. This writes that recursion out, with a copy of each function for each depth:
 *
 *     deliver() { h(); }  h() { deliver(); }   ⟶   deliver() { h(); }  h() { limit(0, "nested handlers"); }
 *
 * The depth is a bound. A thread cannot end inside a recursive function or while it is ending, so those are limits too.
 * The functions are then inlined as the rest of the library was, unless there would be too many copies of the handlers:
 * then `deliver` stays a call.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Procedure, Program, Statement } from "@c2pml/ir";
import { dropUnused, invocationsIn } from "../analysis/calls.ts";
import { boundOf } from "../bounds.ts";
import type { Pass } from "../pass.ts";
import { isEnteredLate } from "../simplify/expand.ts";
import { settleLibrary } from "../simplify/library.ts";

export const interruptions: Pass = {
  name: "interruptions",
  summary: "gives signal handlers and cancellation a copy of their code for each depth of nesting",
  applies: ({ program }) => program.procedures.some(isEnteredLate),
  run({ program, config }) {
    new Unfolding(program, boundOf(config, "handlers", 1, DEEPEST, 1)).run();
    if (config.calls === "process" || copiedStatements(program) > BUDGET) keepDeliveriesApart(program);
    settleLibrary(program, () => false);
  },
};

const DEEPEST = 4;
/** The statements that the copies of the handlers may add up to. */
const BUDGET = 3000;

const delivers = ({ traits }: Procedure): boolean => !!traits?.includes("delivers");
const callsIn = (procedure: Procedure): Procedure[] =>
  invocationsIn(procedure).flatMap((call) => (call.kind === "call" ? [ir.calleeOf(call)!] : []));
const endsThread = (statement: Statement): boolean => statement.kind === "exit" && statement.scope === "thread";

/** What a call lies within. */
interface Context {
  readonly handlers: number;
  readonly within?: "cancellation" | "recursion" | "epilogue";
}

const OUTERMOST: Context = { handlers: 0 };
const CANNOT_END = {
  cancellation: "a thread is cancelled while it is being cancelled",
  recursion: "a thread ends inside a recursive function",
  epilogue: "a thread ends inside the destructor of a key",
};

class Unfolding {
  private readonly recursive: Set<Procedure>;
  /** Those that do not do the same in every context. */
  private readonly sensitive: Set<Procedure>;
  private readonly versions = new Map<Procedure, Map<string, Procedure>>();
  private readonly unfinished: [Procedure, Context][] = [];

  constructor(
    private readonly program: Program,
    private readonly bound: Bound,
  ) {
    const plainCalls = (caller: Procedure): Procedure[] => callsIn(caller).filter((callee) => !isEnteredLate(callee));
    const groups = ir.components(program.procedures, plainCalls);
    this.recursive = new Set(groups.filter(([one, other]) => other || plainCalls(one).includes(one)).flat());
    this.sensitive = new Set(program.procedures.filter(isEnteredLate));
    const isSensitive = (procedure: Procedure): boolean =>
      ir.someStatement(procedure.body, endsThread) || callsIn(procedure).some((callee) => this.sensitive.has(callee));
    for (const group of groups) if (group.some(isSensitive)) for (const member of group) this.sensitive.add(member);
  }

  run(): void {
    const { program } = this;
    const outermost = program.procedures.filter((procedure) => !isEnteredLate(procedure));
    for (const procedure of outermost) {
      const context = this.enter(procedure, OUTERMOST);
      this.versions.set(procedure, new Map([[JSON.stringify(context), procedure]]));
      this.unfinished.push([procedure, context]);
    }
    program.threadEpilogue &&= this.version(program.threadEpilogue, { handlers: 0, within: "epilogue" });
    // Copies are made of the originals, so those change last.
    const bodies: [Procedure, Statement[]][] = [];
    for (const [procedure, context] of this.unfinished) {
      const body = ir.copyBody(procedure.body);
      ir.rewrite(body, (statement) => this.placed(statement, context));
      bodies.push([procedure, body]);
    }
    for (const [procedure, body] of bodies) procedure.body = body;
  }

  private enter(callee: Procedure, { handlers, within }: Context): Context {
    if (delivers(callee)) return { handlers: handlers + 1, within };
    if (isEnteredLate(callee)) return { handlers, within: "cancellation" };
    return { handlers, within: this.recursive.has(callee) ? "recursion" : within };
  }

  private version(original: Procedure, context: Context): Procedure {
    if (!this.sensitive.has(original)) return original;
    const versions = ir.remembered(this.versions, original, () => new Map<string, Procedure>());
    return ir.remembered(versions, JSON.stringify(context), () => {
      const copy = ir.copyProcedure(original);
      this.program.procedures.push(copy);
      this.unfinished.push([copy, context]);
      return copy;
    });
  }

  private placed(statement: Statement, context: Context): Statement | Statement[] | undefined {
    const { handlers, within } = context;
    const stop = (reason: string, bound?: Bound): Statement[] =>
      ir.code(statement.site, (out) => {
        out.add({ kind: "limit", condition: ir.constant(0), reason, bound, site: out.site });
        out.add({ kind: "assume", condition: ir.constant(0), site: out.site });
        if (statement.kind === "call" && statement.target) out.assign(statement.target, ir.constant(0));
      });
    if (endsThread(statement)) return within && within !== "cancellation" ? stop(CANNOT_END[within]) : undefined;
    const callee = ir.calleeOf(statement);
    if (statement.kind !== "call" || !callee) return undefined;
    if (delivers(callee) && handlers === this.bound.size)
      return stop("the model's depth of nested signal handlers", this.bound);
    if (!delivers(callee) && isEnteredLate(callee) && within) return stop(CANNOT_END[within]);
    return { ...statement, callee: ir.procedureAddress(this.version(callee, this.enter(callee, context))) };
  }
}

/** How many statements it would take to put the handlers in the place of each call that delivers a signal. */
function copiedStatements({ entry }: Program): number {
  const sizes = new Map<Procedure, [all: number, copied: number]>();
  const sizeOf = (procedure: Procedure): [all: number, copied: number] => {
    if (sizes.has(procedure)) return sizes.get(procedure)!;
    sizes.set(procedure, [0, 0]);
    const parts = invocationsIn(procedure).map((call) => sizeOf(ir.calleeOf(call)!));
    const all = parts.reduce((sum, [size]) => sum + size, ir.allStatements(procedure.body).length);
    const copied = delivers(procedure) ? all : parts.reduce((sum, [, size]) => sum + size, 0);
    return sizes.set(procedure, [all, copied]).get(procedure)!;
  };
  return sizeOf(entry!)[1];
}

/** Only a procedure of the user's can be a process. Its statements stay the library's. */
function keepDeliveriesApart(program: Program): void {
  for (const procedure of program.procedures.filter(delivers)) {
    const origin = { ...procedure };
    procedure.body = ir.copyBody(procedure.body, { site: (site) => ({ ...site, origin }) });
    Object.assign(procedure, { origin: "user", name: "deliver_signals" });
  }
}

/** A library's model numbers the threads as they call, and cannot reach one that is between two calls. */
export const noInterruptions: Pass = {
  name: "no-interruptions",
  summary: "refuses signal handlers and cancellation",
  applies: interruptions.applies,
  run({ program }) {
    const message =
      "a library's model cannot run signal handlers or cancel threads; verify it with a main or a harness";
    for (const { body } of program.procedures)
      ir.rewrite(body, (call) => {
        const callee = ir.calleeOf(call);
        return callee && isEnteredLate(callee) ? { kind: "unsupported", message, site: call.site } : undefined;
      });
    dropUnused(program);
  },
};
