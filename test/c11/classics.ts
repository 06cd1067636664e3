/** The well-known litmus tests, each with the outcome that it asks about. The answers are model-labelled. */

import type { Model } from "./oracle.ts";

interface Classic {
  readonly name: string;
  readonly text: string;
  /** The locations whose last values end the outcome. */
  readonly observed?: string;
  readonly outcome: string;
  /** The strongest model that allows the outcome, if any does. */
  readonly allowedBy?: Model;
  readonly races?: readonly string[];
}

const passing = (store: string, load: string, data = "relaxed"): string =>
  `store x 1 ${data}; ${store} | ${load}; ${data === "plain" ? "if " : ""}load x ${data}`;
const buffering = (store: string, load: string, between = ""): string =>
  `store x 1 ${store}; ${between} load y ${load} | store y 1 ${store}; ${between} load x ${load}`;
const independent = (store: string, load: string, between = ""): string =>
  `store x 1 ${store} | store y 1 ${store} | load x ${load}; ${between} load y ${load} | load y ${load}; ${between} load x ${load}`;
const crossed = (order: string): string =>
  `store x 1 ${order}; store y 2 ${order} | store y 1 ${order}; store x 2 ${order}`;

const rows: [name: string, text: string, outcome: string, allowedBy?: Model, more?: Partial<Classic>][] = [
  ["MP, relaxed", passing("store y 1 relaxed", "load y relaxed"), "1,0", "c11"],
  ["MP, release alone", passing("store y 1 release", "load y relaxed"), "1,0", "c11"],
  ["MP, acquire alone", passing("store y 1 relaxed", "load y acquire"), "1,0", "c11"],
  ["MP, release and acquire", passing("store y 1 release", "load y acquire"), "1,0"],
  ["MP, fences", passing("fence release; store y 1 relaxed", "load y relaxed; fence acquire"), "1,0"],
  ["MP, swapped fences", passing("fence acquire; store y 1 relaxed", "load y relaxed; fence release"), "1,0", "c11"],
  ["MP, plain data", passing("store y 1 release", "spin y acquire", "plain"), "1,0"],
  ["MP, a race", passing("store y 1 release", "load y relaxed", "plain"), "1,1", "sc", { races: ["0.0 and 1.1"] }],
  ["MP, a failed CAS that acquires", passing("store y 1 release", "cas y 2 relaxed acquire"), "1,0"],
  ["MP, a failed CAS that does not", passing("store y 1 release", "cas y 2 acq_rel relaxed"), "1,0", "c11"],
  ["a release sequence", passing("store y 1 release | add y 1 relaxed", "load y acquire"), "1,2,0"],
  ["its end at a store", passing("store y 1 release; store y 2 relaxed", "load y acquire"), "2,0", "c11"],
  ["SB, release and acquire", buffering("release", "acquire"), "0,0", "tso"],
  ["SB, seq_cst", buffering("seq_cst", "seq_cst"), "0,0"],
  ["SB, seq_cst stores alone", buffering("seq_cst", "acquire"), "0,0", "c11"],
  ["SB, seq_cst fences", buffering("relaxed", "relaxed", "fence seq_cst;"), "0,0"],
  ["SB, acq_rel fences", buffering("relaxed", "relaxed", "fence acq_rel;"), "0,0", "tso"],
  ["LB", "load x relaxed; store y 1 relaxed | load y relaxed; store x 1 relaxed", "1,1"],
  ["IRIW, release and acquire", independent("release", "acquire"), "1,0,1,0", "c11"],
  ["IRIW, seq_cst", independent("seq_cst", "seq_cst"), "1,0,1,0"],
  ["IRIW, seq_cst fences", independent("relaxed", "relaxed", "fence seq_cst;"), "1,0,1,0"],
  [
    "IRIW, the first loads acquire",
    "store x 1 seq_cst | store y 1 seq_cst | load x acquire; load y seq_cst | load y acquire; load x seq_cst",
    "1,0,1,0",
    "c11",
  ],
  ["WRC", "store x 1 relaxed | load x relaxed; store y 1 release | load y acquire; load x relaxed", "1,1,0"],
  [
    "RWC, seq_cst fences",
    "store x 1 relaxed | load x relaxed; fence seq_cst; load y relaxed | store y 1 relaxed; fence seq_cst; load x relaxed",
    "1,0,0",
  ],
  [
    "W+RWC",
    "store x 1 relaxed; store z 1 release | load z acquire; fence seq_cst; load y relaxed | store y 1 relaxed; fence seq_cst; load x relaxed",
    "1,0,0",
  ],
  [
    "Z6.U",
    "store x 1 seq_cst; store y 1 release | add y 1 seq_cst; load y relaxed | store y 3 seq_cst; load x seq_cst",
    "1,3,0",
    "c11",
  ],
  [
    "WWmerge",
    "load x acquire; load y seq_cst | store x 1 seq_cst; store x 2 seq_cst | store y 1 seq_cst; load x seq_cst",
    "2,0,0",
    "c11",
  ],
  [
    "seq_cst around a release and acquire",
    "store x 1 seq_cst; store z 1 release | load z acquire; load y seq_cst | store y 1 seq_cst; load x seq_cst",
    "1,0,0",
  ],
  [
    "seq_cst around a relaxed flag",
    "store x 1 seq_cst; store z 1 relaxed | load z acquire; load y seq_cst | store y 1 seq_cst; load x seq_cst",
    "1,0,0",
    "c11",
  ],
  [
    "seq_cst fences around a relay",
    "store x 1 relaxed; fence seq_cst; store y 1 relaxed | load y relaxed; store z 1 relaxed | load z relaxed; fence seq_cst; load x relaxed",
    "1,1,0",
    "c11",
  ],
  ["2+2W, release", crossed("release"), "1,1", "c11", { observed: "xy" }],
  ["2+2W, seq_cst", crossed("seq_cst"), "1,1", undefined, { observed: "xy" }],
  ["CoRR", "store x 1 relaxed | load x relaxed; load x relaxed", "1,0"],
  ["CoWR", "store x 1 relaxed; load x relaxed | store x 2 relaxed", "2,1", undefined, { observed: "x" }],
  ["CoRW", "load x relaxed; store x 1 relaxed | store x 2 relaxed", "2,2", undefined, { observed: "x" }],
  ["two additions", "add x 1 relaxed | add x 1 relaxed", "0,0"],
];

export const CLASSICS: readonly Classic[] = rows.map(([name, text, outcome, allowedBy, more]) => ({
  ...{ name, text, outcome, allowedBy },
  ...more,
}));
