/**
 * The state of one run, and the meaning of each statement. A machine runs one thread at a time and hands control back
 * whenever something must be decided: a choice, or whose turn it is. A copy of it is a snapshot.
 */

import type { Expression } from "../expressions.ts";
import { formatValue } from "../format.ts";
import type { Global, Local, Procedure, Program } from "../program.ts";
import type {
  Allocate,
  Atomic,
  Call,
  Check,
  Choose,
  Observe,
  Print,
  Site,
  Spawn,
  ViolationKind,
} from "../statements.ts";
import { INT, sizeOf, type ScalarType } from "../types.ts";
import { liveAt, type Code, type Operation } from "./code.ts";
import { fingerprint } from "./fingerprint.ts";
import { Image, MAX_THREADS, type Scope } from "./image.ts";
import { Memory, type Placement } from "./memory.ts";
import { Fault, type Outcome } from "./outcome.ts";
import { bitsOf, convert, truthOf, type Value } from "./values.ts";

export interface MachineOptions {
  /**
   * What is no violation; by default `signed-overflow`. Without `uninitialized-read`, what was never written is 0.
   * Without `use-after-free`, freeing a heap block does nothing. Without `limit`, control passes such a statement.
   */
  readonly ignore?: readonly (ViolationKind | "limit")[];
  readonly print?: (stream: Print["stream"], bytes: string) => void;
  /** A heap block that is freed can still be accessed, and can be handed out again. */
  readonly reusesBlocks?: boolean;
  /** Makes the loads and stores of the threads, in place of the memory itself. */
  readonly port?: Port;
}

export interface Port {
  load(thread: number, address: bigint, type: ScalarType): Value;
  store(thread: number, address: bigint, type: ScalarType, value: Value): void;
}

/** What the program leaves open in one operation. */
export interface Decision {
  /** The number of a new thread; by default the lowest that is free. */
  readonly thread?: number;
  /** The freed block that an allocation hands out again. */
  readonly reuse?: bigint;
  readonly placement?: Placement;
}

/** An open call of a thread, as others may see it. */
export interface Activation extends Scope {
  readonly code: Code;
  /** The next operation. In a caller, the one before it is the call. */
  readonly place: number;
  /** The stack objects that die with it at the latest. */
  readonly objects: readonly bigint[];
}

/** Why a thread stopped. `finished` is about this thread alone, and after `step-limit` or `blocked` it can go on. */
export type Stop = Outcome | { readonly kind: "choice"; readonly statement: Choose };

interface Frame extends Activation {
  readonly locals: Map<Local, Value>;
  place: number;
  /** What the last operation stood in. */
  last?: Atomic | Observe;
  objects: readonly bigint[];
}

interface Thread {
  readonly frames: Frame[];
  /** How many atomic sections it is in. */
  sections: number;
  /** It was spawned or has exited, and has yet to run the program's epilogue. */
  owesEpilogue: boolean;
  readonly own?: Scope["own"];
  result?: Value;
}

const NO_DECISION: Decision = {};
const MAX_FRAMES = 1_000_000;
/** An indivisible piece that runs this much longer than its turn is taken never to end. */
const MAX_OVERTIME = 1_000_000;

export class Machine {
  /** How many operations this machine and those it was copied from have completed. */
  steps = 0;

  private constructor(
    readonly image: Image,
    private readonly options: MachineOptions,
    readonly memory: Memory,
    private readonly threads: Map<number, Thread>,
  ) {}

  static load(program: Program, options: MachineOptions = {}): Machine {
    const image = new Image(program);
    return new Machine(
      image,
      { ...options, ignore: options.ignore ?? ["signed-overflow"] },
      new Memory(image),
      new Map(),
    );
  }

  copy(changes?: MachineOptions): Machine {
    const threads = new Map<number, Thread>();
    for (const [number, thread] of this.threads) {
      const frames = thread.frames.map((frame) => ({ ...frame, locals: new Map(frame.locals) }));
      threads.set(number, { ...thread, frames });
    }
    const copy = new Machine(
      this.image,
      changes ? { ...this.options, ...changes } : this.options,
      this.memory.copy(),
      threads,
    );
    copy.steps = this.steps;
    return copy;
  }

  /** Gives a global, or the copy of a thread that has yet to run, another address. */
  move(global: Global, placement: Placement, thread = 1): void {
    const own = this.threads.get(thread)?.own as Map<Global, bigint> | undefined;
    const address = this.memory.place(own?.get(global) ?? this.image.addressOf(global), placement);
    if (own?.has(global)) own.set(global, address);
    else this.image.move(global, address);
  }

  /** Reads a scalar global, and gives it its first value again. */
  take(global: Global): bigint {
    const address = this.image.addressOf(global);
    const value = this.memory.load(address, global.type as ScalarType);
    this.memory.reset(address);
    return bitsOf(value);
  }

  /** The numbers of the threads that have not ended. */
  running(): number[] {
    return [...this.threads].filter(([, { frames }]) => frames.length > 0).map(([number]) => number);
  }

  /** Equal for two machines only if they behave alike, up to the addresses of their blocks. */
  fingerprint(): string {
    const roots: (string | Value)[] = [];
    for (const [number, { frames, sections, own, result }] of [...this.threads].sort(([a], [b]) => a - b)) {
      roots.push(`thread ${number} ${sections}`, result ?? "no result", ...(own?.values() ?? []));
      for (const { code, place, locals } of frames) {
        roots.push(this.image.addressOf(code.procedure), `at ${place}`);
        for (const local of liveAt(code, place)) roots.push(locals.get(local) ?? "unset");
      }
    }
    return fingerprint(this.memory, roots, this.image.disguised);
  }

  /** Makes the thread with that number, which must not be running, start a procedure. */
  start(number: number, procedure: Procedure, values: readonly Value[] = [], own?: Scope["own"]): void {
    const frames = [this.frameFor({ thread: number, own }, procedure, values)];
    this.threads.set(number, { frames, sections: 0, owesEpilogue: !!own, own });
  }

  /** The open calls of a thread, the outermost first. */
  stackOf(number: number): readonly Activation[] {
    return this.threads.get(number)?.frames ?? [];
  }

  /** What the threads that have ended, and have not been joined, returned. */
  results(): Value[] {
    return [...this.threads.values()].flatMap(({ result }) => result ?? []);
  }

  /** Whether the thread has begun something that no other may interrupt. */
  isIndivisible(number: number): boolean {
    const { frames = [], sections = 0 } = this.threads.get(number) ?? {};
    const isInside = ({ code, place, last }: Frame, depth: number): boolean =>
      !!last && (depth < frames.length - 1 || code.within[place] === last);
    return frames.length > 0 && (sections > 0 || frames.some(isInside));
  }

  /** Whether a procedure that only reads returns other than 0. One that fails does not. */
  test(procedure: Procedure): boolean {
    const thread: Thread = { frames: [this.frameFor({ thread: 1 }, procedure, [])], sections: 0, owesEpilogue: false };
    const reader = new Machine(this.image, { ignore: this.options.ignore }, this.memory, new Map([[1, thread]]));
    const stop = reader.run(1, MAX_OVERTIME);
    return stop.kind === "finished" && !!stop.value;
  }

  /** Answers the choice at which the thread stopped. */
  choose(number: number, choice: number): void {
    const frame = this.threads.get(number)!.frames.at(-1)!;
    frame.last = frame.code.within[frame.place];
    frame.locals.set((frame.code.operations[frame.place++] as Choose).target, BigInt(choice));
    this.steps++;
  }

  /** Runs one thread. Once `steps` are done, it stops at the next backward jump at which another thread may run. */
  run(number: number, steps: number): Stop {
    const thread = this.threads.get(number)!;
    const deadline = this.steps + steps;
    let site: Site | undefined;
    for (let frame = thread.frames.at(-1); frame; frame = thread.frames.at(-1)) {
      const { code, place } = frame;
      const operation = code.operations[place];
      if (code.procedure.origin !== "library" || !site) site = operation?.site;
      const stop = this.advance(thread, site);
      if (stop) return stop;
      if (this.steps >= deadline && operation.kind === "jump" && frame.place <= place) {
        const divisible = !code.within[place] && thread.sections === 0 && code.procedure.origin !== "library";
        if (divisible || this.steps >= deadline + MAX_OVERTIME) return { kind: "step-limit", span: site.span };
      }
    }
    return { kind: "finished", value: thread.result === undefined ? undefined : bitsOf(thread.result) };
  }

  /** Makes the next operation of a running thread, unless it gives a reason why not. A stop has the place of `site`. */
  step(number: number, site: Site, decision?: Decision): Stop | undefined {
    return this.advance(this.threads.get(number)!, site, decision);
  }

  private advance(thread: Thread, site: Site, decision: Decision = NO_DECISION): Stop | undefined {
    const frame = thread.frames.at(-1)!;
    const place = frame.place++;
    const operation = frame.code.operations.at(place);
    if (!operation) throw new Error(`control ran off the end of ${frame.code.procedure.name}`);
    let stop: Stop | undefined;
    try {
      stop = this.execute(operation, frame, thread, site, decision);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      const [{ violation, message }, { span }] = [error, site];
      stop = violation === "limit" ? { kind: "limit", message, span } : { kind: "violation", violation, message, span };
    }
    if (stop) frame.place = place;
    else [frame.last, this.steps] = [frame.code.within[place], this.steps + 1];
    return stop;
  }

  private execute(
    operation: Operation,
    frame: Frame,
    thread: Thread,
    { span }: Site,
    decision: Decision,
  ): Stop | undefined {
    const { image, memory } = this;
    const { port, reusesBlocks } = this.options;
    switch (operation.kind) {
      case "jump":
        if (!operation.unless || !this.holds(operation.unless, frame))
          frame.place = frame.code.places.get(operation.label)!;
        break;
      case "assign":
        frame.locals.set(operation.target, image.evaluate(operation.value, frame));
        break;
      case "load":
      case "await": {
        const [address, { type }] = [this.known(operation.address, frame), operation.target];
        frame.locals.set(operation.target, port ? port.load(frame.thread, address, type) : memory.load(address, type));
        if (operation.kind === "await" && !this.holds(operation.condition, frame)) return { kind: "blocked", span };
        break;
      }
      case "store": {
        const [address, value] = [this.known(operation.address, frame), image.evaluate(operation.value, frame)];
        if (port) port.store(frame.thread, address, operation.value.type, value);
        else memory.store(address, operation.value.type, value);
        break;
      }
      case "acquire":
      case "release": {
        const [address, owner] = [this.known(operation.address, frame), this.known(operation.owner, frame)];
        const holder = this.decide(memory.load(address, INT));
        if (operation.kind === "acquire" && holder !== 0n) return { kind: "blocked", span };
        if (operation.kind === "release" && holder !== owner)
          throw new Fault("lock-misuse", `the thread does not hold ${operation.text}`);
        memory.store(address, INT, operation.kind === "acquire" ? owner : 0n);
        break;
      }
      case "allocate":
        frame.locals.set(operation.target, this.allocate(operation, frame, decision));
        break;
      case "free": {
        const address = this.known(operation.pointer, frame);
        if (operation.storage === "stack") frame.objects = frame.objects.filter((object) => object !== address);
        if (operation.storage === "stack" || this.checks("use-after-free"))
          memory.free(address, operation.storage, reusesBlocks);
        break;
      }
      case "call":
        if (thread.frames.length >= MAX_FRAMES) throw new Fault("limit", "the calls are nested too deeply");
        thread.frames.push(this.frameFor(frame, ...this.callee(operation, frame)));
        break;
      case "spawn":
        this.spawn(operation, frame, decision);
        break;
      case "join": {
        const number = Number(this.known(operation.thread, frame));
        const joined = this.threads.get(number);
        if (!joined) throw new Fault("lock-misuse", "there is no such thread to join");
        if (joined.frames.length > 0) return { kind: "blocked", span };
        if (operation.target) frame.locals.set(operation.target, convert(joined.result ?? 0n, operation.target.type));
        this.threads.delete(number);
        break;
      }
      case "choose":
        return { kind: "choice", statement: operation };
      case "check":
        if (this.checks(operation.violation) && !this.passes(operation, frame))
          throw new Fault(operation.violation, operation.message);
        break;
      case "assume":
        return this.holds(operation.condition, frame) ? undefined : { kind: "assumed", span };
      case "limit":
        if (this.checks("limit") && !this.holds(operation.condition, frame)) throw new Fault("limit", operation.reason);
        break;
      case "print":
        for (const piece of operation.pieces) {
          const text =
            typeof piece === "string" ? piece : formatValue(piece.format, bitsOf(image.evaluate(piece.value, frame)));
          this.options.print?.(operation.stream, text);
        }
        break;
      case "section":
        thread.sections += operation.edge === "begin" ? 1 : -1;
        break;
      case "unsupported":
        return { kind: "unsupported", message: operation.message, span };
      case "observe":
        for (const result of operation.result) this.known(result, frame);
        break;
      case "return":
      case "exit": {
        const value = operation.value && image.evaluate(operation.value, frame);
        if (operation.kind === "exit" && operation.scope === "program")
          return { kind: "exited", value: value === undefined ? undefined : bitsOf(value) };
        if (operation.kind === "exit")
          thread.owesEpilogue = thread.frames[0].code.procedure !== image.program.threadEpilogue;
        this.leave(thread, operation.kind === "exit" ? thread.frames.length : 1, value);
        break;
      }
      case "primitive":
        throw new Error("a lowered program cannot be interpreted");
      case "probe":
      case "yield":
      case "fence":
      case "label":
        break;
    }
    return undefined;
  }

  private checks(violation: ViolationKind | "limit"): boolean {
    return !this.options.ignore!.includes(violation);
  }

  private decide(value: Value): bigint {
    if (typeof value !== "bigint" && this.checks("uninitialized-read"))
      throw new Fault("uninitialized-read", "a value that was never written decides what happens");
    return bitsOf(value);
  }

  private known(expression: Expression, frame: Frame): bigint {
    return this.decide(this.image.evaluate(expression, frame));
  }

  private holds(condition: Expression, frame: Frame): boolean {
    const value = this.image.evaluate(condition, frame);
    return truthOf(value) ?? this.decide(value) !== 0n;
  }

  /** To compute with a value that was never written is no fault, so the check of that computation decides nothing. */
  private passes({ condition, violation }: Check, frame: Frame): boolean {
    return violation === "signed-overflow"
      ? bitsOf(this.image.evaluate(condition, frame)) !== 0n
      : this.holds(condition, frame);
  }

  private allocate({ size, storage, contents }: Allocate, frame: Frame, { reuse, placement }: Decision): bigint {
    const { memory } = this;
    const bytes = Number(this.known(size, frame));
    const old = typeof contents === "string" ? 0n : this.known(contents, frame);
    const zeroed = contents === "zero";
    let address = reuse === undefined ? memory.allocate(storage, bytes, zeroed) : memory.reuse(reuse, bytes, zeroed);
    if (placement && reuse === undefined) address = memory.place(address, placement);
    memory.takeOver(address, old);
    if (storage === "stack") frame.objects = [...frame.objects, address];
    return address;
  }

  private callee(statement: Call | Spawn, frame: Frame): [Procedure, Value[]] {
    const address = this.known(statement.callee, frame);
    const procedure = this.image.procedureAt(address);
    if (!procedure) throw new Fault(address === 0n ? "null-dereference" : "out-of-bounds", "no function is called");
    return [procedure, statement.arguments.map((argument) => this.image.evaluate(argument, frame))];
  }

  private frameFor({ thread, own }: Omit<Scope, "locals">, procedure: Procedure, values: readonly Value[]): Frame {
    const locals = new Map<Local, Value>();
    procedure.parameters.forEach((parameter, index) => {
      if (index < values.length) locals.set(parameter, convert(values[index], parameter.type));
    });
    return { thread, own, code: this.image.codeOf(procedure), locals, place: 0, objects: [] };
  }

  private spawn(statement: Spawn, frame: Frame, { thread }: Decision): void {
    const { image, memory } = this;
    let number = thread ?? 2;
    while (this.threads.has(number) && thread === undefined) number++;
    if (number > MAX_THREADS && thread === undefined)
      throw new Fault("limit", `there are more than ${MAX_THREADS} threads`);
    const callee = this.callee(statement, frame);
    const own = new Map<Global, bigint>();
    for (const global of image.program.globals.filter(({ storage }) => storage === "thread")) {
      const address = memory.allocate("stack", sizeOf(global.type), true);
      for (const { offset, value } of global.initial)
        memory.store(address + BigInt(offset), value.type, image.evaluate(value, frame));
      own.set(global, address);
    }
    this.start(number, ...callee, own);
    if (statement.target) frame.locals.set(statement.target, BigInt(number));
  }

  /** Pops frames, and hands the value to the caller or keeps it for `join`. */
  private leave(thread: Thread, count: number, value: Value | undefined): void {
    const left = thread.frames.splice(-count);
    for (const { objects } of left) for (const object of objects) this.memory.free(object, "stack");
    const caller = thread.frames.at(-1);
    if (caller) {
      const { target } = caller.code.operations[caller.place - 1] as Call;
      if (target) caller.locals.set(target, convert(value ?? 0n, target.type));
      return;
    }
    thread.result ??= value;
    const { threadEpilogue } = this.image.program;
    if (thread.owesEpilogue && threadEpilogue) thread.frames.push(this.frameFor(left[0], threadEpilogue, []));
    else for (const address of thread.own?.values() ?? []) this.memory.free(address, "stack");
    thread.owesEpilogue = false;
  }
}
