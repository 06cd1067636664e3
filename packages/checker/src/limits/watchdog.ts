/**
 * A thread that looks at the size of the process every few milliseconds while the main thread is busy, and stops that
 * with a SIGINT when it is too large. The signal is safe only while a script with `breakOnSigint` runs, so the two
 * threads race for one shared word: if the watchdog wins, the main thread stays in the script until the signal comes.
 */

import { addressLimits, addressRoom, MEGABYTE } from "./system.ts";

const [STATE, CEILING] = [0, 1];
const [STARTING, IDLE, WATCHING, BITING] = [0, 1, 2, 3];

/** The engine aborts if it cannot map a page, so this much of the address space is left to it. */
export const ADDRESS_MARGIN = 64 * MEGABYTE;
/** What a thread maps, most of it for the C library's allocator. */
const THREAD_ADDRESSES = 192 * MEGABYTE;
const LONGEST_START_MS = 300;

const SCRIPT = `
const { words, limits } = require("node:worker_threads").workerData;
const mapped = (size) => 1024 * require("node:fs").readFileSync("/proc/self/status", "latin1").split(size + ":")[1].match(/\\d+/)[0];
const isTooLarge = () =>
  process.memoryUsage.rss() > words[${CEILING}] * ${MEGABYTE} ||
  limits.some(([size, limit]) => mapped(size) > limit - ${ADDRESS_MARGIN});
Atomics.store(words, ${STATE}, ${IDLE});
Atomics.notify(words, ${STATE});
for (;;) {
  const state = Atomics.load(words, ${STATE});
  if (state !== ${WATCHING}) Atomics.wait(words, ${STATE}, state);
  else if (!isTooLarge()) Atomics.wait(words, ${STATE}, state, 5);
  else if (Atomics.compareExchange(words, ${STATE}, state, ${BITING}) === state) process.kill(process.pid, "SIGINT");
}`;

export class Watchdog {
  private readonly words = new Int32Array(new SharedArrayBuffer(8));

  /** Where there can be no such thread, or no such signal, it never becomes ready. */
  constructor() {
    const { Worker, isMainThread } = process.getBuiltinModule("node:worker_threads");
    if (!isMainThread || process.platform === "win32" || addressRoom() < THREAD_ADDRESSES) return;
    const workerData = { words: this.words, limits: addressLimits() };
    const resourceLimits = { codeRangeSizeMb: 4, maxYoungGenerationSizeMb: 1, stackSizeMb: 1 };
    try {
      new Worker(SCRIPT, { eval: true, execArgv: [], workerData, resourceLimits }).on("error", () => undefined).unref();
    } catch {
      return;
    }
    Atomics.wait(this.words, STATE, STARTING, LONGEST_START_MS);
  }

  get isReady(): boolean {
    return Atomics.load(this.words, STATE) !== STARTING;
  }

  /** To be called inside the script. */
  watch<Answer>(ceilingBytes: number, work: () => Answer): Answer {
    const { words } = this;
    Atomics.store(words, CEILING, Math.min(ceilingBytes / MEGABYTE, 2 ** 31 - 1));
    Atomics.store(words, STATE, WATCHING);
    Atomics.notify(words, STATE);
    try {
      return work();
    } finally {
      while (Atomics.compareExchange(words, STATE, WATCHING, IDLE) === BITING) Atomics.wait(words, STATE, BITING, 10);
    }
  }

  /** To be called after the script, however it ended. Gives whether the process was too large. */
  release(): boolean {
    return Atomics.exchange(this.words, STATE, IDLE) === BITING;
  }
}
