/**
 * Every option of a check, described once. The command line's flags and help, the project file's schema and the
 * library's refusal of bad options all come from this table.
 */

import { fail } from "@c2pml/source";
import type { CheckOptions } from "../options.ts";
import * as values from "./values.ts";

export interface Setting {
  /** As commander takes them. */
  readonly flags: string;
  readonly kind: values.ValueKind;
  readonly group: "Input" | "Harness" | "Model" | "Properties" | "Search";
  readonly description: string;
  /** The value names files, which a project file gives relative to itself. */
  readonly paths?: true;
}

export type SettingName = keyof CheckOptions;

export const CHECKS = ["uninit", "races", "leaks", "overflow", "livelock"] as const;

/** The weaker first. */
export const GUARANTEES = ["obstruction-freedom", "lock-freedom"] as const;

const checks = values.listOf(values.choice(...CHECKS, "all"), { commas: true });
const names = values.listOf(values.name, { commas: true });
const folders = values.listOf(values.text);

export const SETTINGS: Readonly<Record<SettingName, Setting>> = {
  include: {
    flags: "-I <dir>",
    kind: folders,
    group: "Input",
    description: "search this folder for headers",
    paths: true,
  },
  idirafter: {
    flags: "--idirafter <dir>",
    kind: folders,
    group: "Input",
    description: "search this folder after the bundled headers",
    paths: true,
  },
  systemHeaders: {
    flags: "--system-headers",
    kind: values.flag,
    group: "Input",
    description: "read the headers in /usr/include, not the bundled ones",
  },
  define: {
    flags: "-D <name[=value]>",
    kind: values.listOf(values.matching(/^[A-Za-z_$][\w$]*(\([^)]*\))?(=|$)/, "NAME or NAME=VALUE")),
    group: "Input",
    description: "define a macro",
  },
  undefine: { flags: "-U <name>", kind: values.listOf(values.name), group: "Input", description: "remove a macro" },
  compileCommands: {
    flags: "-p, --compile-commands <path>",
    kind: values.text,
    group: "Input",
    description: "follow the flags of a compile_commands.json",
    paths: true,
  },
  language: {
    flags: "-x, --language <name>",
    kind: values.choice("c", "promela"),
    group: "Input",
    description: "c or promela, whatever the files are called",
  },
  harness: {
    flags: "--harness <calls>",
    kind: values.text,
    group: "Harness",
    description: 'the calls to test in place of main, such as "EE|DD"',
  },
  op: {
    flags: "--op <letter=function>",
    kind: values.bindings,
    group: "Harness",
    description: "bind a letter; by default E is enqueue and D is dequeue",
  },
  init: {
    flags: "--init <function>",
    kind: values.text,
    group: "Harness",
    description: 'the function that sets up the structure: stack_init, or "ring_init(4)"',
  },
  spec: {
    flags: "--spec <name>",
    kind: values.choice("queue", "stack", "set", "sequential", "none"),
    group: "Harness",
    description: "what the calls must behave as: queue, stack, set, sequential or none",
  },
  reference: {
    flags: "--reference <file>",
    kind: values.text,
    group: "Harness",
    description: "your own sequential implementation, as the specification",
    paths: true,
  },
  invariant: {
    flags: "--invariant <function>",
    kind: values.name,
    group: "Harness",
    description: "run this function after the last call",
  },
  serial: {
    flags: "--serial <letters>",
    kind: values.listOf(values.matching(/^[A-Za-z]+$/, "letters, such as PO")),
    group: "Harness",
    description: "with --harness-all, keep these letters in one thread",
  },
  memoryModel: {
    flags: "--memory-model <name>",
    kind: values.choice("sc", "tso", "pso", "c11"),
    group: "Model",
    description: "sc (default), tso, pso or c11 (the orders as C defines them)",
  },
  volatile: {
    flags: "--volatile <mode>",
    kind: values.choice("plain", "relaxed"),
    group: "Model",
    description: "plain (default), or relaxed: volatile accesses are relaxed atomics",
  },
  free: {
    flags: "--free <mode>",
    kind: values.choice("checked", "reuse", "gc"),
    group: "Model",
    description: "checked (default), reuse (shows ABA) or gc",
  },
  calls: {
    flags: "--calls <mode>",
    kind: values.choice("process", "inline"),
    group: "Model",
    description: "process (default of translate) or inline (default of verify)",
  },
  atomicity: {
    flags: "--atomicity <step>",
    kind: values.choice("access", "statement"),
    group: "Model",
    description: "one step is an access (default), or a statement, which can hide bugs",
  },
  async: { flags: "--async <f,g>", kind: names, group: "Model", description: "calls to these functions start threads" },
  fail: {
    flags: "--fail <names>",
    kind: values.listOf(values.choice("malloc", "pthread_create", "mmap"), { commas: true }),
    group: "Model",
    description: "let these fail: malloc, pthread_create, mmap",
  },
  without: { flags: "--without <names>", kind: names, group: "Model", description: "leave these reductions off" },
  maxBound: {
    flags: "--max-bound <n>",
    kind: values.integer(1),
    group: "Model",
    description: "grow no heap, stack or store buffer of the model past this size",
  },
  check: {
    flags: "--check <names>",
    kind: values.listOf(values.choice(...CHECKS, "all", ...GUARANTEES), { commas: true }),
    group: "Properties",
    description: "also check races, leaks, overflow, livelock, or all; lock-freedom, obstruction-freedom",
  },
  noCheck: {
    flags: "--no-check <names>",
    kind: checks,
    group: "Properties",
    description: "leave a check off; only uninit is on by default",
  },
  ltl: {
    flags: "--ltl <formula>",
    kind: values.text,
    group: "Properties",
    description: "a temporal property, or the name of a claim in a .pml file",
  },
  fair: {
    flags: "--fair",
    kind: values.flag,
    group: "Search",
    description: "weak fairness: a thread that can always run does run",
  },
  noClaims: {
    flags: "--no-claims",
    kind: values.flag,
    group: "Search",
    description: "ignore the ltl and never blocks of a .pml file",
  },
  engine: {
    flags: "--engine <name>",
    kind: values.choice("builtin", "spin"),
    group: "Search",
    description: "builtin (default), or spin for the installed SPIN",
  },
  threads: {
    flags: "--threads <n>",
    kind: values.integer(1, 1024),
    group: "Search",
    description: "search on this many threads",
  },
  maxMemory: {
    flags: "--max-memory <size>",
    kind: values.size,
    group: "Search",
    description: "give up at this much memory, such as 512M or 4G",
  },
  maxStates: {
    flags: "--max-states <n>",
    kind: values.integer(1),
    group: "Search",
    description: "give up a search at this many states",
  },
  preemptions: {
    flags: "--preemptions <n>",
    kind: values.integer(0),
    group: "Search",
    description: "search only the runs with up to this many preemptions",
  },
  timeout: {
    flags: "--timeout <seconds>",
    kind: values.seconds,
    group: "Search",
    description: "give up after this time",
  },
  bitstate: {
    flags: "--bitstate",
    kind: values.flag,
    group: "Search",
    description: "a lossy search in little memory, which never verifies",
  },
  swarm: {
    flags: "--swarm <n>",
    kind: values.integer(1, 1_000_000),
    group: "Search",
    description: "run this many differently seeded lossy searches",
  },
  seed: {
    flags: "--seed <n>",
    kind: values.integer(0, 2 ** 32 - 1),
    group: "Search",
    description: "varies the order in which threads are tried",
  },
  shard: {
    flags: "--shard <i/n>",
    kind: values.shard,
    group: "Search",
    description: "do only this part of a swarm or of a list of checks",
  },
  suggestFences: {
    flags: "--suggest-fences",
    kind: values.flag,
    group: "Search",
    description: "find the lines where a fence mends a violation under tso or pso",
  },
  suggestOrders: {
    flags: "--suggest-orders",
    kind: values.flag,
    group: "Search",
    description: "under c11, find the weakest memory orders that verify",
  },
};

export const SETTING_NAMES = Object.keys(SETTINGS) as readonly SettingName[];

export function namesIn(...groups: readonly Setting["group"][]): SettingName[] {
  return SETTING_NAMES.filter((name) => groups.includes(SETTINGS[name].group));
}

/** How a message names the option: `--memory-model`, `-I`. */
export function flagOf(name: SettingName): string {
  return SETTINGS[name].flags.replace(/^-\w, | .*$/g, "");
}

/**
 * Refuses a value of the wrong kind, and a name that is no option: a caller without types who misspells `memoryModel`
 * must not be told that the program is verified. `others` are the names that this entry point takes besides.
 */
export function validate(options: object, others: readonly string[] = []): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || name === "signal" || name === "onProgress" || others.includes(name)) continue;
    if (!Object.hasOwn(SETTINGS, name)) fail(undefined, `there is no option "${name}"`);
    const { kind } = SETTINGS[name as SettingName];
    if (!kind.accepts(value)) fail(undefined, `the option "${name}" must be ${kind.expected}`);
  }
}
