/**
 * What the library is asked. An option has one name everywhere: `memoryModel` here and in `c2pml.json` is
 * `--memory-model` on the command line.
 */

import type { ViolationKind } from "@c2pml/report";

/** A path, or a text that stands for the file at that path. A name that ends in `.pml` is Promela; others are C. */
export type Source = string | { readonly path: string; readonly text: string };

export type CheckName = "uninit" | "races" | "leaks" | "overflow" | "livelock";

/** Checks of a harness that `all` leaves out, since many a right structure makes no such promise. */
type GuaranteeName = "lock-freedom" | "obstruction-freedom";

/** How the files are read. */
export interface InputOptions {
  /** `-D`: `NAME` or `NAME=VALUE`. */
  readonly define?: readonly string[];
  /** `-U`. It applies before `define`, so it serves to remove predefined macros. */
  readonly undefine?: readonly string[];
  /** `-I`. */
  readonly include?: readonly string[];
  /** `-idirafter`: searched after the bundled headers. */
  readonly idirafter?: readonly string[];
  /** Read the system's headers of the C library, in place of the bundled ones. */
  readonly systemHeaders?: boolean;
  /** A `compile_commands.json`, or its folder, whose flags for each file are followed. */
  readonly compileCommands?: string;
  /** The language of the sources, whatever their names. */
  readonly language?: "c" | "promela";
}

/** What the model of a C program is like. */
export interface ModelingOptions extends InputOptions {
  /** The calls to test, such as `EE|DD`. Without it the program starts at `main`. */
  readonly harness?: string;
  /** The function behind each letter of the harness. */
  readonly op?: Readonly<Record<string, string>>;
  /** The function that sets up the data structure. */
  readonly init?: string;
  readonly spec?: "queue" | "stack" | "set" | "sequential" | "none";
  /** A C file with a sequential implementation of the same functions, to take as the specification. */
  readonly reference?: string;
  /** A function that runs after the last call of every run, and asserts what it likes. */
  readonly invariant?: string;
  /** Among all harnesses up to a size: the letters of each of these strings stay in one thread. */
  readonly serial?: readonly string[];
  readonly calls?: "process" | "inline";
  readonly atomicity?: "access" | "statement";
  /** Calls to these functions start threads. */
  readonly async?: readonly string[];
  /** The search includes failures of these, and of their kin. */
  readonly fail?: readonly ("malloc" | "pthread_create" | "mmap")[];
  readonly free?: "checked" | "reuse" | "gc";
  readonly memoryModel?: "sc" | "tso" | "pso" | "c11";
  /** With `relaxed`, `volatile` accesses are relaxed atomics. */
  readonly volatile?: "plain" | "relaxed";
  /** Checks to add to those that are always on. */
  readonly check?: readonly (CheckName | GuaranteeName | "all")[];
  /** Checks to leave off. Only `uninit` is on unless asked for. */
  readonly noCheck?: readonly (CheckName | "all")[];
  /** A formula in SPIN's syntax or, for Promela, the name of a claim. */
  readonly ltl?: string;
  /** The reductions to leave off. `["all"]` is `-O0`. */
  readonly without?: readonly string[];
  /** The size past which no heap, stack or store buffer of the model grows. */
  readonly maxBound?: number;
}

/** How the model is searched. The limits hold for a whole verification, however often it starts again. */
export interface SearchingOptions {
  /** Weak fairness: a thread that can always run does run. */
  readonly fair?: boolean;
  /** For Promela: ignore the model's `ltl` and `never` blocks. */
  readonly noClaims?: boolean;
  readonly engine?: "builtin" | "spin";
  readonly threads?: number;
  /** Bytes, or a size such as `512M`. */
  readonly maxMemory?: number | string;
  readonly maxStates?: number;
  /** Search only the runs with up to so many switches away from a thread that could go on. */
  readonly preemptions?: number;
  /** Seconds. */
  readonly timeout?: number;
  /** A lossy search, which can find a violation but never verifies. */
  readonly bitstate?: boolean;
  /** This many differently seeded lossy searches. */
  readonly swarm?: number;
  readonly seed?: number;
  /** `I/N`: do only the I-th of N parts of a swarm or a suite, from 1. `merge` joins the results. */
  readonly shard?: string;
  /** After a violation under `tso` or `pso`, look for the fewest lines where a fence mends it. */
  readonly suggestFences?: boolean;
  /** Under `c11`, look for the weakest orders that mend a violation, or with which the program is still verified. */
  readonly suggestOrders?: boolean;
}

/** The options that a project file can hold. */
export interface CheckOptions extends ModelingOptions, SearchingOptions {}

export interface Progress {
  /** What is under way: a check's name, a claim, a trial of fences. Empty when there is only one thing to do. */
  readonly task: string;
  readonly states: number;
  readonly transitions: number;
  readonly seconds: number;
  readonly memoryBytes: number;
}

export interface Control {
  /** Aborting ends the work soon, and makes a verdict `inconclusive`. */
  readonly signal?: AbortSignal;
  /** Called a few times a second during a long search. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface VerifyOptions extends CheckOptions, Control {}

export interface TranslateOptions extends ModelingOptions, Control {
  /** `ir` gives the core that the C was lowered to, instead of Promela, and `after:PASS` the core as that pass leaves it. */
  readonly emit?: "promela" | "ir" | `after:${string}`;
}

export interface SimulateOptions extends ModelingOptions, Pick<SearchingOptions, "seed" | "timeout">, Control {
  readonly maxSteps?: number;
  /** Receives what the program prints, as it does so. Without it, the result holds the output. */
  readonly onOutput?: (bytes: Uint8Array, stream: "stdout" | "stderr") => void;
}

/** One verification among several. */
export interface Check {
  readonly name: string;
  readonly sources: readonly Source[];
  readonly options?: CheckOptions;
  /** The verdict that makes this check pass; `verified` by default. */
  readonly expect?: "verified" | "violated";
  /** With `expect: "violated"`, the kind of violation. */
  readonly kind?: ViolationKind;
}
