/**
 * Runs the program on the interpreter one operation at a time, under a model of memory, and writes down what each did.
 * It knows nothing of the Promela model: whatever is asked of it, the journal is that of a run of the program.
 */

import * as ir from "@c2pml/ir";
import type { Activation, Decision, Expression, Machine, Operation, Program, RunValue, Site, Stop } from "@c2pml/ir";
import { textOf, type Span } from "@c2pml/source";
import type { MemoryModel } from "../memory-models/memory-model.ts";
import type { Entry as Buffered, StoreBuffers } from "../memory-models/store-buffers/replay.ts";
import { isEnteredLate } from "../simplify/expand.ts";
import { interruptionOf, putsOff } from "./interruptions.ts";
import type { Access, Actor, Deed, Entry, Interruption, Moment, Thing } from "./journal.ts";
import { Objects } from "./objects.ts";
import { Recorder } from "./recorder.ts";

export interface Rules {
  readonly memory: MemoryModel;
  readonly free: "checked" | "reuse" | "gc";
  /** The checks that are not made. */
  readonly ignore: readonly ir.ViolationKind[];
  /** The execution graph is kept, and so data races are found. */
  readonly keepsGraph: boolean;
}

/** What is open in an operation. A choice that is not made falls on 0, unless that would take a signal. */
export interface Choices extends Decision {
  readonly value?: number;
  readonly isHeld?: boolean;
  /** How many writes come after the one that is read, or made. */
  readonly behind?: number;
  /** That of a new block, if more is known than its allocation says. */
  readonly type?: ir.Type;
}

export class Stage {
  readonly machine: Machine;
  readonly objects: Objects;
  readonly buffers?: StoreBuffers;
  readonly recorder?: Recorder;
  readonly journal: Entry[] = [];
  /** By thread number, those that were started last under it. */
  readonly actors = new Map<number, Actor>();
  /** All that have been started, in order. */
  readonly cast: Actor[] = [];
  /** The places in the model's text of a statement that a thread is running. */
  offsetsOf: (thread: number, statement: Span) => readonly number[] = () => [];
  private readonly buffered = new Map<Buffered, Moment & Access & { readonly isHeld: boolean }>();
  private readonly mayBeInterrupted: boolean;
  /** Set while the machine makes an operation. */
  private acting?: { readonly thread: number; readonly site: Site };
  /** Set until all that an operation did has been noted, by when it may have entered or left a handler. */
  private made?: { readonly thread: number; readonly interruption: Interruption };
  /** The statement that a call has just returned to. */
  private resumed?: Span;

  constructor(
    program: Program,
    readonly rules: Rules,
  ) {
    const { memory, free, ignore } = rules;
    this.mayBeInterrupted = program.procedures.some(isEnteredLate);
    this.buffers = memory.replay?.({
      memory: () => this.machine.memory,
      isGhost: (address) => !this.objects.locate(address),
      onFlush: (entry) => this.flushed(entry),
    });
    if (rules.keepsGraph)
      this.recorder = new Recorder({
        machine: () => this.machine,
        thingAt: (address) => this.objects.locate(address)?.thing,
        strandOf: (thread) => this.cast.indexOf(this.actors.get(thread)!),
        buffersStores: !!this.buffers,
      });
    this.machine = ir.Machine.load(program, {
      ignore: [...ignore, "limit", ...(free === "gc" ? (["use-after-free"] as const) : [])],
      reusesBlocks: free === "reuse",
      port: this.buffers ?? this.recorder,
      print: (stream, text) => this.print(stream, text),
    });
    this.objects = new Objects(this.machine);
    const entry = program.entry!;
    this.machine.start(1, entry);
    this.enlist(1, entry, entry.origin === "library" ? "main" : entry.name);
  }

  /** Nothing if the thread has ended. */
  next(thread: number): Operation | undefined {
    const frame = this.machine.stackOf(thread).at(-1);
    return frame?.code.operations[frame.place];
  }

  /** Where the next operation is to the user: code of the library, and the passing of arguments, is at the call. */
  siteOf(thread: number, machine = this.machine): Site {
    const frames = machine.stackOf(thread);
    let origin: ir.Procedure | undefined;
    for (let depth = frames.length - 1; depth >= 0; depth--) {
      const { code, place } = frames[depth];
      const { site } = code.operations[depth === frames.length - 1 ? place : place - 1];
      if (depth > 0 && site.statement === code.procedure.span) continue;
      if (code.procedure.origin !== "library" || !site.span.file.bundled) return origin ? { ...site, origin } : site;
      if (!origin?.traits?.includes("interrupts")) origin = code.procedure;
    }
    return { ...this.actors.get(thread)!.site, origin };
  }

  waiting(): Moment[] {
    return this.machine.running().map((thread) => ({ actor: this.actors.get(thread)!, site: this.siteOf(thread) }));
  }

  evaluate(thread: number, expression: Expression): RunValue {
    return this.machine.image.evaluate(expression, this.machine.stackOf(thread).at(-1)!);
  }

  note(thread: number, deed: Deed, site = this.siteOf(thread)): void {
    const actor = this.actors.get(thread)!;
    const last = this.journal.at(-1);
    if (deed.kind === "step" && last?.actor === actor && last.site.statement === site.statement && isTold(last)) return;
    const interruption = this.made?.thread === thread ? this.made.interruption : this.interruptionOf(thread);
    this.journal.push({ ...deed, actor, site, offsets: this.offsetsOf(thread, site.statement), ...interruption });
  }

  private interruptionOf(thread: number): Interruption {
    return this.mayBeInterrupted ? interruptionOf(this.machine.stackOf(thread)) : {};
  }

  /** Notes that the object at one address lies below that at another, if the operation being made depends on it. */
  noteOrder(...addresses: [lower: bigint, upper: bigint]): boolean {
    const [lower, upper] = addresses.map((address) => this.objects.locate(address)?.thing);
    if (!this.acting || !lower || !upper) return false;
    this.note(this.acting.thread, { kind: "order", lower, upper }, this.acting.site);
    return true;
  }

  /** An `observe` in a loop, as the one for the call that is being made. */
  private inRound(thread: number, operation: Operation): Operation {
    if (operation.kind !== "observe" || !operation.calls) return operation;
    return { ...operation, call: operation.calls[Number(ir.bitsOf(this.evaluate(thread, operation.round![0])))] };
  }

  /** Makes the thread's next operation, unless it gives a reason why not. */
  step(thread: number, choices: Choices = {}): Stop | undefined {
    this.made = { thread, interruption: this.interruptionOf(thread) };
    const stop = this.make(thread, choices);
    this.made = undefined;
    return stop;
  }

  private make(thread: number, choices: Choices): Stop | undefined {
    const { machine } = this;
    const frames = machine.stackOf(thread);
    const [frame, caller] = [frames.at(-1)!, frames.at(-2)];
    const [operation, site] = [this.inRound(thread, frame.code.operations[frame.place]), this.siteOf(thread)];
    const isMonitors = frame.code.procedure.origin === "monitor" || frame.code.within[frame.place]?.kind === "observe";
    this.recorder?.aim(choices.behind ?? 0);
    if (isMonitors && operation.kind !== "observe") return machine.step(thread, site);
    this.order(thread, operation, frame);
    const pointer = operation.kind === "join" ? operation.thread : pointerIn(operation);
    const within = frame.code.within[frame.place];
    const address = pointer ? ir.bitsOf(this.evaluate(thread, pointer)) : 0n;
    const results = operation.kind === "observe" ? operation.result.map((part) => this.evaluate(thread, part)) : [];
    const stored = operation.kind === "store" ? this.evaluate(thread, operation.value) : undefined;
    const ending = operation.kind === "return" || operation.kind === "exit" ? this.livingIn(frames) : [];
    const running = operation.kind === "spawn" ? machine.running() : [];

    this.acting = { thread, site };
    const stop =
      operation.kind === "choose"
        ? void machine.choose(thread, choices.value ?? Number(putsOff(operation, frame)))
        : machine.step(thread, site, choices);
    this.acting = undefined;
    if (stop) return stop;

    const note = (deed: Deed): void => this.note(thread, deed, site);
    const moment = { actor: this.actors.get(thread)!, site };
    const before = this.journal.length;
    const started = operation.kind === "spawn" ? this.started(running) : undefined;
    const made = operation.kind === "allocate" ? ir.bitsOf(frame.locals.get(operation.target)!) : undefined;
    const operand = started ? BigInt(started.number) : (made ?? address);
    const event = this.recorder?.record({ thread, operation, site, within, operand, stored });
    switch (operation.kind) {
      case "load":
        this.loaded(thread, operation, address, frame.locals.get(operation.target)!, site);
        break;
      case "fence":
        if (event) note({ kind: "fence" });
        break;
      case "store":
        this.stored(thread, operation, address, stored!, site, !!choices.isHeld);
        break;
      case "acquire":
      case "release": {
        const access = this.objects.access(address, ir.INT, 0n, operation.text);
        if (access) note({ kind: operation.kind === "acquire" ? "lock" : "unlock", ...access });
        break;
      }
      case "allocate":
        note({ kind: "allocate", thing: this.allocated(operation, frame, moment, choices) });
        break;
      case "free":
        if (operation.storage === "stack" || this.rules.free !== "gc") this.freed(thread, address, site);
        break;
      case "spawn":
        note({ kind: "spawn", started: started! });
        break;
      case "call":
        if (frame.code.procedure.traits?.includes("handles")) this.enteredHandler(thread);
        break;
      case "observe":
        note({ kind: operation.edge, call: operation.call, results: results.map(ir.bitsOf) });
        break;
      default:
    }
    for (const object of ending)
      if (!machine.memory.blockAt(machine.memory.locate(object)[0])) this.freed(thread, object, site);
    if (operation.kind !== "return") this.assigned(thread, operation, frame, site);
    if (this.journal.length === before && isNoteworthy(operation, !caller, this.resumed === site.statement))
      note({ kind: "step" });
    if (event) this.recorder!.entries.set(event, this.journal.slice(before).find(isOwn) ?? this.journal.at(-1)!);
    if (operation.kind === "return" && caller) this.resumed = caller.code.operations[caller.place - 1].site.statement;
    else if (this.resumed !== site.statement || operation.kind === "jump") this.resumed = undefined;
    if (operation.kind === "return" && caller) this.assigned(thread, caller.code.operations[caller.place - 1], caller);
    return undefined;
  }

  /** What the stores that are buffered must do before the operation. */
  private order(thread: number, operation: Operation, { code, place }: Activation): void {
    if (!this.buffers) return;
    const isJudged =
      operation.kind === "observe" &&
      operation.edge === "return" &&
      !this.rules.ignore.includes("not-linearizable") &&
      ir.someStatement(operation.body, ({ kind }) => kind === "check");
    this.buffers.prepare(thread, operation, isJudged || code.within[place]?.kind === "atomic");
    const joined = operation.kind === "join" ? Number(ir.bitsOf(this.evaluate(thread, operation.thread))) : undefined;
    if (joined !== undefined && !this.next(joined)) this.buffers.drain(joined);
  }

  /** That is a step of its own, since a handler may do nothing else. */
  private enteredHandler(thread: number): void {
    const { span } = this.machine.stackOf(thread).at(-1)!.code.procedure;
    this.made = undefined;
    this.note(thread, { kind: "step" }, { span, statement: span });
  }

  private livingIn(frames: readonly Activation[]): bigint[] {
    return [...frames.flatMap(({ objects }) => objects), ...(frames[0].own?.values() ?? [])];
  }

  private loaded(thread: number, { target, text }: ir.Load, address: bigint, value: RunValue, site: Site): void {
    const access = this.objects.access(address, target.type, value, text);
    const isStale = this.buffers?.isStale(thread, address, target.type, value) ?? !!this.recorder?.behind;
    if (access) this.note(thread, { kind: isStale ? "stale" : "read", ...access }, site);
  }

  private stored(thread: number, store: ir.Store, address: bigint, value: RunValue, site: Site, isHeld: boolean): void {
    const access = this.objects.access(address, store.value.type, value, store.text);
    const entry = this.buffers?.of(thread).at(-1);
    if (entry) entry.isHeld = isHeld;
    this.buffers?.settle(thread);
    if (!access) return;
    if (entry && this.buffers!.of(thread).includes(entry)) {
      this.buffered.set(entry, { ...access, actor: this.actors.get(thread)!, site, isHeld });
      return this.note(thread, { kind: "buffer", ...access, isHeld }, site);
    }
    this.note(thread, { kind: "write", ...access }, site);
    for (const echo of this.objects.echoesOf(address, access)) this.note(thread, { kind: "echo", ...echo }, site);
  }

  private flushed(entry: Buffered): void {
    this.recorder?.flushed(entry.thread, entry.address, entry.type);
    const origin = this.buffered.get(entry);
    if (!this.buffered.delete(entry) || !origin) return;
    const { actor, site } = origin;
    const offsets = this.offsetsOf(entry.thread, site.statement);
    this.journal.push({ ...origin, kind: "flush", offsets });
    for (const echo of this.objects.echoesOf(entry.address, origin))
      this.journal.push({ ...echo, kind: "echo", actor, site, offsets });
  }

  private allocated(
    { target, storage, type }: ir.Allocate,
    frame: Activation,
    moment: Moment,
    choices: Choices,
  ): Thing {
    const { memory } = this.machine;
    const address = ir.bitsOf(frame.locals.get(target)!);
    const size = memory.blockAt(memory.locate(address)[0])!.bytes.length;
    const thing =
      choices.reuse === undefined
        ? this.objects.add(address, {
            ...{ storage, size, name: storage === "stack" ? target.name : undefined },
            type: storage === "heap" ? (choices.type ?? type) : type,
            isInternal: storage === "stack" && (target.temporary || frame.code.procedure.origin === "library"),
          })
        : this.objects.locate(address)!.thing;
    return Object.assign(thing, { size, allocated: moment });
  }

  private freed(thread: number, address: bigint, site: Site): void {
    const thing = this.objects.locate(address)?.thing;
    if (!thing) return;
    thing.freed = { actor: this.actors.get(thread)!, site };
    this.note(thread, { kind: "free", thing }, site);
  }

  /** Enlists the one thread that is not among those that ran before. */
  private started(before: readonly number[]): Actor {
    const thread = this.machine.running().find((other) => !before.includes(other))!;
    const [{ code, own }] = this.machine.stackOf(thread);
    for (const [global, address] of own!) this.objects.addGlobal(address, global);
    return this.enlist(thread, code.procedure);
  }

  private enlist(number: number, procedure: ir.Procedure, name = procedure.name): Actor {
    const actor = { name, number, site: { span: procedure.span, statement: procedure.span } };
    this.actors.set(number, actor);
    this.cast.push(actor);
    return actor;
  }

  private assigned(thread: number, operation: Operation, { code, locals }: Activation, site?: Site): void {
    const local = "target" in operation ? operation.target : undefined;
    const isDeclaration =
      (operation.kind === "assign" && operation.value.kind === "indeterminate") ||
      (operation.kind === "allocate" && operation.storage === "stack");
    const isOpen = operation.kind === "call" && site;
    if (!local || local.temporary || code.procedure.origin === "library" || isDeclaration || isOpen) return;
    this.note(
      thread,
      { kind: "assign", local, held: this.objects.held(locals.get(local)!, local.type) },
      site ?? operation.site,
    );
  }

  /** The pieces of one call make one text. */
  private print(stream: ir.Print["stream"], text: string): void {
    const { thread, site } = this.acting!;
    const last = this.journal.at(-1);
    const goesOn = last?.kind === "print" && last.actor === this.actors.get(thread) && last.site.span === site.span;
    if (goesOn && !last.text.endsWith("\n"))
      this.journal.push({ ...this.journal.pop()!, text: last.text + text } as Entry);
    else this.note(thread, { kind: "print", stream, text }, site);
  }
}

export function pointerIn(operation: Operation): Expression | undefined {
  return operation.kind === "free" ? operation.pointer : "address" in operation ? operation.address : undefined;
}

/** Not what an operation makes earlier stores do. */
function isOwn({ kind }: Entry): boolean {
  return kind !== "flush" && kind !== "echo";
}

/** Whether the entry is certain to show that its statement ran. */
function isTold({ kind }: Entry): boolean {
  return kind === "step" || kind === "assign" || kind === "spawn" || kind === "print";
}

/** Jumps, the coming and going of variables, the end of a thread and the passing on of a result are no steps to a reader. */
function isNoteworthy(operation: Operation, isOutermost: boolean, isResumed: boolean): boolean {
  if (operation.kind === "call") return !ir.calleeOf(operation)?.traits?.includes("interrupts");
  if (operation.kind === "jump") return !!operation.unless;
  if (operation.kind === "assign") return !isResumed && operation.value.kind !== "indeterminate";
  if (operation.kind === "return")
    return !isOutermost && !isResumed && !!operation.value && textOf(operation.site.statement) !== "}";
  return operation.kind !== "label" && (operation.kind !== "free" || operation.storage === "heap");
}
