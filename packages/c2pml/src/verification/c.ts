/** A C program in, the searches that verify it out. Each is made on a model that grows until it is large enough. */

import { hasTimedWaits, MEMORY_MODELS, type ModelOptions } from "@c2pml/backend";
import type { Property } from "@c2pml/checker";
import { printFormula, type Expression, type Formula, type Model } from "@c2pml/promela";
import { STATEMENT_ATOMICITY, unreachedFromSites, violationFromStory, type Check } from "@c2pml/report";
import { textOf, type Span } from "@c2pml/source";
import type { CheckOptions } from "../options.ts";
import { CHECKS } from "../settings/table.ts";
import type { Goal, Plan } from "./goal.ts";
import { GrowingModel } from "./growing-model.ts";
import { overLayouts } from "./layouts.ts";
import { guaranteesOf, type Subject } from "./program.ts";
import type { Particulars } from "./searcher.ts";
import { weakOrdersIn } from "./weak-orders.ts";

function premisesOf<Atom>(formula: Formula<Atom>): Formula<Atom>[] {
  if ("operand" in formula) return premisesOf(formula.operand);
  if (!("left" in formula)) return [];
  const { kind, left, right } = formula;
  return [...(kind === "implies" ? [left] : []), ...premisesOf(left), ...premisesOf(right)];
}

/** The model's formula has the user's implications in the user's order, after any that the back end put before them. */
function asWritten(sides: readonly Formula<Expression>[], model: Model, written: Formula<Span> | undefined): string[] {
  const claim = model.units.find((unit) => unit.kind === "ltl");
  if (!claim || !written) return [];
  const vacuous = new Set(sides.map((side) => printFormula(side)));
  const translated = premisesOf(claim.formula).map((side) => printFormula(side));
  const sidesAsWritten = premisesOf(written)
    .filter((_, index, all) => vacuous.has(translated[translated.length - all.length + index]))
    .map((side) => printFormula(side, textOf));
  return [...new Set(sidesAsWritten)];
}

export function planC(subject: Subject, options: CheckOptions): Plan {
  const { checks, formula } = subject.options;
  const modelWith = (changes: Partial<ModelOptions>): GrowingModel =>
    new GrowingModel({ ...subject, options: { ...subject.options, guarantee: undefined, ...changes } });

  const warnings = options.atomicity === "statement" ? [STATEMENT_ATOMICITY] : [];
  if (!MEMORY_MODELS[options.memoryModel ?? "sc"].readsOlder) warnings.push(...weakOrdersIn(subject.program));
  const goal = (title: string, growing: GrowingModel, wanted: Property, property?: string): Goal =>
    overLayouts(growing, (model) => goalIn(title, model, wanted, property), warnings);
  const goalIn = (title: string, growing: GrowingModel, wanted: Property, property?: string): Goal => ({
    title,
    property,
    async pursue(searcher) {
      // A progress guarantee holds however unfair the schedule is.
      const fair = wanted.kind === "progress" ? !property : options.fair;
      const { limits } = searcher;
      const particulars = (): Particulars => ({
        maxStates: growing.mostStates,
        fair,
        ambient: MEMORY_MODELS[options.memoryModel ?? "sc"].ambient,
        isShown: (run) => growing.generated.sourceMap.classify(run).outcome === "violation",
      });
      const asked = (): Property =>
        wanted.kind === "safety" ? { ...wanted, explanations: growing.generated.explanations } : wanted;
      const { result, found } = await growing.explore(
        (model) => searcher.search(model, asked(), particulars()),
        limits,
      );
      const { text, sourceMap } = growing.generated;
      const stats = result.statistics;
      if (result.verdict === "violated") {
        const scene = { model: text, bounds: growing.bounds };
        const violation = limits.hold(() => violationFromStory(found!, text, property));
        return { verdict: "violated", violation, scene, stats };
      }
      if (result.verdict === "inconclusive") {
        // Runs that were dropped at a bound may have had few preemptions.
        if (growing.doubt && (result.cause === "preemptions" || (result.cause === "states" && growing.mostStates)))
          return { verdict: "inconclusive", doubt: growing.doubt, stats };
        const doubt = searcher.explain(growing.doubt ? { ...result, preemptions: undefined } : result);
        return { verdict: "inconclusive", doubt, stats };
      }
      if (growing.doubt) return { verdict: "inconclusive", doubt: growing.doubt, stats };
      const unreached = limits.hold(() =>
        unreachedFromSites(sourceMap.unreached(result.unreached, result.unreachedByProcess)),
      );
      return { verdict: "verified", unreached, vacuous: asWritten(result.vacuous, growing.model, formula), stats };
    },
  });

  const goals: Goal[] = [];
  const safetyChecks = new Set([...checks].filter((name) => name !== "livelock"));
  if (formula) {
    const growing = modelWith({ checks: safetyChecks, fair: options.fair });
    goals.push(goal("ltl", growing, { kind: "claim", name: "property" }, options.ltl));
  }
  const deadlocks = !formula || !!subject.options.guarantee || checks.has("livelock");
  // For livelock, a thread that sleeps looks at the locks that others wait for. A bad one is for its waiter to find.
  const safetyOnly = checks.has("livelock") && hasTimedWaits(subject.program);
  const plain = modelWith({ formula: undefined, checks: safetyOnly ? safetyChecks : checks });
  const bounded = (): Goal => goal("safety", plain.countingPreemptions(), { kind: "safety" });
  if (deadlocks) goals.push({ ...goal("safety", plain, { kind: "safety" }), bounded });
  if (deadlocks && options.harness !== undefined && MEMORY_MODELS[options.memoryModel ?? "sc"].isWeak) {
    const unjudged = goal(
      "stores that outlast their calls",
      modelWith({ formula: undefined, checks: safetyChecks, unjudged: true }),
      {
        kind: "safety",
      },
    );
    goals.push({ ...unjudged, isNeeded: () => plain.generated.drainsAtReturns });
  }
  if (checks.has("livelock"))
    goals.push(goal("livelock", safetyOnly ? modelWith({ formula: undefined }) : plain, { kind: "progress" }));
  for (const guarantee of guaranteesOf(options)) {
    const own = {
      formula: undefined,
      guarantee,
      unjudged: true,
      checks: new Set([...checks].filter((name) => name === "uninit")),
    };
    goals.push(goal(guarantee, modelWith(own), { kind: "progress" }, guarantee));
  }

  const checksOff: Check[] = CHECKS.filter((name) => !checks.has(name));
  if (!deadlocks) checksOff.unshift("deadlock");
  if (options.spec === "none") checksOff.unshift("linearizability");
  return { goals, checksOff, warnings };
}
