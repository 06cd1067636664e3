import type { SearchResult } from "../interface.ts";

export type Cause = Extract<SearchResult, { verdict: "inconclusive" }>["cause"];

/** Thrown to end a search, or the work that leads up to it, as inconclusive. */
export class Cutoff extends Error {
  constructor(
    override readonly cause: Cause,
    readonly coverage?: number,
  ) {
    super(cause);
  }
}
