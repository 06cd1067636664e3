/** Tells under which names the model keeps the monitor's set of explanations, so that a search can compare such sets. */

import type { Global } from "@c2pml/ir";
import { globalOf } from "../analysis/value.ts";
import { PLAN } from "../layout/plan.ts";
import type { GeneratedModel } from "../options.ts";
import type { Unit } from "../pass.ts";
import { WORDS } from "../words/lower.ts";
import { MODEL } from "./model.ts";

export function explanationsIn(unit: Unit): GeneratedModel["explanations"] {
  const namesOf = (part: Global["explanations"]): string[] =>
    [...unit.get(PLAN).layout.homes]
      .flatMap(([object, { family }]) => (globalOf(object)?.explanations === part ? family.columns : []))
      .flatMap(({ global }) => unit.get(WORDS).variables.globals.get(global)?.words ?? [])
      .map((word) => unit.get(MODEL).emitted.globals.spelling(word, []))
      .filter((name) => name !== "");
  const [sizes, columns] = [namesOf("size"), namesOf("members")];
  return sizes.length === 1 && columns.length > 0 ? { size: sizes[0], columns } : undefined;
}
