/**
 * The worker threads of a breadth-first search. Each compiles the model for itself and then waits on one shared word,
 * in which the main thread puts a job and the worker says that it is done. A worker that is not ready yet is left out.
 */

import type { Model } from "@c2pml/promela";
import { existsSync } from "node:fs";
import type { MessagePort, Worker } from "node:worker_threads";
import { planSearch, type Question } from "../analysis/plan.ts";
import type { Machine } from "../compile/machine.ts";
import { Cutoff } from "../limits/cutoff.ts";
import { levelStore } from "./antichains.ts";
import { sharedWords, type SharedWords } from "./arena.ts";
import type { SharedSets } from "./sets.ts";
import { Space } from "./space.ts";
import type { SharedStore } from "./store.ts";
import { Sweeper } from "./sweeper.ts";

/** What one more engine and its copy of the model add to the process. */
export const WORKER_BYTES = 24 << 20;

/** Loaded when needed, since most searches are too short for threads. */
const threads = (): typeof import("node:worker_threads") => process.getBuiltinModule("node:worker_threads");

const Signal = { starting: 0, idle: 1, sweep: 2, rehash: 3, report: 4, crashed: 5 } as const;

interface Assignment {
  readonly model: Model;
  readonly question: Question;
  readonly registry: SharedWords;
  readonly sets?: SharedSets;
  readonly board: SharedWords;
}

export interface WorkerData extends Assignment {
  readonly signal: SharedWords;
  /** Where the worker leaves its machine's flags. */
  readonly flags: Uint8Array;
  /** The store comes this way whenever it has grown, and the error goes back if the worker crashes. */
  readonly port: MessagePort;
}

/** What a machine has noted during a search: the statements that were reached, and the watches that held. */
function flagsOf({ bytes, coverage, watchFlags }: Machine): Uint8Array[] {
  return [coverage!.flags(bytes), watchFlags];
}

export class Crew {
  private readonly members: { readonly worker: Worker; readonly signal: SharedWords; readonly port: MessagePort }[] =
    [];
  private readonly flags: Uint8Array;

  constructor(
    private readonly assignment: Assignment,
    machine: Machine,
  ) {
    this.flags = new Uint8Array(new SharedArrayBuffer(flagsOf(machine).reduce((size, { length }) => size + length, 0)));
  }

  get size(): number {
    return this.members.length;
  }

  /** Gives false where the code runs unbundled, without a `worker.js` beside it. */
  hire(store: SharedStore): boolean {
    const script = new URL("./worker.js", import.meta.url);
    if (!existsSync(script)) return false;
    const { MessageChannel, Worker } = threads();
    const { port1: port, port2 } = new MessageChannel();
    const signal = sharedWords(1);
    const workerData: WorkerData = { ...this.assignment, signal, flags: this.flags, port: port2 };
    const worker = new Worker(script, { workerData, transferList: [port2], execArgv: [] });
    // A worker that cannot start never takes a job, and the others do without it.
    worker.on("error", () => undefined);
    port.postMessage(store);
    this.members.push({ worker, signal, port });
    return true;
  }

  /** For each time that the store has grown. */
  announce(store: SharedStore): void {
    for (const { port } of this.members) port.postMessage(store);
  }

  /** Gives how many workers were ready for the job. */
  begin(job: "sweep" | "rehash" | "report"): number {
    const ready = this.members.filter(
      ({ signal }) => Atomics.compareExchange(signal, 0, Signal.idle, Signal[job]) === Signal.idle,
    );
    for (const { signal } of ready) Atomics.notify(signal, 0);
    return ready.length;
  }

  finish(): void {
    for (const { signal, port } of this.members) {
      for (let now = Atomics.load(signal, 0); now > Signal.idle; now = Atomics.load(signal, 0)) {
        if (now === Signal.crashed)
          throw (threads().receiveMessageOnPort(port)?.message as Error | undefined) ?? new Cutoff("memory");
        Atomics.wait(signal, 0, now);
      }
    }
  }

  /** Adds what the workers' machines have noted to this one. */
  gatherFlags(machine: Machine): void {
    this.begin("report");
    this.finish();
    let at = 0;
    for (const part of flagsOf(machine))
      for (let index = 0; index < part.length; index++) part[index] |= this.flags[at++];
  }

  async dismiss(): Promise<void> {
    for (const { port } of this.members) port.close();
    await Promise.all(this.members.map(({ worker }) => worker.terminate()));
  }
}

/** The life of a worker, which ends when it is terminated. */
export function serve({ model, question, registry, sets, board, signal, flags, port }: WorkerData): void {
  const space = new Space(planSearch(model, question), registry, sets);
  const store = levelStore({ bytes: 0, maxStates: 0 }, space, board);
  const sweeper = new Sweeper(space, store, board);
  const { receiveMessageOnPort } = threads();
  const report = (): void => {
    let at = 0;
    for (const part of flagsOf(space.machine)) for (const flag of part) Atomics.or(flags, at++, flag);
  };
  try {
    for (;;) {
      Atomics.store(signal, 0, Signal.idle);
      Atomics.notify(signal, 0);
      while (Atomics.load(signal, 0) === Signal.idle) Atomics.wait(signal, 0, Signal.idle);
      for (let news = receiveMessageOnPort(port); news; news = receiveMessageOnPort(port))
        store.attach(news.message as SharedStore);
      if (signal[0] === Signal.sweep) sweeper.sweep();
      else if (signal[0] === Signal.rehash) sweeper.rehash();
      else report();
    }
  } catch (error) {
    if (!(error instanceof Cutoff)) port.postMessage(error);
    Atomics.store(signal, 0, Signal.crashed);
    Atomics.notify(signal, 0);
  }
}
