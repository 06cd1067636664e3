/**
 * A Promela model has fixed sizes, and C has none. So a model starts small, and a run that meets one of its bounds is
 * not a violation: the model is generated again with that bound raised. A bound that can grow no more is abandoned.
 * Runs that meet it are then dropped, so that the others can still show a violation, but nothing can be verified.
 */

import { generate, type BoundReached, type Finding, type GeneratedModel, type Story } from "@c2pml/backend";
import type { Counterexample, Limits, Property } from "@c2pml/checker";
import { allStatements } from "@c2pml/ir";
import { parsePromela, type Model } from "@c2pml/promela";
import { DiagnosticError, placeOf } from "@c2pml/source";
import type { Subject } from "./program.ts";
import type { Doubt } from "./searcher.ts";

const MODEL_PATH = "<generated model>";
const [CROWD, STATES_IN_A_CROWD] = [20, 100_000];

/** An error in the text that we generated is our fault, not the user's. */
function blameOurselves(error: unknown): never {
  const ours = error instanceof DiagnosticError && error.diagnostics.some(({ file }) => file === MODEL_PATH);
  throw ours ? new Error(`the generated model is not valid Promela\n${error.message}`) : error;
}

export class GrowingModel {
  readonly bounds: Record<string, number>;
  private readonly abandoned: BoundReached[] = [];
  private current?: GeneratedModel;
  private parsed?: Model;

  constructor(private subject: Subject) {
    this.bounds = { ...subject.options.bounds };
  }

  get generated(): GeneratedModel {
    const { program, options } = this.subject;
    const abandoned = this.abandoned.map(({ name }) => name);
    return (this.current ??= generate(program, { ...options, bounds: { ...this.bounds }, abandoned }));
  }

  get model(): Model {
    const { text, subroutines } = this.generated;
    try {
      return (this.parsed ??= withSubroutines(parsePromela({ path: MODEL_PATH, text }), subroutines));
    } catch (error) {
      return blameOurselves(error);
    }
  }

  /** What to search for first. Idle cycles come afterwards, when the model has no deadlock. */
  get firstProperty(): Property {
    return this.generated.property === "claim" ? { kind: "claim", name: "property" } : { kind: "safety" };
  }

  /** Runs `attempt` until it meets no bound. There is a story exactly if its result has a counterexample. */
  explore<Result extends object>(
    attempt: (model: Model) => Promise<Result>,
    limits: Limits,
  ): Promise<{ result: Result; found?: Story }> {
    return this.grow(attempt, limits, (run) => this.generated.sourceMap.tell(run));
  }

  /** The same, where a violation will not be shown and so need not be replayed. */
  size<Result extends object>(
    attempt: (model: Model) => Promise<Result>,
    limits: Limits,
  ): Promise<{ result: Result; found?: Finding }> {
    return this.grow(attempt, limits, (run) => this.generated.sourceMap.classify(run));
  }

  private async grow<Result extends object, Found extends { readonly outcome: "violation" }>(
    attempt: (model: Model) => Promise<Result>,
    limits: Limits,
    read: (run: Counterexample) => Found | BoundReached,
  ): Promise<{ result: Result; found?: Found }> {
    for (;;) {
      const result = await attempt(limits.hold(() => this.model)).catch(blameOurselves);
      if (!("counterexample" in result)) return { result };
      const found = limits.hold(() => read(result.counterexample as Counterexample));
      if (found.outcome === "violation") return { result, found };
      this.raise(found, limits);
    }
  }

  /** The model at its present sizes, with no run dropped. */
  whole(): GrowingModel {
    if (this.abandoned.length === 0) return this;
    return new GrowingModel({ ...this.subject, options: { ...this.subject.options, bounds: this.bounds } });
  }

  /** The model at its present sizes, with its objects aligned in another way. */
  skewed(skew: -1 | 0): GrowingModel {
    return new GrowingModel({ ...this.subject, options: { ...this.subject.options, bounds: this.bounds, skew } });
  }

  /** The model at its present sizes, for a search that counts preemptions. Only locks make that another one. */
  countingPreemptions(): GrowingModel {
    const { program, options } = this.subject;
    if (!program.procedures.some(({ body }) => allStatements(body).some(({ kind }) => kind === "acquire"))) return this;
    return new GrowingModel({ ...this.subject, options: { ...options, bounds: this.bounds, countsPreemptions: true } });
  }

  private raise(bound: BoundReached, limits: Limits): void {
    const { name, size, next = size } = bound;
    if (this.abandoned.some((known) => known.name === name) || size < (this.bounds[name] ?? 0)) {
      throw new Error(`the model ignores what it is told of the bound ${name}`);
    }
    const larger = Math.min(next, this.subject.maxBound ?? Infinity);
    const enlarged = limits.hold(() => this.subject.enlarged?.(bound));
    if (enlarged) this.subject = { ...this.subject, ...enlarged };
    else if (larger > size) this.bounds[name] = larger;
    else this.abandoned.push(bound);
    this.current = this.parsed = undefined;
  }

  /** Among more threads than the model has room for, the search would never end, and could verify nothing if it did. */
  get mostStates(): number | undefined {
    const isCrowded = this.abandoned.some(({ name, size }) => name === "threads" && size >= CROWD);
    return isCrowded ? STATES_IN_A_CROWD : undefined;
  }

  /** Why a search that found nothing proves nothing, if a bound was abandoned. */
  get doubt(): Doubt | undefined {
    if (this.abandoned.length === 0) return undefined;
    const reasons = this.abandoned.map(({ description, size, next, site, ofMonitor }) => {
      const place = site && placeOf(site.span);
      const at = place ? ` at ${place.file}:${place.line}` : "";
      if (ofMonitor) return `runs were cut short${at}, where ${description}; raise --max-bound`;
      return next === undefined
        ? `the model falls short${at}, and no option lifts that: ${description}`
        : `runs were cut short${at} by ${description}, of size ${size}; raise --max-bound`;
    });
    return { cause: "bound", reason: reasons.join("; and ") };
  }
}

function withSubroutines(model: Model, names: readonly string[]): Model {
  const units = model.units.map((unit) =>
    unit.kind === "inline" && names.includes(unit.name) ? { ...unit, isSubroutine: true } : unit,
  );
  return { ...model, units };
}
