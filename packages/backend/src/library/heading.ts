/** The comments that tell a reader how to use a library model: how to call it, and what its monitor checks. */

import { isFloating } from "@c2pml/ir";
import type { Form, Heap } from "./heaps.ts";
import type { Signature } from "./lower.ts";

export interface Described {
  readonly functions: readonly {
    readonly name: string;
    readonly parameters: readonly string[];
    readonly signature: Signature;
  }[];
  /** The allocator and the array of each heap that a driver makes objects in. */
  readonly heaps: readonly { readonly heap: Heap; readonly maker: string }[];
  readonly numbersThreads: boolean;
  readonly hasOneLayout: boolean;
  readonly leftOut: readonly string[];
}

function pointee(form: Form): string | undefined {
  return typeof form === "object" ? `a slot of ${form.name}_mem` : form === "address" ? "an address" : undefined;
}

export function heading({ functions, heaps, numbersThreads, hasOneLayout, leftOut }: Described): string {
  const rows = [
    ["chan reply = [0] of { int };", "one for each calling process"],
    ...heaps.map(({ heap: { name, elements }, maker }) => [
      `${maker}(p);`,
      `a zeroed ${name}${elements ? ` with ${elements.length.name} elements` : ""}; read it as ${name}_mem[p]`,
    ]),
    ...functions.map(({ name, parameters, signature }) => {
      const { resultWords } = signature;
      const words = [
        "result",
        ...(resultWords === 2 ? ["result_high"] : ["result_word1", "result_word2", "result_word3"]),
      ];
      const receives = resultWords === 0 ? ["_"] : words.slice(0, resultWords);
      const kind = pointee(signature.result);
      return [
        `run ${name}(${["reply", ...parameters].join(", ")});`,
        receives.map((word) => `reply ? ${word}`).join("; ") + (kind ? ` (${kind})` : ""),
      ];
    }),
  ];
  const parameters = functions.flatMap(({ signature }) => signature.parameters);
  const targets = parameters.map(({ local: { type } }) => (type.kind === "pointer" ? type.target.kind : undefined));
  const notes = [
    parameters.some(({ local: { type } }) => type.kind === "integer" && type.bits > 32) &&
      "A number of more than 32 bits is passed as several ints, the lowest first.",
    (parameters.some(({ local }) => isFloating(local.type)) ||
      functions.some(({ signature }) => signature.givesFloating)) &&
      "A floating-point value is passed as its bits.",
    parameters.some(({ form, heap }, at) => form === "address" && !heap && targets[at] !== "function") &&
      "A void pointer is any int. One that the library follows is TYPE_address(p), or what it returned itself.",
    targets.includes("function") &&
      "A pointer to a function is 0 or a NAME_FUNCTION below. For another, translate its C with the library.",
    numbersThreads && "A thread is known by its reply channel, so start all calling processes before any of them ends.",
    hasOneLayout && "The bits of an address decide something, and this model has only one layout of memory.",
    leftOut.length > 0 && `Left out, because they cannot be modelled: ${leftOut.join(", ")}.`,
  ].filter((note) => note !== false);
  const width = Math.min(Math.max(...rows.map(([use]) => use.length)), 60);
  return [
    `${OPENING}: include it in a model that calls it.`,
    "",
    ...rows.map(([use, meaning]) => `  ${use.padEnd(width)}  ${meaning}`),
    ...(notes.length > 0 ? ["", ...notes] : []),
  ].join("\n");
}

const OPENING = "Generated from C by c2pml. This is a library";

export function monitorComment(monitor: "tabled" | "computed" | undefined): string {
  const start = "The harness. It calls the library as any driver does, so a result that was never written reads as 0.";
  if (!monitor) return start;
  const checks = [
    "The monitor checks linearizability: the results so far must be those of the same calls made one at a time, in",
    "some order that keeps each call after those that returned before it began.",
  ];
  const reading =
    monitor === "tabled"
      ? [
          "It is an automaton whose events are the start of a thread's next call, and its return with a given result.",
          "monitor_state is where the row of the present state starts in monitor_table, so the entry for an event is",
          "monitor_table[monitor_state + event]. If the event can be explained, the low bits of the entry repeat its number",
          "and the bits above them are the next state. Rows overlap, so any other entry fails the assertion.",
        ]
      : ["It keeps the set of orders that can still explain them, and an assertion fails when none is left."];
  return [start, "", ...checks, ...reading].join("\n");
}
