/** The analyses that passes share. Each is computed when one asks, and kept until a pass does not preserve it. */

import { doubtBound } from "../bounds.ts";
import type { Fact } from "../pass.ts";
import { frequencies, type Frequencies } from "./calls.ts";
import { Values } from "./values.ts";

export const VALUES: Fact<Values> = {
  name: "the value analysis",
  compute: ({ program, config }) =>
    new Values(program, {
      tracksUnwritten: config.checks.has("uninit"),
      reusesBlocks: config.needs.has("reuse"),
      doubt: doubtBound(config).size,
    }),
};

/** For the first passes, whose results no bound of the model can put right: it takes nothing for granted. */
export const WARY_VALUES: Fact<Values> = {
  name: "the wary value analysis",
  compute: ({ program, config }) =>
    new Values(program, { tracksUnwritten: true, reusesBlocks: config.needs.has("reuse"), doubt: 2 }),
};

export const FREQUENCIES: Fact<Frequencies> = {
  name: "the frequencies",
  compute: ({ program }) => frequencies(program),
};
