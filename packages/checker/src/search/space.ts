/**
 * The graph that every search explores: it loads a state, and lists its successors as keys. A transition is a step of
 * the claim, if there is one, and then a step of one process. If no process can move, even with `timeout`, that is a
 * deadlock or a valid end; under a claim the state repeats instead.
 */

import type { Plan } from "../analysis/plan.ts";
import { Stepped } from "../compile/entries.ts";
import { CLAIM_PID } from "../compile/layout.ts";
import { Failure, Machine } from "../compile/machine.ts";
import { END } from "../model/program.ts";
import type { Move } from "../trace/run.ts";
import { AmpleSets } from "./ample.ts";
import type { SharedWords } from "./arena.ts";
import { Batch, Column, PAUSED, PID_SHIFT, REDUCED } from "./batch.ts";
import { Choices } from "./choices.ts";
import { Codec } from "./codec.ts";
import { SetCodec } from "./set-codec.ts";
import type { SharedSets } from "./sets.ts";

/**
 * How partial-order reduction is kept from putting a process off for ever. With `forward` it follows only steps that
 * lead forward in their process, and no cycle consists of those alone. With `any` the search must see to it.
 */
export type Reduce = "none" | "forward" | "any";

/** In place of a pid. */
export const EVERYONE = -1;

export class Space {
  readonly machine: Machine;
  readonly codec: Codec;
  readonly successors = new Batch();
  /** Called for each successor, while the machine is in it, with its index. `pid` is -1 if no process moved. */
  onSuccessor?: (index: number, pid: number) => void;
  /** After `expandWithMoves` has thrown a `Failure`: the moves that failed. */
  failedMoves?: Move[];
  /** Set while moves are wanted. */
  private claimChoices?: number[][];
  private claimIndex = -1;
  /** Made when first needed. */
  private ample?: AmpleSets;
  private readonly reduces: boolean;
  private readonly formsGroups: boolean;
  /** For each process, whether it can move. */
  private readonly moves = new Uint8Array(CLAIM_PID);
  private readonly choices = new Choices();
  private readonly afterClaim = new Batch();
  private readonly hasClaim: boolean;
  private readonly hasTimeout: boolean;
  /** The address of the flag that ends the model, or -1. */
  private readonly haltFlag: number;
  /** Whether a step from the loaded state has set it. */
  private halted = false;
  private watching: boolean;
  private pid = -1;
  private timeout = 0;
  private claimTimeout = 0;
  private source = 0;
  /** The one process whose steps are wanted. */
  private only = EVERYONE;

  /** Gives undefined if an initial value cannot be computed, which the empty run shows. */
  static create(plan: Plan): Space | undefined {
    try {
      return new Space(plan);
    } catch (error) {
      if (error instanceof Failure) return undefined;
      throw error;
    }
  }

  /** Throws a `Failure` if there is no initial state. */
  constructor(
    readonly plan: Plan,
    registry?: SharedWords,
    sets?: SharedSets,
  ) {
    this.machine = new Machine(
      plan,
      { purpose: "search", traced: false },
      {
        choose: (count, fuel) => this.choices.choose(count, fuel),
        learn: (bit) => this.codec.learn(bit),
      },
    );
    this.machine.entries.initialize();
    this.codec = plan.explanations
      ? new SetCodec(this.machine, plan.explanations, registry, sets)
      : new Codec(this.machine, registry);
    this.reduces = plan.reductions.has("partial-order");
    this.formsGroups = plan.reductions.has("process-groups");
    this.hasClaim = plan.program.claim !== undefined;
    this.hasTimeout = plan.uses.has("timeout");
    this.haltFlag = plan.halt ? this.machine.layout.addresses[plan.halt.flag.variable.id] : -1;
    this.watching = plan.program.watches.length > 0;
  }

  /** Makes the initial state the only successor. */
  start(): void {
    this.successors.count = 0;
    this.codec.load(this.successors.words, 0, 0);
    this.codec.save(this.successors, 0, 0);
  }

  /** Adds the successors of the loaded state, with `source` in that column. Throws a `Failure` if a step fails. */
  expand(source: number, reduce: Reduce): void {
    const { exclusive } = this.machine;
    this.source = source;
    this.claimIndex = -1;
    this.timeout = 0;
    try {
      if (exclusive >= 0) this.run(exclusive, 0);
      else if (this.hasClaim) this.expandProduct(reduce);
      else if (!this.expandSystem(reduce) && !this.machine.isValidEnd()) {
        this.pid = -1;
        throw new Failure("deadlock", "deadlock");
      }
    } catch (error) {
      if (error instanceof Failure) this.failedMoves = this.claimChoices && this.currentMoves();
      this.choices.reset();
      this.codec.undo();
      throw error;
    }
  }

  /** Adds the successors by one process's steps, and gives whether it can move. */
  expandOnly(pid: number, reduce: Reduce = "none"): boolean {
    const before = this.successors.count;
    this.only = pid;
    this.halted = false;
    try {
      this.expand(0, reduce);
      return this.successors.count > before || this.halted;
    } finally {
      this.only = EVERYONE;
    }
  }

  /** The same with less ado, where there is no claim and no process has paused. */
  expandProcess(source: number, pid: number): boolean {
    const before = this.successors.count;
    this.source = source;
    this.timeout = 0;
    this.halted = false;
    try {
      this.run(pid, 0);
    } catch (error) {
      this.choices.reset();
      this.codec.undo();
      throw error;
    }
    return this.successors.count > before || this.halted;
  }

  /** Replaces the successors with those of the loaded state, and gives the moves that lead to each. */
  expandWithMoves(reduce: Reduce, only = EVERYONE): Move[][] {
    const moves: Move[][] = [];
    const listener = this.onSuccessor;
    this.claimChoices = [];
    this.onSuccessor = (index, pid) => {
      listener?.(index, pid);
      moves[index] = this.currentMoves();
    };
    try {
      this.successors.count = 0;
      this.expandOnly(only, reduce);
      return moves;
    } finally {
      this.onSuccessor = listener;
      this.claimChoices = undefined;
    }
  }

  private currentMoves(): Move[] {
    const { pid, claimIndex } = this;
    const moves =
      claimIndex < 0 ? [] : [{ pid: CLAIM_PID, timeout: this.claimTimeout, choices: this.claimChoices![claimIndex] }];
    return pid < 0 ? moves : [...moves, { pid, timeout: this.timeout, choices: this.choices.made }];
  }

  private expandProduct(reduce: Reduce): void {
    const { afterClaim, codec } = this;
    if (this.watching) this.watch();
    this.timeout = this.claimTimeout = +(this.plan.claimSeesTimeout && this.isStuck());
    this.moveClaim();
    for (this.claimIndex = 0; this.claimIndex < afterClaim.count; this.claimIndex++) {
      codec.load(afterClaim.words, this.claimIndex * afterClaim.stride + Column.key, afterClaim.width);
      // A run that stops makes no progress, but it is no livelock.
      if (this.expandSystem(reduce) || this.plan.question.property.kind === "progress") continue;
      this.pid = -1;
      this.emit(0);
    }
  }

  private moveClaim(): void {
    const { machine, codec, choices, afterClaim } = this;
    const isOver = (): boolean => (machine.nodeAt(machine.layout.claimFrame).marks & END) !== 0;
    this.pid = -1;
    if (isOver()) throw new Failure("ltl", "the claim has ended");
    this.pid = CLAIM_PID;
    afterClaim.count = 0;
    do {
      const stepped = machine.entries.step(CLAIM_PID, this.timeout);
      if (stepped === Stepped.blocked) codec.undo();
      else if (stepped === Stepped.paused || isOver()) throw new Failure("ltl", "the claim has ended");
      else {
        if (this.claimChoices) this.claimChoices[afterClaim.count] = choices.made;
        codec.save(afterClaim, 0, 0);
      }
    } while (choices.next());
  }

  private isStuck(): boolean {
    for (this.pid = this.machine.processCount - 1; this.pid >= 0; this.pid--) {
      const stepped = this.machine.entries.step(this.pid, 0);
      this.choices.reset();
      this.codec.undo();
      if (stepped !== Stepped.blocked) return false;
    }
    return true;
  }

  private watch(): void {
    try {
      this.machine.entries.watch();
    } catch (error) {
      // The claim reports the failure if it ever evaluates that condition; here it only ends the watching.
      if (!(error instanceof Failure)) throw error;
      this.machine.watchFlags.fill(1);
    }
    this.watching = this.machine.watchFlags.includes(0);
  }

  /** Gives whether any process can move. */
  private expandSystem(reduce: Reduce): boolean {
    const { successors } = this;
    const before = successors.count;
    const last = this.machine.processCount - 1;
    this.timeout = 0;
    this.halted = false;
    if (this.only !== EVERYONE) {
      // That it cannot move says nothing of the others.
      this.run(this.only, 0);
      return true;
    }
    const mayReduce = reduce !== "none" && this.reduces && last > 0;
    if (mayReduce && this.expandAmple(reduce)) return true;
    if (mayReduce && this.formsGroups) this.expandGroup(reduce);
    else for (let pid = last; pid >= 0; pid--) this.run(pid, 0);
    if (successors.count === before && !this.halted && this.hasTimeout) {
      this.timeout = 1;
      for (let pid = last; pid >= 0; pid--) this.run(pid, 0);
    }
    return successors.count > before || this.halted;
  }

  private expandAmple(reduce: Reduce): boolean {
    const ample = (this.ample ??= new AmpleSets(this.machine));
    const before = this.successors.count;
    for (let pid = ample.first(); pid >= 0; pid = ample.next(pid)) {
      const past = reduce === "forward" ? this.machine.nodeIdOf(pid) : -1;
      if (this.run(pid, REDUCED, past) && this.successors.count > before) return true;
      this.successors.count = before;
    }
    return false;
  }

  /** Only a full expansion shows who is blocked. It stands unless a group of processes may go first. */
  private expandGroup(reduce: Reduce): void {
    const { successors, moves, machine } = this;
    const before = successors.count;
    const last = machine.processCount - 1;
    for (let pid = last; pid >= 0; pid--) {
      const { count } = successors;
      this.run(pid, 0);
      moves[pid] = +(successors.count > count);
    }
    const group = this.halted ? undefined : this.ample!.group(moves);
    if (!group) return;
    successors.count = before;
    if (group.every((pid) => this.run(pid, REDUCED, reduce === "forward" ? machine.nodeIdOf(pid) : -1))) return;
    successors.count = before;
    for (let pid = last; pid >= 0; pid--) this.run(pid, 0);
  }

  /** Adds every way through the process's step. Gives false if one pauses, or ends at a node no later than `past`. */
  private run(pid: number, flags: number, past = -1): boolean {
    const { machine, choices } = this;
    let forward = true;
    this.pid = pid;
    do {
      const stepped = machine.entries.step(pid, this.timeout);
      if (stepped === Stepped.blocked) break;
      if (this.haltFlag >= 0 && stepped === Stepped.done && machine.bytes[this.haltFlag] !== 0) {
        this.halted = true;
        this.codec.undo();
        continue;
      }
      if (stepped === Stepped.paused || (past >= 0 && pid < machine.processCount && machine.nodeIdOf(pid) <= past))
        forward = false;
      this.emit(stepped === Stepped.paused ? flags | PAUSED : flags);
    } while (choices.next());
    return forward;
  }

  private emit(flags: number): void {
    this.onSuccessor?.(this.successors.count, this.pid);
    this.codec.save(this.successors, flags | ((this.pid + 1) << PID_SHIFT), this.source);
  }
}
