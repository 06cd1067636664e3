/** Litmus tests with the orders of C11: what they are, a short way to write one, and the same in C. */

import type { Order } from "./axioms.ts";

export interface Instruction {
  /** A `spin` loads until it gets something other than 0. */
  readonly kind: "load" | "store" | "fence" | "exchange" | "add" | "cas" | "spin";
  readonly order: Order;
  readonly location: number;
  /** What it writes or adds, never 0. */
  readonly value: number;
  /** Of a `cas`. */
  readonly expected?: number;
  readonly failure?: Order;
  readonly isWeak?: boolean;
  /** What it reads is part of the outcome. */
  readonly isObserved?: boolean;
  /** It runs only if an earlier instruction of its thread read that much. */
  readonly guard?: { readonly index: number; readonly atLeast: number };
}

export interface Litmus {
  readonly threads: readonly (readonly Instruction[])[];
  /** Whether the last value of each is part of the outcome. */
  readonly locations: readonly { readonly isObserved: boolean }[];
  /** How the locations are declared. */
  readonly shape: "globals" | "array" | "heap";
}

const NAMES = "xyzw";

/**
 * Reads `store x 1 release; fence seq_cst | spin x acquire; if load y plain`. A `cas x 1 acq_rel relaxed` expects 0, and
 * `if` asks that the thread's last read gave more than 0. The outcome is all that is read, and then the locations named.
 */
export function parseLitmus(text: string, observed = ""): Litmus {
  const threads = text.split("|").map((thread) => {
    let lastRead = 0;
    return thread.split(";").map((line, index): Instruction => {
      const words = line.trim().split(/\s+/);
      const guard = words[0] === "if" && words.shift() ? { index: lastRead, atLeast: 1 } : undefined;
      const kind = words.shift() as Instruction["kind"];
      const location = kind === "fence" ? 0 : NAMES.indexOf(words.shift()!);
      const value = /\d/.test(words[0]) ? Number(words.shift()) : 1;
      const [order, failure] = words as Order[];
      const isObserved = kind !== "store" && kind !== "fence";
      if (isObserved) lastRead = index;
      return { kind, order, location, value, expected: 0, failure, isObserved, guard };
    });
  });
  return { threads, locations: [...NAMES].map((name) => ({ isObserved: observed.includes(name) })), shape: "globals" };
}

/**
 * The program in C. It returns from a line of its own for each of the outcomes, and fails on any other. Those lines, and
 * that of each instruction, end in a comment with its name.
 */
export function litmusSource({ threads, locations, shape }: Litmus, outcomes: readonly string[]): string {
  const fields = locations.map((_, at) => NAMES[at]);
  const places = fields.map((name, at) => ({ globals: name, array: `cells[${at}]`, heap: `shared->${name}` })[shape]);
  const registersOf = (thread: number): string[] =>
    threads[thread].flatMap(({ isObserved }, index) => (isObserved ? [`r${thread}${index}`] : []));
  const registers = threads.flatMap((_, thread) => registersOf(thread));
  const observed = [...registers.map((name) => `seen_${name}`), ...places.filter((_, at) => locations[at].isObserved)];
  const condition = (outcome: string): string =>
    observed.map((_, at) => `(v${at} == ${outcome.split(",")[at]})`).join(" & ") || "1";
  return [
    "#include <assert.h>\n#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>",
    {
      globals: `int ${fields};`,
      array: `int cells[${fields.length}];`,
      heap: `struct block { int ${fields}; } *block;`,
    }[shape],
    `int ${["matched", ...registers.map((name) => `seen_${name}`)]};`,
    ...threads.flatMap((instructions, thread) => [
      `void *thread${thread}(void *unused) {`,
      // Each load of the global would be an event on another location, which `psc` takes note of.
      ...(shape === "heap" ? ["  struct block *shared = block;"] : []),
      `  int ${instructions.map((_, index) => `r${thread}${index} = 0`)};`,
      ...instructions.map((instruction, index) => {
        const { guard, location } = instruction;
        const text = statement(instruction, places[location], `r${thread}${index}`);
        return `  ${guard ? `if (r${thread}${guard.index} >= ${guard.atLeast}) { ${text} }` : text} // ${thread}.${index}`;
      }),
      ...registersOf(thread).map((name) => `  seen_${name} = ${name};`),
      "  return NULL;\n}",
    ]),
    `int main(void) {\n  pthread_t threads[${threads.length}];`,
    ...(shape === "heap" ? ["  struct block *shared = block = calloc(1, sizeof *shared);"] : []),
    ...threads.map((_, at) => `  pthread_create(&threads[${at}], NULL, thread${at}, NULL);`),
    ...threads.map((_, at) => `  pthread_join(threads[${at}], NULL);`),
    ...observed.map((place, at) => `  int v${at} = ${place};`),
    ...outcomes.map(
      (outcome) => `  if (${condition(outcome)})\n    { matched = 1; puts("seen"); return 0; } // ${outcome}`,
    ),
    "  assert(0);\n}\n",
  ].join("\n");
}

function statement(instruction: Instruction, place: string, register: string): string {
  const { kind, order, value, expected, failure, isWeak } = instruction;
  const spelled = (name: Order): string => `__ATOMIC_${name.toUpperCase()}`;
  const load = order === "plain" ? place : `__atomic_load_n(&${place}, ${spelled(order)})`;
  switch (kind) {
    case "load":
      return `${register} = ${load};`;
    case "spin":
      return `while (!(${register} = ${load})) {}`;
    case "store":
      return order === "plain" ? `${place} = ${value};` : `__atomic_store_n(&${place}, ${value}, ${spelled(order)});`;
    case "fence":
      return `__atomic_thread_fence(${spelled(order)});`;
    case "exchange":
      return `${register} = __atomic_exchange_n(&${place}, ${value}, ${spelled(order)});`;
    case "add":
      return `${register} = __atomic_fetch_add(&${place}, ${value}, ${spelled(order)});`;
    case "cas": {
      const rest = `${value}, ${Number(!!isWeak)}, ${spelled(order)}, ${spelled(failure!)}`;
      return `${register} = ${expected}; __atomic_compare_exchange_n(&${place}, &${register}, ${rest});`;
    }
  }
}
