/** What a pass is, and what it works on. `pipeline.ts` lists the passes. */

import type { Level, Procedure, Program, Site, Statement } from "@c2pml/ir";
import { runsAsThread } from "./analysis/calls.ts";
import type { Config } from "./config.ts";
import type { ReductionName } from "./options.ts";

/** What a search may depend on besides the violations that can be reached, and so what a reduction may have to keep. */
export type Property =
  /** Runs that go on for ever, and which thread does what in them. */
  | "liveness"
  /** Each access to memory as a step of its own, which a formula can see with `X`, `T@label` or `running`. */
  | "steps"
  | "races"
  /** A stale pointer may lead to a new object. */
  | "reuse"
  /** The user's variables and statements, in a model that is for reading. */
  | "source"
  /** Every run by itself, since a simulation takes just one. */
  | "each-run";

/** A way to make the search smaller, which `--without` can turn off. It is also off unless it keeps all that is needed. */
export interface Reduction {
  readonly name: ReductionName;
  /** For the manual. */
  readonly summary: string;
  readonly keeps: readonly Property[];
  /** Where this is needed it is on, whatever `--without` says, because it is part of what the property means. */
  readonly defines?: Property;
}

export interface Pass {
  readonly name: string;
  /** For the manual. */
  readonly summary: string;
  /** The level that the program is at afterwards, if that is a new one. */
  readonly to?: Level;
  /** Those that are declared beside it. */
  readonly reductions?: readonly Reduction[];
  /** The analyses that still hold afterwards. All others are forgotten. */
  readonly preserves?: readonly Fact<unknown>[];
  /** Without this, it always runs. */
  applies?(unit: Unit): boolean;
  run(unit: Unit): void;
  /** What it has found out about a statement, which `--emit after:` says beside it. */
  remark?(statement: Statement, unit: Unit): string | undefined;
}

/** Something known about the program: an analysis, which is computed on demand, or what a pass leaves for later ones. */
export interface Fact<Value> {
  readonly name: string;
  readonly compute?: (unit: Unit) => Value;
}

/** A pass that stands in the pipeline a second time. */
export function again(pass: Pass, name: string): Pass {
  return { ...pass, name, summary: `\`${pass.name}\` again`, reductions: undefined };
}

/** One program on its way through the pipeline. */
export class Unit {
  /** The passes change it in place, once the first has made it a copy. */
  program: Program;
  /** Set by a pass that has found that translation must start again, from another source. */
  successor?: Unit;
  private readonly facts = new Map<Fact<unknown>, unknown>();

  constructor(
    readonly source: Program,
    readonly config: Config,
  ) {
    this.program = source;
  }

  /** For what a pass adds that belongs to no statement of the user's. */
  get site(): Site {
    const { span } = this.program.entry!;
    return { span, statement: span };
  }

  /** The procedures that threads take steps in. */
  get running(): Procedure[] {
    return this.program.procedures.filter((procedure) => runsAsThread(this.program, procedure));
  }

  get<Value>(fact: Fact<Value>): Value {
    if (!this.facts.has(fact)) {
      if (!fact.compute) throw new Error(`no pass has provided ${fact.name} yet`);
      this.facts.set(fact, fact.compute(this));
    }
    return this.facts.get(fact) as Value;
  }

  /** Nothing if the pass that provides it did not apply. */
  find<Value>(fact: Fact<Value>): Value | undefined {
    return this.facts.get(fact) as Value | undefined;
  }

  set<Value>(fact: Fact<Value>, value: Value): void {
    this.facts.set(fact, value);
  }

  forgetAnalyses(preserved: readonly Fact<unknown>[] = []): void {
    for (const fact of this.facts.keys()) if (fact.compute && !preserved.includes(fact)) this.facts.delete(fact);
  }
}
