/**
 * Holds any synchronous work to a deadline and a size of the process, without its help: the work runs as a script,
 * which the engine can end at any point. Node does that for time, and a watchdog thread for memory.
 *
 * That thread takes longer to start than many a stage takes to run. So a stage first runs without it, for as long as it
 * could not fill the memory that is left, and only one that outlasts this is started again, watched.
 *
 * Work that is ended runs no `finally` block. It must not leave anything half made that outlives it, such as a cache.
 */

import { paced } from "@c2pml/source";
import type { Script } from "node:vm";
import type { SearchOptions } from "../interface.ts";
import { Cutoff } from "./cutoff.ts";
import { addressRoom, collectGarbage, machineBytes, MEGABYTE } from "./system.ts";
import { ADDRESS_MARGIN, Watchdog } from "./watchdog.ts";

/** A search ends by itself at its limits, and may then have a run to show. So force comes a little later. */
const OVERTIME_MS = 250;
const OVERDRAFT = 1.05;
/** A limit that Node itself, or the program that uses the library, has used up still leaves room for a small run. */
const LEAST_ROOM = 48 * MEGABYTE;

/** The part of the heap's limit that only new objects may use. */
const YOUNG_BYTES = 48 * MEGABYTE;

/** More than the engine can allocate. */
const BYTES_PER_MS = MEGABYTE;
const [SHORTEST_TRIAL_MS, LONGEST_TRIAL_MS] = [100, 2000];
/** A run that has lasted this long does not notice the start of a thread. */
const LONG_RUN_MS = 600;

/** What the engine says of a string, an array or a table that cannot be as large as it is asked to be. */
const TOO_LARGE = /^Invalid (string|array|typed array|array buffer) length|maximum size exceeded|allocation failed/;

const TASK = Symbol.for("c2pml.task");
const slots = globalThis as { [TASK]?: () => void };
let script: Script | undefined;
let watchdog: Watchdog | undefined;
/** The size of the process after the last collection that was forced here. */
let collectedAt = 0;

/** In milliseconds. Unlike `performance`, this loads no module, which a short search would notice. */
export const now = (): number => 1000 * process.uptime();

export type Allowance = Pick<SearchOptions, "timeoutSeconds" | "maxMemoryBytes" | "ceilingBytes">;

export class Limits {
  readonly deadline: number;
  /** What the process can have, whatever it is allowed. */
  readonly machineBytes = machineBytes();
  readonly ceiling: number;
  /** Whether the last stage that ran out of memory met the limit of the engine's heap, and not `ceiling`. */
  metHeapLimit = false;
  private readonly started = now();

  constructor(
    { timeoutSeconds = Infinity, maxMemoryBytes = Infinity, ceilingBytes }: Allowance = {},
    deadline = Infinity,
  ) {
    this.deadline = Math.min(deadline, this.started + 1000 * timeoutSeconds);
    const allowed = Math.min(OVERDRAFT * maxMemoryBytes, 0.9 * this.machineBytes);
    this.ceiling = ceilingBytes ?? Math.max(allowed, sizeWithin(allowed) + LEAST_ROOM);
  }

  get secondsLeft(): number | undefined {
    return this.deadline === Infinity ? undefined : (this.deadline - now()) / 1000;
  }

  /** Runs a stage, which may be started twice. Throws a `Cutoff` if it meets a limit. */
  hold<Answer>(stage: () => Answer): Answer {
    const ceiling = this.stageCeiling();
    const trial = this.trial(ceiling - process.memoryUsage.rss());
    const tried = trial && this.run(stage, ceiling, trial);
    if (tried) return tried.answer;
    watchdog ??= new Watchdog();
    return this.run(stage, ceiling)!.answer;
  }

  /** Runs a part of a search, which cannot be started twice, and which counts its own tables. */
  holdOnce<Answer>(work: () => Answer): Answer {
    if (!this.trial(this.ceiling - process.memoryUsage.rss())) watchdog ??= new Watchdog();
    return this.run(work, this.ceiling)!.answer;
  }

  /** Runs a stage that calls `pace`, and so needs no force. */
  pace<Answer>(stage: () => Answer): Answer {
    const ceiling = this.stageCeiling();
    return paced(stage, () => {
      if (now() >= this.deadline) throw new Cutoff("time");
      if (process.memoryUsage.rss() > ceiling || addressRoom() < ADDRESS_MARGIN) throw this.tooLarge(ceiling);
    });
  }

  private tooLarge(ceiling: number): Cutoff {
    this.metHeapLimit = ceiling < this.ceiling && process.memoryUsage.rss() > ceiling;
    return new Cutoff("memory");
  }

  /** A stage fills the engine's heap, which has a limit of its own. */
  private stageCeiling(): number {
    const size = sizeWithin(this.ceiling);
    const heap = process.getBuiltinModule("node:v8").getHeapStatistics();
    const lasting = Math.max(heap.heap_size_limit - YOUNG_BYTES, heap.heap_size_limit / 2);
    return Math.min(this.ceiling, size - heap.total_physical_size + 0.75 * lasting);
  }

  /** For how long work may run unwatched, if at all. */
  private trial(room: number): number | undefined {
    if (watchdog || now() - this.started > LONG_RUN_MS) return undefined;
    const safe = Math.min(room, addressRoom() - ADDRESS_MARGIN) / BYTES_PER_MS;
    return safe < SHORTEST_TRIAL_MS ? undefined : Math.min(safe, LONGEST_TRIAL_MS);
  }

  /** Gives nothing if the work outlasts its trial. */
  private run<Answer>(work: () => Answer, ceiling: number, trial = Infinity): { answer: Answer } | undefined {
    if (slots[TASK]) return { answer: work() };
    const left = this.deadline + OVERTIME_MS - now();
    if (left <= 0) throw new Cutoff("time");
    const guard = watchdog?.isReady ? watchdog : undefined;
    const allowed = Math.ceil(Math.min(left, trial));
    let answer!: Answer;
    slots[TASK] = () => void (answer = guard ? guard.watch(ceiling, work) : work());
    try {
      script ??= new (process.getBuiltinModule("node:vm").Script)(`globalThis[Symbol.for("${TASK.description}")]()`);
      const timeout = allowed < 2 ** 31 ? allowed : undefined;
      script.runInThisContext({ timeout, breakOnSigint: guard !== undefined, displayErrors: false });
      return { answer };
    } catch (error) {
      const { code } = Object(error) as NodeJS.ErrnoException;
      if (guard?.release() || (error instanceof RangeError && TOO_LARGE.test(error.message)))
        throw this.tooLarge(ceiling);
      if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") return passOnInterrupt();
      if (code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
      if (trial < left) return undefined;
      throw new Cutoff("time");
    } finally {
      slots[TASK] = undefined;
    }
  }
}

/** The size of the process, without the garbage of earlier work if that would take much of `ceiling`. */
function sizeWithin(ceiling: number): number {
  const size = process.memoryUsage.rss();
  if (size < 0.7 * ceiling || size < collectedAt + LEAST_ROOM) {
    collectedAt = Math.min(collectedAt, size);
    return size;
  }
  collectGarbage();
  return (collectedAt = process.memoryUsage.rss());
}

/** The script took a Ctrl-C that was meant for the process. */
function passOnInterrupt(): never {
  if (!process.emit("SIGINT", "SIGINT")) process.kill(process.pid, "SIGINT");
  throw new Cutoff("interrupted");
}
