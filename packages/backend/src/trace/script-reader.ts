/** Follows a run of the model line by line, and collects the cues that its lines give as directions for a replay. */

import * as ir from "@c2pml/ir";
import type { Source, Statement } from "@c2pml/ir";
import { dissect } from "../analysis/footprints.ts";
import { allocationOf } from "../analysis/value.ts";
import { noteOf, type MessageEvent } from "../cells/notes.ts";
import type { Origin } from "../emit/model.ts";
import { placementOf, poolAt } from "../layout/layout.ts";
import type { Direction, Instruction, ModelLine, Path, Slot } from "../replay/script.ts";
import { cuesGivenBy, pathOf, type Cue } from "./cues.ts";
import type { ModelPosition, ModelProcess, ModelStep } from "./story.ts";

/** What the reader needs to know of the model's text. */
export interface Text {
  originsAt(position: ModelPosition): [outer: Origin | undefined, inner: Origin | undefined];
  /** Whether the line at an offset starts a step, if a formula looks at the states between steps. */
  opensStep?(offset: number): boolean;
}

/** What a process of the model stands for. */
interface Part {
  readonly thread: number;
  /** The calls that its own code is within. */
  readonly calls: Path;
  readonly isFlusher?: boolean;
  /** What its lines have decided for the cue to come. */
  slot?: Slot;
  isFresh?: boolean;
  number?: number;
  behind?: number;
  isIdle?: boolean;
}

export const MAIN = 1;

export class ScriptReader {
  /** For each thread, the lines that no direction has taken yet. */
  readonly lines = new Map<number, ModelLine[]>();
  private directions: Direction[] = [];
  private moved = new Set<number>();
  private readonly parts = new Map<number, Part>();
  private readonly paths = new Map<Source, Path>();
  /** For each cell with a history, how many writes each of its messages stands for, from the newest back. */
  private readonly histories = new Map<number, number[]>();
  private lastArrival?: Statement;

  constructor(
    private readonly text: Text,
    private readonly entry: string,
  ) {}

  /** The directions of these steps, which follow those read before, and the threads that take any. */
  read(steps: readonly ModelStep[]): { directions: Direction[]; threads: Set<number> } {
    [this.directions, this.moved] = [[], new Set()];
    for (let start = 0, end = 1; start < steps.length; start = end++) {
      while (end < steps.length && this.isOneLine(steps[start], steps[end])) end++;
      this.follow(steps.slice(start, end));
    }
    if (this.text.opensStep) this.directions.push({ kind: "state", thread: 0, lines: [] });
    return { directions: this.directions, threads: this.moved };
  }

  /** Nothing for a process that stands for no code of the program. */
  threadOf(process: ModelProcess): number | undefined {
    const part = this.partOf(process);
    return part?.isFlusher ? undefined : part?.thread;
  }

  /** How many writes come after the access that the process has begun. */
  behindIn(process: ModelProcess): number | undefined {
    return this.partOf(process)?.behind;
  }

  pathIn(process: ModelProcess, source: Source): Path {
    const [{ calls }, own] = [this.partOf(process)!, ir.remembered(this.paths, source, () => pathOf(source))];
    return calls.length > 0 ? [...calls, ...own] : own;
  }

  private partOf({ pid, proctype }: ModelProcess): Part | undefined {
    if (proctype === this.entry && !this.parts.has(pid)) this.parts.set(pid, { thread: MAIN, calls: [] });
    return this.parts.get(pid);
  }

  /** The call of an inline takes several statements, and so does a choice among many values. */
  private isOneLine(first: ModelStep, next: ModelStep): boolean {
    if (first.process.pid !== next.process.pid || offsetOf(first) !== offsetOf(next)) return false;
    const [statement] = this.text.originsAt(first.position)[0]?.statements ?? [];
    return !!first.position.inlinedAt || (statement?.kind === "choose" && statement.count > 2);
  }

  private follow(steps: readonly ModelStep[]): void {
    const [first] = steps;
    if (this.text.opensStep?.(offsetOf(first))) this.directions.push({ kind: "state", thread: 0, lines: [] });
    const part = this.partOf(first.process);
    if (!part) return;
    if (!part.isFlusher) this.moved.add(part.thread);
    const [origin] = this.text.originsAt(first.position);
    if (!origin) return;
    const line = { statement: origin.statements[0].site.statement, offset: offsetOf(first) };
    if (!part.isFlusher) ir.remembered(this.lines, part.thread, () => []).push(line);
    for (const step of steps) this.noteSlot(step, part);
    for (const cue of origin.statements.flatMap(cuesGivenBy)) {
      const instruction = this.instructionFor(cue, steps, part);
      if (!instruction) continue;
      const lines = part.isFlusher ? [line] : this.lines.get(part.thread)!.splice(0);
      this.directions.push({ ...instruction, thread: part.thread, lines });
    }
  }

  private noteSlot(step: ModelStep, part: Part): void {
    const [outer, inner] = this.text.originsAt(step.position);
    const [statement] = (inner ?? outer)?.statements ?? [];
    const note = statement && noteOf(statement);
    if (note?.kind === "fresh") part.isFresh = true;
    if (note?.kind === "message") this.noteMessage(note.event, step.printed!.values, part);
    if (note?.kind === "order") {
      const [lower, upper] = step.printed!.values;
      this.directions.push({ kind: "order", lower, upper, thread: part.thread, lines: [] });
    }
    if (note?.kind !== "allocate") return;
    const [{ family }, index] = [note, indexWritten(step)];
    const number = index === undefined ? family.firstSlot : index + family.baseSlot;
    part.slot = { family, number, isFresh: !!part.isFresh, placement: placementOf(family, number) };
    part.isFresh = false;
    const isOwn = allocationOf(poolAt(family, number).objects[0])!.site.origin === "thread";
    if (isOwn && part.slot.placement)
      this.directions.push({ kind: "own", slot: part.slot, thread: part.thread, lines: [] });
  }

  private noteMessage(event: MessageEvent, [key, place]: readonly number[], part: Part): void {
    if (event === "round") {
      part.isIdle = place === 0;
      if (part.isIdle) this.directions.length -= key;
      return;
    }
    const counts = ir.remembered(this.histories, key, () => []);
    while (counts.length < place + 2) counts.push(1);
    if (event === "choice") part.behind = counts.slice(0, place).reduce((sum, count) => sum + count, 0);
    else if (event === "write") counts.splice(place, 0, 1);
    else counts.splice(place, 2, counts[place] + counts[place + 1]);
  }

  private instructionFor({ kind, statement }: Cue, steps: readonly ModelStep[], part: Part): Instruction | undefined {
    const [{ process, started }] = steps;
    const { site } = statement;
    const path = (): Path => this.pathIn(process, site.source!);
    const written = (): number => steps.flatMap(({ writes }) => writes).at(-1)!.after;
    const previous = this.lastArrival;
    this.lastArrival = kind === "arrival" ? statement : undefined;
    switch (kind) {
      case "operation": {
        if (statement.kind === "choose") return { kind, path: path(), value: written() };
        if (statement.kind === "allocate") {
          const { slot } = part;
          part.slot = undefined;
          return { kind, path: path(), slot };
        }
        const { behind, isIdle } = part;
        part.behind = part.isIdle = undefined;
        if (isIdle) return undefined;
        if (statement.kind !== "spawn") return { kind, path: path(), behind };
        const thread = site.thread ?? part.number!;
        this.parts.set(started!.pid, { thread, calls: [] });
        return { kind, path: path(), value: thread };
      }
      case "buffering":
        return site.source && { kind: "operation", path: path(), isHeld: true };
      case "joining":
        return { kind: "operation", path: path() };
      case "turn":
      case "exit":
        return { kind };
      case "thread-end":
        return { kind: "end" };
      case "call":
        return void this.parts.set(started!.pid, { thread: part.thread, calls: site.source ? path() : part.calls });
      case "flusher":
        return void this.parts.set(started!.pid, { thread: site.thread!, calls: [], isFlusher: true });
      case "thread-number":
        return void (part.number = indexWritten(steps[0]));
      case "pick":
        return void (part.number = written());
      case "flushed":
        return { kind: "flush", index: part.number ?? 0 };
      case "arrival":
      case "departure": {
        const flag = (dissect((statement as ir.Store).address).base as ir.GlobalAddress).global;
        // Labels that stand together are reached as one.
        const moves = kind === "arrival" && (previous?.site.source !== site.source || previous === statement);
        return { kind: "label", flag, isAt: kind === "arrival", path: moves ? path() : undefined };
      }
    }
  }
}

function offsetOf({ position }: ModelStep): number {
  return (position.inlinedAt ?? position.span).start;
}

function indexWritten({ writes }: ModelStep): number | undefined {
  const index = /\[(\d+)\]$/.exec(writes[0]?.variable ?? "");
  return index ? Number(index[1]) : undefined;
}
