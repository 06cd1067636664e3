/**
 * Spells out what the core leaves implicit about threads: their numbers, their ends, joining, and thread-local storage.
 *
 *     t = spawn f(a);   ⟶   t = 2; spawn f(a, 2);
 *     exit thread(r);   ⟶   thread_result[self] = r; thread_state[self] = ENDED; return;
 *     r = join(t);      ⟶   await thread_state[t] != RUNNING; r = thread_result[t];
 *
 * A harness does nothing between its joins, so it waits once, for a count of the threads that have ended.
 *
 * A thread that `main` starts just once has a fixed number. The others take the first that is free. A thread-local is a
 * stack object of the thread's root, and its address and the thread's number are extra parameters where they are needed.
 * With `specialization` a thread with a fixed number gets its own copy of its code, with that number in it, and
 * `simplify-threads` then folds it in.
 */

import {
  and,
  binary,
  BYTE,
  calleeOf,
  cast,
  code,
  constant,
  copyProcedure,
  equals,
  ghost,
  INT,
  mapOperands,
  offset,
  operandsOf,
  plus,
  pointerTo,
  procedureAddress,
  rewrite,
  sizeOf,
  somePart,
  someStatement,
  substitute,
  temporary,
  UNSIGNED_LONG,
  variable,
  VOID_POINTER,
  type Bound,
  type Code,
  type Expression,
  type Global,
  type Join,
  type Local,
  type Procedure,
  type Program,
  type Site,
  type Spawn,
  type Statement,
} from "@c2pml/ir";
import { dropUnused, frequencies, invocationsIn, proceduresReaching, runsAsThread } from "../analysis/calls.ts";
import { excluding, graphOf, including, solveForward, union } from "../analysis/flow.ts";
import { boundOf } from "../bounds.ts";
import { hasTimedWaits } from "../checks/slow-waits.ts";
import { TEMPORAL } from "../checks/temporal.ts";
import { again, type Pass } from "../pass.ts";
import { simplify } from "../simplify/simplify.ts";
import { SPECIALIZATION } from "../simplify/unroll.ts";
import { THREADS, type Threads } from "./threads.ts";

export const threads: Pass = {
  name: "threads",
  summary: "numbers the threads, and spells out their ends, joins and thread-local storage",
  to: "threaded",
  run(unit) {
    const [{ program, config }, temporal] = [unit, unit.find(TEMPORAL)];
    const found = lowerThreads(program, {
      specializes: config.uses(SPECIALIZATION),
      selfEverywhere:
        !!temporal ||
        !!config.guarantee ||
        hasTimedWaits(program) ||
        config.memory.isWeak ||
        config.checks.has("races"),
      bound: (name, initial, most) => boundOf(config, name, initial, most),
      starting: temporal && ((out, root, number) => temporal.noteStart(out, root, number)),
    });
    unit.set(THREADS, found);
    dropUnused(program);
  },
};

/** A program with one thread and no thread-local storage has nothing new to simplify. */
export const simplifyThreads: Pass = {
  ...again(simplify, "simplify-threads"),
  run(unit) {
    const { program } = unit;
    const hasStorage = program.procedures.some(({ body }) => body[0]?.kind === "allocate" && body[0].site.origin);
    if (unit.get(THREADS).count > 1 || hasStorage) simplify.run(unit);
    dropUnused(program);
  },
};

const [UNUSED, RUNNING, ENDED] = [0, 1, 2];
const MAIN = 1;

interface ThreadOptions {
  /** Each thread with a fixed number gets a copy of its root, with its constant arguments in place. */
  readonly specializes: boolean;
  /** Later passes will ask every procedure for its thread's number. */
  readonly selfEverywhere: boolean;
  bound(name: string, initial: number, most: number): Bound;
  /** Is told of each thread's number just before the thread starts. */
  starting?(out: Code, root: Procedure, number: Expression): void;
}

function lowerThreads(program: Program, options: ThreadOptions): Threads {
  const entry = program.entry!;
  const site: Site = { span: entry.span, statement: entry.span };
  const often = frequencies(program);
  const spawns = program.procedures.flatMap((procedure) =>
    invocationsIn(procedure).flatMap((spawn) => (spawn.kind === "spawn" ? [{ spawn, procedure }] : [])),
  );
  // The library keeps sets of waiting threads in the bits of an int.
  const most = program.procedures.some(({ body }) => someStatement(body, ({ kind }) => kind === "await")) ? 31 : 120;
  const once = spawns.filter(({ spawn, procedure }) => procedure === entry && often.ofStatement(spawn, entry) === 1);
  const fixed = new Map(once.slice(0, most - 2).map(({ spawn }, index) => [spawn, MAIN + 1 + index]));
  const others = spawns.reduce(
    (sum, { spawn, procedure }) => sum + (fixed.has(spawn) ? 0 : often.ofStatement(spawn, procedure)),
    0,
  );
  const room = most - MAIN - fixed.size;
  const bound = options.bound("threads", Math.min(others === Infinity ? 4 : others, room), room);
  const count = MAIN + fixed.size + (others > 0 ? bound.size : 0);
  const states = ghost("thread_state", BYTE, site, count + 1);
  const results = ghost("thread_result", VOID_POINTER, site, count + 1);
  for (const number of [MAIN, ...fixed.values()])
    states.initial.push({ offset: number, value: constant(RUNNING, BYTE) });
  const resultsMatter = program.procedures.some(({ body }) =>
    someStatement(body, (join) => join.kind === "join" && !!join.target),
  );

  const roots = new Set([entry, ...spawns.map(({ spawn }) => calleeOf(spawn)!)]);
  for (const root of roots) freeFramesAtExit(root);
  for (const global of program.globals) if (global.storage === "thread") lowerThreadLocal(program, global, roots);

  const start = (spawn: Spawn, out: Code): void => {
    let number: Expression = constant(fixed.get(spawn) ?? 0);
    if (!fixed.has(spawn))
      out.atomic(() => {
        number = out.count(
          MAIN + 1 + fixed.size,
          count + 1,
          (at, leaveIf) => leaveIf(equals(out.get(states, at), UNUSED)),
          "thread",
        );
        out.limit(binary("<=", number, constant(count)), "the model's table of threads", bound);
        out.set(states, [number], RUNNING, { ...out.site, role: "thread-number" });
      });
    options.starting?.(out, calleeOf(spawn)!, number);
    const site = { ...spawn.site, thread: fixed.get(spawn) };
    out.add({ ...spawn, target: undefined, arguments: [...spawn.arguments, number], site });
    if (spawn.target) out.assign(spawn.target, number);
  };
  const ended = ghost("threads_ended", BYTE, site);
  const ownJoins = entry.body.filter(
    (statement) => statement.kind === "join" && entry.origin === "harness" && !statement.site.origin,
  );
  const join = (statement: Join, out: Code): void => {
    if (statement === ownJoins[0]) out.await(ended, [], (now) => equals(now, ownJoins.length));
    if (ownJoins.includes(statement)) return out.add(statement);
    const thread = cast(statement.thread, INT);
    const isThread = and(binary(">=", thread, constant(MAIN)), binary("<=", thread, constant(count)));
    out.check(isThread, "lock-misuse", "what is joined is not a thread");
    const state = out.await(states, [thread], (now) => binary("!=", now, constant(RUNNING)));
    out.check(equals(state, ENDED), "lock-misuse", "the thread is joined twice");
    out.set(states, [thread], UNUSED, { ...out.site, role: "joining" });
    out.add({ ...statement, target: undefined });
    if (statement.target) out.assign(statement.target, out.get(results, thread));
    if (resultsMatter) out.set(results, [thread], 0);
  };
  const end = (value: Expression | undefined, root: Procedure, out: Code): void => {
    const self: Expression = { kind: "self", type: INT };
    if (resultsMatter) out.set(results, [self], value ?? 0);
    out.add({ kind: "fence", order: "seq_cst", implied: true, site: out.site });
    out.site = { ...out.site, role: "thread-end" };
    if (root.origin === "harness" && root !== entry && ownJoins.length > 0) out.set(ended, [], plus(out.get(ended), 1));
    else out.set(states, [self], ENDED);
    out.add({ kind: "return", site: out.site });
  };
  for (const procedure of program.procedures)
    rewrite(procedure.body, (statement) => {
      const plumbing: Site = { ...statement.site, origin: statement.site.origin ?? "thread" };
      if (statement.kind === "spawn") return code(plumbing, (out) => start(statement, out));
      if (statement.kind === "join") return code(plumbing, (out) => join(statement, out));
      return statement.kind === "exit" && statement.scope === "thread"
        ? code(plumbing, (out) => end(statement.value, procedure, out))
        : undefined;
    });

  const isSelf = ({ kind }: Expression): boolean => kind === "self";
  const needing = options.selfEverywhere ? new Set(program.procedures) : using(program, isSelf);
  for (const root of roots) needing.add(root);
  for (const procedure of needing) if (!runsAsThread(program, procedure)) needing.delete(procedure);
  const selfOf = passEverywhere(needing, isSelf, (procedure) => {
    if (procedure === entry) return constant(MAIN);
    procedure.parameters = [...procedure.parameters, temporary(INT, "self")];
    return variable(procedure.parameters.at(-1)!);
  });
  if (options.specializes) specialize(program, selfOf);
  return { count, selfOf, numbers: fixed };
}

function using(program: Program, test: (part: Expression) => boolean): Set<Procedure> {
  return proceduresReaching(program, (statement) => operandsOf(statement).some((operand) => somePart(operand, test)));
}

/** Replaces an expression by what `provide` gives for each procedure, which calls among them pass on. */
function passEverywhere(
  procedures: ReadonlySet<Procedure>,
  test: (part: Expression) => boolean,
  provide: (procedure: Procedure) => Expression,
): Map<Procedure, Expression> {
  const provided = new Map([...procedures].map((procedure) => [procedure, provide(procedure)]));
  for (const [{ body }, value] of provided)
    rewrite(body, (original) => {
      const statement = mapOperands(original, (operand) =>
        substitute(operand, (part) => (test(part) ? value : undefined)),
      );
      const passes = statement.kind === "call" && procedures.has(calleeOf(statement)!);
      return passes ? { ...statement, arguments: [...statement.arguments, value] } : statement;
    });
  return provided;
}

function lowerThreadLocal(program: Program, global: Global, roots: ReadonlySet<Procedure>): void {
  const isIt = (part: Expression): boolean => part.kind === "global" && part.global === global;
  const site: Site = { span: global.span, statement: global.span, origin: "thread" };
  const users = using(program, isIt);
  for (const condition of program.conditions) users.delete(condition);
  passEverywhere(users, isIt, (procedure) => {
    const target: Local = { name: global.name, type: pointerTo(global.type), temporary: false };
    const pointer = variable(target);
    if (!roots.has(procedure)) {
      procedure.parameters = [...procedure.parameters, target];
      return pointer;
    }
    rewrite(procedure.body, (statement) =>
      statement.kind === "exit" && statement.scope === "thread"
        ? [{ kind: "free", pointer, storage: "stack", site: { ...site, role: "thread-end" } }, statement]
        : undefined,
    );
    const setUp = code(site, (out) => {
      const size = constant(sizeOf(global.type), UNSIGNED_LONG);
      const alignment = global.alignment ? constant(global.alignment, UNSIGNED_LONG) : undefined;
      out.add({
        kind: "allocate",
        target,
        size,
        alignment,
        storage: "stack",
        type: global.type,
        contents: "zero",
        site,
      });
      for (const { offset: at, value } of global.initial)
        out.store(offset(pointer, constant(at), 1, pointerTo(value.type)), value);
    });
    procedure.body = [...setUp, ...procedure.body];
    return pointer;
  });
}

/** A thread that ends early leaves every block that it is in. */
function freeFramesAtExit({ body }: Procedure): void {
  const isExit = (statement: Statement): boolean =>
    statement.kind === "exit" && statement.scope === "thread" && statement.site.origin !== "thread";
  if (!someStatement(body, isExit)) return;
  const open = solveForward<ReadonlySet<Local>>(graphOf(body), {
    entry: new Set(),
    merge: union,
    transfer(statement, pointers) {
      if (statement.kind === "allocate" && statement.storage === "stack" && !statement.target.temporary)
        return including(pointers, statement.target);
      return statement.kind === "free" && statement.pointer.kind === "variable"
        ? excluding(pointers, statement.pointer.local)
        : pointers;
    },
  });
  rewrite(body, (statement) => {
    if (!isExit(statement)) return undefined;
    const site: Site = { ...statement.site, role: "thread-end" };
    const frees = [...(open.get(statement) ?? [])].map((local): Statement => ({
      kind: "free",
      pointer: variable(local),
      storage: "stack",
      site,
    }));
    return [...frees, statement];
  });
}

function specialize(program: Program, selfOf: Map<Procedure, Expression>): void {
  rewrite(program.entry!.body, (spawn) => {
    const self = spawn.kind === "spawn" ? spawn.arguments.at(-1)! : undefined;
    if (spawn.kind !== "spawn" || self?.kind !== "constant") return undefined;
    const root = calleeOf(spawn)!;
    const copy = copyProcedure(root);
    const isClosed = spawn.arguments.map((argument) => !somePart(argument, ({ kind }) => kind === "variable"));
    const site: Site = { span: root.span, statement: root.span, origin: "thread" };
    const setUp = code(site, (out) =>
      copy.parameters.forEach((local, at) => isClosed[at] && out.assign(local, spawn.arguments[at])),
    );
    copy.body = [...setUp, ...copy.body];
    copy.parameters = copy.parameters.filter((_, at) => !isClosed[at]);
    program.procedures.splice(program.procedures.indexOf(root), 0, copy);
    selfOf.set(copy, self);
    return { ...spawn, callee: procedureAddress(copy), arguments: spawn.arguments.filter((_, at) => !isClosed[at]) };
  });
}
