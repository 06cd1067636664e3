/** A hand-written Promela model and the user's options in, the searches that they ask for out. */

import { claimNames, type Property } from "@c2pml/checker";
import { parseFormula, parsePromela, printFormula, type Model } from "@c2pml/promela";
import {
  unreachedFromSearch,
  violationFromCounterexample,
  type Check,
  type Unreached,
  type Warning,
} from "@c2pml/report";
import { fail, failInFile, type SourceFile } from "@c2pml/source";
import type { Input } from "../input/input.ts";
import type { CheckOptions } from "../options.ts";
import { flagOf, type SettingName } from "../settings/table.ts";
import { oneOf } from "../settings/values.ts";
import { checksOn, type Goal, type Plan } from "./goal.ts";

/** Options that mean something for C alone, and the value with which each asks for nothing. */
const ONLY_FOR_C: Partial<Record<SettingName, string>> = {
  ...{ harness: "", op: "", init: "", spec: "", async: "", fail: "", suggestFences: "false" },
  ...{ reference: "", invariant: "", serial: "", suggestOrders: "false" },
  ...{ memoryModel: "sc", volatile: "plain", free: "checked", atomicity: "access" },
};

/** To pass over an option in silence would promise a check that was not made. */
export function readModel({ files: [file], preprocessing }: Input, options: CheckOptions): Model {
  const refuse = (flag: string): never => failInFile(file.path, `${flag} applies to C, and this is a Promela model`);
  for (const [name, neutral] of Object.entries(ONLY_FOR_C) as [SettingName, string][]) {
    if (String(options[name] ?? neutral) !== neutral) refuse(flagOf(name));
  }
  for (const name of options.check ?? []) if (name !== "livelock" && name !== "all") refuse(`--check ${name}`);
  return parsePromela(file, preprocessing);
}

/** A lone word is meant as a claim's name, unless the model has a variable or a macro of that name. */
function propertyOf(ltl: string, model: Model, { files: [file], preprocessing }: Input): Property {
  const claims = claimNames(model);
  if (claims.includes(ltl)) return { kind: "claim", name: ltl };
  const word = /^\w+$/.test(ltl);
  const unknown = (): never =>
    fail(undefined, `the model has no claim '${ltl}'${claims.length > 0 ? `; choose ${oneOf(claims)}` : ""}`);
  if (ltl === "never") unknown();
  const formula = parseFormula({ path: "--ltl", text: ltl }, file, preprocessing);
  const declared = model.units.some((unit) => unit.kind === "declaration" && unit.name === ltl);
  if (word && !declared && formula.kind === "atom" && printFormula(formula) === ltl) unknown();
  return { kind: "formula", formula };
}

function isLibraryModel({ text }: SourceFile): boolean {
  return text.startsWith("/*\n * Generated from C by c2pml. This is a library");
}

/** The head comment of a library model says if it is one of many. */
function layoutWarnings(file: SourceFile): Warning[] {
  if (!file.text.includes("this model has only one layout of memory")) return [];
  const message = `the bits of an address decide what happens in ${file.path}, and only one layout of memory was searched`;
  return [{ kind: "one-layout", message }];
}

/** Each call of a library is a process, so that one of them skips a line says nothing. Nor do the inlines, which are not C. */
function isTelling(libraries: readonly SourceFile[]): (place: Unreached) => boolean {
  const starts = new Map(
    libraries.map(({ path, text }) => [path, text.split("\n").findIndex((line) => line.startsWith("proctype "))]),
  );
  return ({ file, line, thread }) => !starts.has(file) || (!thread && line > starts.get(file)!);
}

export function planPromela(input: Input, options: CheckOptions): Plan {
  const model = readModel(input, options);
  const libraries = [...new Set([...input.files, ...input.read.values()])].filter(isLibraryModel);
  const goal = (title: string, wanted: Property, property?: string): Goal => ({
    title,
    property,
    async pursue(searcher) {
      const result = await searcher.search(model, wanted, { isShown: () => true });
      const stats = result.statistics;
      if (result.verdict === "inconclusive") return { verdict: "inconclusive", doubt: searcher.explain(result), stats };
      if (result.verdict === "violated") {
        const library = libraries.find((file) => file !== input.files[0]);
        const drivers = library && (await import("./drivers.ts"));
        const told = searcher.limits.hold(() =>
          drivers?.retold(result.counterexample, library!, input.files[0], options),
        );
        const violation = searcher.limits.hold(() =>
          violationFromCounterexample(told?.counterexample ?? result.counterexample, model, property),
        );
        if (!told) return { verdict: "violated", violation, scene: {}, stats };
        const lines = told.modelLines.values();
        const trace = violation.trace.map((step) =>
          told.sources.has(step.file) ? { ...step, modelLines: lines.next().value } : step,
        );
        return { verdict: "violated", violation: { ...violation, trace }, scene: { model: library!.text }, stats };
      }
      const vacuous = result.vacuous.map((side) => printFormula(side));
      const unreached = searcher.limits.hold(() => unreachedFromSearch(result)).filter(isTelling(libraries));
      return { verdict: "verified", unreached, vacuous, stats };
    },
  });

  const { ltl, noClaims } = options;
  const claims = claimNames(model);
  const livelock = checksOn(options).has("livelock");
  const deadlocks = goal("deadlocks", { kind: "safety" });
  const goals: Goal[] =
    ltl === undefined
      ? [
          { ...deadlocks, bounded: () => deadlocks },
          ...(noClaims ? [] : claims).map((name) => goal(name, { kind: "claim", name }, name)),
        ]
      : [goal("ltl", propertyOf(ltl, model, input), ltl)];
  if (livelock) goals.push(goal("livelock", { kind: "progress" }));

  const checksOff: Check[] = [];
  if (ltl !== undefined) checksOff.push("deadlock");
  if (noClaims && claims.length > 0) checksOff.push("claims");
  if (!livelock) checksOff.push("livelock");
  return { goals, checksOff, warnings: libraries.flatMap(layoutWarnings) };
}
