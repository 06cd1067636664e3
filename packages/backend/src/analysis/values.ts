/**
 * The value analysis: ranges of integers and targets of pointers, together, for the whole program. Locals are followed
 * along the control flow and narrowed by conditions; memory, parameters and results are summed up over all runs.
 */

import {
  copyOfMap,
  forEachUse,
  not,
  remembered,
  sizeOf,
  UNSIGNED_LONG,
  VOID_POINTER,
  type Allocate,
  type Call,
  type Expression,
  type Global,
  type Local,
  type MemoryAccess,
  type Procedure,
  type Program,
  type ScalarType,
  type Spawn,
  type Statement,
} from "@c2pml/ir";
import { converted, Evaluator, lookUp, type Environment } from "./evaluate.ts";
import { graphOf, stops, type Block, type Graph } from "./flow.ts";
import { extentsIn, Footprints, type Footprint } from "./footprints.ts";
import { between, EMPTY, isEmpty, isWithin, meet, rangeOf } from "./interval.ts";
import { liveness } from "./liveness.ts";
import { Memory, Summary, type Content } from "./memory.ts";
import { AT_START } from "./offsets.ts";
import { isNothing, joinValues, NOTHING, numeric, pointerInto, type MemoryObject, type Value } from "./value.ts";

export interface ValueOptions {
  readonly tracksUnwritten?: boolean;
  /** A freed heap block may come back from any allocation of its size, with its contents. */
  readonly reusesBlocks?: boolean;
  /** Every address is a cell. */
  readonly lowered?: boolean;
  /**
   * What to take for granted where offsets are known only roughly: that the access agrees with the types (0), that it is
   * aligned (1), or nothing (2). The model checks it.
   */
  readonly doubt?: number;
}

interface Routine {
  readonly procedure: Procedure;
  readonly graph: Graph;
  readonly live: readonly ReadonlySet<Local>[];
  readonly nodes: Node[];
  readonly parameters: Summary<Node>[];
  readonly result: Summary<Node>;
  readonly callers: Set<Statement>;
}

interface Node {
  readonly routine: Routine;
  readonly block: Block;
  entering?: Environment;
  laps: number;
  pending: boolean;
}

/** For where no local is read. It is never written to. */
const NO_LOCALS: Environment = new Map();

/** Keeps the analysis of a long chain of calls within the stack. */
const DEEPEST_RUN = 40;

function bounded({ range }: Local, value: Value): Value {
  return range && !isWithin(value.numbers, range) ? { ...value, numbers: meet(value.numbers, range) } : value;
}

/** It serves one environment, which must not change. */
class RememberingEvaluator extends Evaluator {
  private readonly values = new Map<Expression, Value>();

  override evaluate(expression: Expression, known: Environment): Value {
    let value = this.values.get(expression);
    if (!value) this.values.set(expression, (value = super.evaluate(expression, known)));
    return value;
  }
}

export class Values {
  readonly objects: MemoryObject[] = [];
  private readonly byOrigin = new Map<MemoryObject["origin"], MemoryObject>();
  private readonly sources: ConstructorParameters<typeof Evaluator> = [
    (origin) => this.objectOf(origin),
    ({ global, type }) =>
      this.memory.load(this.objectOf(global), { offsets: AT_START, size: sizeOf(type) }, type, this.running),
  ];
  private readonly evaluator = new Evaluator(...this.sources);
  private running?: Node;
  private readonly memory: Memory<Node>;
  private readonly footprints: Footprints;
  private readonly routines = new Map<Procedure, Routine>();
  private readonly awake = new Set<Routine>();
  private readonly active = new Set<Routine>();
  /** For each statement that can run, what is known of the locals that it reads. */
  private readonly facts = new Map<Statement, Environment>();
  private readonly finalFootprints = new Map<Statement, Footprint>();
  private readonly assigned = new Map<Local, Value>();
  private readonly sizes = new Map<MemoryObject, Summary<Node>>();
  /** What threads end with, for as long as `join` is not lowered. */
  private readonly threadResults = new Summary<Node>(VOID_POINTER);
  private readonly threadRoots = new Set<Procedure>();

  constructor(
    program: Program,
    readonly options: ValueOptions = {},
  ) {
    this.footprints = new Footprints(this.evaluator, (global) => this.objectOf(global), options.doubt ?? 0);
    this.memory = new Memory({
      tracksUnwritten: !!options.tracksUnwritten,
      lowered: !!options.lowered,
      valueOf: (constant) => this.evaluator.evaluate(constant, NO_LOCALS),
      wake: (node) => this.wake(node),
    });
    for (const global of program.globals) this.objectOf(global);
    for (const root of [program.entry, program.threadEpilogue, ...program.conditions]) if (root) this.enter(root, []);
    for (const routine of this.awake) this.sweep(routine);
  }

  canRun(statement: Statement): boolean {
    return this.facts.has(statement);
  }

  /** Makes what is known at a statement known at another, which a pass has put in its place or beside it. */
  share<Added extends Statement>(added: Added, original: Statement): Added {
    this.facts.set(added, this.facts.get(original) ?? NO_LOCALS);
    this.finalFootprints.delete(added);
    return added;
  }

  /** The expression reads no locals but those that the statement does. */
  valueOf(expression: Expression, at?: Statement): Value {
    return this.evaluator.evaluate(expression, (at && this.facts.get(at)) ?? NO_LOCALS);
  }

  /** `valueOf`, for one who asks about every part of an expression. */
  valuesAt(at?: Statement): (expression: Expression) => Value {
    const [evaluator, known] = [new RememberingEvaluator(...this.sources), (at && this.facts.get(at)) ?? NO_LOCALS];
    return (expression) => evaluator.evaluate(expression, known);
  }

  /** Everything that the local ever holds. */
  valueOfLocal(local: Local): Value {
    return this.assigned.get(local) ?? NOTHING;
  }

  resultOf(procedure: Procedure): Value {
    return this.routines.get(procedure)?.result.value ?? NOTHING;
  }

  contentsOf(object: MemoryObject): Content[] {
    return this.memory.contentsOf(object);
  }

  footprintOf(access: MemoryAccess): Footprint {
    return remembered(this.finalFootprints, access, () =>
      this.footprints.of(access, this.facts.get(access) ?? NO_LOCALS),
    );
  }

  objectOf(origin: Global | Procedure | Allocate, procedure?: Procedure): MemoryObject {
    return remembered(this.byOrigin, origin, () => {
      const size = "initial" in origin ? between(sizeOf(origin.type)) : EMPTY;
      this.objects.push({ id: this.objects.length, origin, procedure, size });
      return this.objects.at(-1)!;
    });
  }

  private wake(node: Node): void {
    node.pending = true;
    this.awake.add(node.routine);
  }

  private sweep(routine: Routine): void {
    const outer = this.running;
    this.awake.delete(routine);
    this.active.add(routine);
    for (const node of routine.nodes) if (node.pending) this.run(node);
    this.active.delete(routine);
    this.running = outer;
  }

  /**
   * A procedure with one caller is run at its call, as if it were inlined. Waiting for its turn would run the caller
   * once more for each call in a row. One with many callers does wait, so that its result grows less often.
   */
  private runAhead(callee: Routine, call: Statement): void {
    if (callee.callers.add(call).size > 1 || this.active.has(callee) || this.active.size > DEEPEST_RUN) return;
    while (this.awake.has(callee)) this.sweep(callee);
  }

  private include(summary: Summary<Node>, value: Value): void {
    if (summary.include(value)) for (const reader of summary.readers) this.wake(reader);
  }

  private enter(procedure: Procedure, values: readonly Value[]): Routine {
    const routine = remembered(this.routines, procedure, () => {
      const graph = graphOf(procedure.body);
      const parameters = procedure.parameters.map(({ type }) => new Summary<Node>(type));
      const result = new Summary<Node>(procedure.result ?? UNSIGNED_LONG);
      const made: Routine = {
        procedure,
        graph,
        live: liveness(graph),
        nodes: [],
        parameters,
        result,
        callers: new Set(),
      };
      for (const block of graph) made.nodes.push({ routine: made, block, laps: 0, pending: false });
      return made;
    });
    const known: Environment = new Map();
    procedure.parameters.forEach((parameter, index) => {
      routine.parameters[index].include(values[index] ?? numeric(between(0)));
      this.define(parameter, routine.parameters[index].value, known);
    });
    this.flow(known, routine.nodes[0], false);
    return routine;
  }

  /** Only what a loop itself changes comes round it, so only that is widened. */
  private flow(known: Environment, to: Node, back: boolean): void {
    let changed = !to.entering;
    const entering = (to.entering ??= new Map<Local, Value>());
    for (const local of to.routine.live[to.block.index]) {
      const [old, value] = [entering.get(local), lookUp(local, known)];
      const grown = old ? joinValues(old, value, back && to.laps > 0 ? local.type : undefined) : value;
      if (grown === old) continue;
      entering.set(local, bounded(local, grown));
      changed = true;
    }
    if (!changed) return;
    if (back) to.laps++;
    this.wake(to);
  }

  private run(node: Node): void {
    node.pending = false;
    this.running = node;
    const { block, routine } = node;
    const known = copyOfMap(node.entering!);
    let read = NO_LOCALS;
    const note = (local: Local): void => {
      const value = known.get(local);
      if (!value) return;
      if (read === NO_LOCALS) read = new Map();
      read.set(local, value);
    };
    for (const statement of block.statements) {
      read = NO_LOCALS;
      forEachUse(statement, note);
      this.facts.set(statement, read);
      if (!this.execute(statement, known, node)) return;
    }
    const condition = block.branch?.condition;
    for (let arm = 0; arm < block.successors.length; arm++) {
      const { index } = block.successors[arm];
      const narrowed = condition && arm === 0 ? copyOfMap(known) : known;
      if (condition && !this.evaluator.assume(arm === 0 ? condition : not(condition), narrowed)) continue;
      this.flow(narrowed, routine.nodes[index], index <= block.index);
    }
  }

  private define(local: Local, value: Value, known: Environment): boolean {
    const { range } = local;
    const within = bounded(local, value);
    const kept = range && isEmpty(within.numbers) ? numeric(range) : within;
    known.set(local, kept);
    this.assigned.set(local, joinValues(this.valueOfLocal(local), kept));
    return !isNothing(value);
  }

  /** Whether control can go on. */
  private execute(statement: Statement, known: Environment, node: Node): boolean {
    const { evaluator } = this;
    switch (statement.kind) {
      case "assign":
        return this.define(statement.target, evaluator.evaluate(statement.value, known), known);
      case "load":
      case "await": {
        const { target } = statement;
        const footprint = this.footprints.of(statement, known);
        let loaded = NOTHING;
        for (const object of footprint.objects)
          for (const extent of extentsIn(object, footprint))
            loaded = joinValues(loaded, this.memory.load(object, extent, target.type, node));
        if (!this.define(target, loaded, known)) return false;
        if (statement.kind === "load") return true;
        this.facts.set(statement, copyOfMap(this.facts.get(statement)!).set(target, known.get(target)!));
        return this.evaluator.assume(statement.condition, known);
      }
      case "store":
      case "acquire":
      case "release": {
        const footprint = this.footprints.of(statement, known);
        const stored = statement.kind === "store" ? statement.value : statement.owner;
        const value = statement.kind === "release" ? numeric(between(0)) : evaluator.evaluate(stored, known);
        for (const object of footprint.objects)
          for (const extent of extentsIn(object, footprint)) this.memory.store(object, extent, stored.type, value);
        return footprint.objects.length > 0;
      }
      case "allocate":
        return this.define(statement.target, this.allocate(statement, known, node), known);
      case "call":
      case "spawn":
        return this.invoke(statement, known, node);
      case "join": {
        this.threadResults.readers.add(node);
        const result = joinValues(this.threadResults.value, numeric(between(0)));
        return (
          !statement.target ||
          this.define(statement.target, converted(result, VOID_POINTER, statement.target.type), known)
        );
      }
      case "choose":
        return this.define(statement.target, numeric(between(0, statement.count - 1)), known);
      case "check":
      case "assume":
        return this.evaluator.assume(statement.condition, known);
      case "limit":
        return !statement.bound || this.evaluator.assume(statement.condition, known);
      case "return":
      case "exit": {
        const value = statement.value ? evaluator.evaluate(statement.value, known) : numeric(between(0));
        if (statement.kind === "return") this.include(node.routine.result, value);
        if (statement.value && (statement.kind === "exit" || this.threadRoots.has(node.routine.procedure)))
          this.include(this.threadResults, converted(value, statement.value.type, VOID_POINTER));
        return false;
      }
      case "primitive":
        if (statement.target) this.define(statement.target, numeric(rangeOf(statement.target.type)), known);
        return !stops(statement);
      default:
        return statement.kind !== "unsupported" || !stops(statement);
    }
  }

  private allocate(statement: Allocate, known: Environment, node: Node): Value {
    const object = this.objectOf(statement, node.routine.procedure);
    const size = remembered(this.sizes, object, () => new Summary(UNSIGNED_LONG));
    const grew = size.include(numeric(this.evaluator.evaluate(statement.size, known).numbers));
    object.size = size.value.numbers;
    if (typeof statement.contents !== "string")
      for (const old of this.evaluator.evaluate(statement.contents, known).objects) this.memory.copy(old, object, node);
    if (!this.options.reusesBlocks || statement.storage !== "heap") return pointerInto(object);
    size.readers.add(node);
    const peers = [...this.sizes].filter(
      ([other]) => (other.origin as Allocate).storage === "heap" && !isEmpty(meet(other.size, object.size)),
    );
    if (grew) for (const [, { readers }] of peers) for (const reader of readers) this.wake(reader);
    return { numbers: EMPTY, objects: peers.map(([other]) => other), offsets: AT_START, flags: 0 };
  }

  private invoke(statement: Call | Spawn, known: Environment, node: Node): boolean {
    const { target } = statement;
    let result = statement.kind === "spawn" ? numeric(between(2, 255)) : NOTHING;
    for (const { origin } of this.evaluator.evaluate(statement.callee, known).objects) {
      if (!("body" in origin)) continue;
      const values = statement.arguments.map((argument, index) =>
        converted(this.evaluator.evaluate(argument, known), argument.type, (origin.parameters[index] ?? argument).type),
      );
      const callee = this.enter(origin, values);
      if (statement.kind === "call") this.runAhead(callee, statement);
      const returned = (type: ScalarType): Value => converted(callee.result.value, callee.result.type, type);
      callee.result.readers.add(node);
      if (statement.kind === "call") result = joinValues(result, returned(target?.type ?? callee.result.type));
      else {
        this.threadRoots.add(origin);
        this.include(this.threadResults, returned(VOID_POINTER));
      }
    }
    return target ? this.define(target, result, known) : !isNothing(result);
  }
}
