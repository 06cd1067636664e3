/**
 * Makes the threads on the stage follow a script. A thread runs only as far as its directions demand, so what the model
 * left out happens just before the next thing that it kept.
 */

import * as ir from "@c2pml/ir";
import type { Global, Stop } from "@c2pml/ir";
import { placeOf, type Span } from "@c2pml/source";
import type { Family } from "../layout/layout.ts";
import { Addresses } from "./addresses.ts";
import type { Thing } from "./journal.ts";
import type { Direction, ModelLine, Operate, Path, Script } from "./script.ts";
import type { Choices, Stage } from "./stage.ts";

/** The program does not do what the model did, so the translation is at fault. */
export class Divergence extends Error {
  constructor(what: string) {
    super(`the model's counterexample is no run of the program: ${what}`);
  }
}

/** Ends a replay where the program has gone wrong. */
export class Mishap extends Error {
  constructor(
    readonly thread: number,
    readonly stop: Extract<Stop, { kind: "violation" }>,
  ) {
    super(stop.message);
  }
}

/** Ends a replay where two accesses race. */
export class Collision extends Error {}

/** A statement reads better in one piece, but that is not worth running a loop for. */
const LONGEST_TAIL = 64;

export class Director {
  /** The threads that are to end the program. */
  readonly exiting = new Set<number>();
  /** For each thread, the flags of the labels that it is at. */
  readonly labels = new Map<number, Set<Global>>();
  readonly families = new Map<Thing, Family>();
  lastToRun?: number;
  /** The most operations that a thread may take to get somewhere. Each statement of the model stands for only so many. */
  readonly patience: number;
  onState?: () => void;
  afterStep?: (thread: number, site: ir.Site) => void;
  private readonly addresses?: Addresses;
  private current?: number;
  private lastSite?: ir.Site;
  /** The directions that a thread puts off, because they lie within a harness call that the model has yet to start. */
  private readonly backlog = new Map<number, Direction[]>();
  private readonly blocks = new Map<Family, Map<number, bigint>>();
  /** For each thread, the lines of the model that ran on the way to where it is going, and just before. */
  private readonly lines = new Map<number, [past: readonly ModelLine[], coming: readonly ModelLine[]]>();
  private readonly following = new Map<Direction, readonly ModelLine[]>();

  constructor(
    readonly stage: Stage,
    private readonly script: Script,
  ) {
    this.patience = 100_000 + 200 * script.length;
    const later = new Map(script.lastLines);
    for (const direction of [...script.directions, ...(script.cycle?.directions ?? [])].toReversed()) {
      this.following.set(direction, later.get(direction.thread) ?? []);
      if (direction.lines.length > 0) later.set(direction.thread, direction.lines);
    }
    const region = script.layout.regions.find(({ placed }) => placed);
    this.addresses = region && new Addresses(stage, region, script.layout, script.reordered);
    stage.offsetsOf = (thread, statement) => this.offsetsOf(thread, statement);
  }

  follow(directions: readonly Direction[]): void {
    this.addresses?.foresee(directions);
    for (const direction of directions) {
      if (direction.kind === "order") continue;
      if (direction.kind === "own") this.addresses!.own(direction.thread, direction.slot);
      else if (direction.kind === "state") {
        this.turnTo(undefined);
        this.onState?.();
      } else this.carryOut(direction, true);
    }
  }

  /** The script is over, and a thread goes on by itself. */
  release(thread: number): void {
    for (const direction of this.backlog.get(thread)?.splice(0) ?? []) this.carryOut(direction, false);
    this.turnTo(thread);
    this.lines.set(thread, [this.script.lastLines.get(thread) ?? [], this.lines.get(thread)?.[0] ?? []]);
  }

  /** Lets the thread that has been running finish what no other may interrupt, and what no other can notice. */
  turnTo(thread: number | undefined): void {
    const { current, stage } = this;
    this.current = thread;
    if (current === undefined || current === thread || !stage.next(current)) return;
    const { statement } = this.lastSite ?? stage.siteOf(current);
    if (this.runUntil(current, () => !stage.machine.isIndivisible(current))) return;
    const isOver = (): boolean => !stage.next(current) || stage.siteOf(current).statement !== statement;
    this.runUntil(current, () => isOver() || !this.isLeftOut(current), LONGEST_TAIL);
  }

  /** Whether the model has nothing for the thread's next operation, and nothing can come of it. */
  private isLeftOut(thread: number): boolean {
    const operation = this.stage.next(thread)!;
    if (operation.kind === "check") return ir.bitsOf(this.stage.evaluate(thread, operation.condition)) !== 0n;
    if (operation.kind === "jump" || operation.kind === "assign") return operation.site.source === undefined;
    if (operation.kind === "return") return this.stage.machine.stackOf(thread).length > 1;
    if (operation.kind !== "load" && operation.kind !== "store") return false;
    const paths = this.script.cued.get(operation.site.source as ir.Statement) ?? [];
    return !paths.some((path) => this.isAt(thread, path, "ends"));
  }

  /** Gives the reason why the thread stopped short, if it did. */
  runUntil(thread: number, isThere: () => boolean, patience = this.patience): Stop["kind"] | undefined {
    for (let steps = 0; !isThere(); steps++) {
      if (!this.stage.next(thread)) return "finished";
      const stop = steps > patience ? "step-limit" : this.step(thread);
      if (stop) return stop;
    }
    return undefined;
  }

  step(thread: number, choices?: Choices): Stop["kind"] | undefined {
    const site = this.stage.siteOf(thread);
    const stop = this.stage.step(thread, choices);
    if (stop?.kind === "violation") throw new Mishap(thread, stop);
    if (stop?.kind === "blocked" && this.endsJoined(thread)) return this.step(thread, choices);
    if (stop) return stop.kind;
    if (this.stage.recorder?.graph.race) throw new Collision();
    this.lastSite = site;
    return void this.afterStep?.(thread, site);
  }

  /** Whether the path leads to the thread's next operation, or is how the one that does `ends`. */
  isAt(thread: number, path: Path, part: "whole" | "ends" = "whole"): boolean {
    const frames = this.stage.machine.stackOf(thread);
    const skipped = frames.length - path.length;
    if (skipped < 0 || (skipped > 0 && part === "whole")) return false;
    for (let depth = frames.length - 1; depth >= skipped; depth--) {
      const { code, place } = frames[depth];
      if (code.operations[depth === frames.length - 1 ? place : place - 1].site.source !== path[depth - skipped])
        return false;
    }
    return true;
  }

  private carryOut(direction: Direction, mayWait: boolean): void {
    const { stage } = this;
    const { thread } = direction;
    if (direction.kind === "flush") {
      this.turnTo(undefined);
      const own = this.lines.get(thread);
      this.lines.set(thread, [direction.lines, []]);
      if (!stage.buffers!.release(thread, direction.index)) throw new Divergence("a store cannot leave its buffer yet");
      return void (own && this.lines.set(thread, own));
    }
    this.turnTo(thread);
    this.lines.set(thread, [direction.lines, this.following.get(direction)!]);
    switch (direction.kind) {
      case "operation":
        return this.operate(direction, mayWait);
      case "end":
        return this.end(thread);
      case "exit":
        return void this.exiting.add(thread);
      case "turn":
        return void (this.lastToRun = thread);
      case "label":
        if (direction.path) {
          this.reach(thread, direction.path);
          stage.note(thread, { kind: "step" });
          this.expect(thread, this.step(thread));
        }
        if (direction.isAt) ir.remembered(this.labels, thread, () => new Set()).add(direction.flag);
        else this.labels.get(thread)?.delete(direction.flag);
        return;
      default:
    }
  }

  private operate(direction: Direction & Operate, mayWait: boolean): void {
    const { thread, path, value, slot, isHeld, behind } = direction;
    const { stage } = this;
    // The model empties the buffer after it has waited for a thread, and the program before.
    if (path.at(-1)!.kind === "join" && stage.buffers?.of(thread).length) return;
    const isCall = (operation?: ir.Operation | ir.Statement): boolean =>
      operation?.kind === "observe" && operation.edge === "call";
    const startsCall = isCall(path.at(-1));
    const waits = (): boolean => mayWait && !startsCall && isCall(stage.next(thread));
    this.expect(
      thread,
      this.runUntil(thread, () => this.isAt(thread, path) || waits()),
      path,
    );
    if (waits()) return void ir.remembered(this.backlog, thread, () => []).push(direction);

    const operation = stage.next(thread)!;
    const blocks = slot && ir.remembered(this.blocks, slot.family, () => new Map<number, bigint>());
    const reuse = slot && !slot.isFresh && stage.rules.free === "reuse" ? blocks!.get(slot.number) : undefined;
    const isHeap = operation.kind === "allocate" && operation.storage === "heap";
    const choices = { value, thread: value, isHeld, behind, placement: slot?.placement, type: slot?.family.type };
    this.expect(thread, this.step(thread, { ...choices, reuse: isHeap ? reuse : undefined }), path);
    if (slot) this.addresses?.enter(slot);
    if (slot && isHeap) {
      const address = ir.bitsOf(stage.evaluate(thread, ir.variable(operation.target)));
      blocks!.set(slot.number, address);
      this.families.set(stage.objects.locate(address)!.thing, slot.family);
    }
    if (startsCall) for (const waiting of this.backlog.get(thread)?.splice(0) ?? []) this.carryOut(waiting, false);
  }

  private reach(thread: number, path: Path): void {
    this.expect(
      thread,
      this.runUntil(thread, () => this.isAt(thread, path)),
      path,
    );
  }

  private end(thread: number): void {
    this.expect(
      thread,
      this.runUntil(thread, () => !this.stage.next(thread)),
    );
  }

  /** Where nothing in the model depends on the end of a thread but a join, that is when it ends. */
  private endsJoined(thread: number): boolean {
    const join = this.stage.next(thread)!;
    const joined = join.kind === "join" ? Number(ir.bitsOf(this.stage.evaluate(thread, join.thread))) : thread;
    if (joined === thread || this.script.standing.has(joined) || !this.stage.next(joined)) return false;
    this.end(joined);
    return true;
  }

  private expect(thread: number, stop: Stop["kind"] | undefined, path?: Path): void {
    if (!stop) return;
    const place = path && placeOf(path.at(-1)!.site.span);
    const goal = place ? `${place.file}:${place.line}` : "its next step";
    throw new Divergence(`thread ${thread} does not get to ${goal} (${stop})`);
  }

  private offsetsOf(thread: number, statement: Span): number[] {
    const own = (this.lines.get(thread) ?? []).flat().filter((line) => line.statement === statement);
    return [...new Set(own.map(({ offset }) => offset))];
  }
}
