/** The top of a run: its verdict, what was searched, why it fails, and what would mend it. */

import { cycleSentence } from "../src/ending.ts";
import { teachings } from "../src/lessons.ts";
import type { Result } from "../src/result.ts";
import { expectationOf, outcomeOf, titleOf, wentAsExpected } from "../src/summary.ts";
import { counted, figures, located, shortPlaces } from "../src/wording.ts";
import { button, element, scroller, type Child } from "./dom.ts";
import type { Spot, Stage } from "./stage.ts";

const MODELS = { tso: "TSO memory model", pso: "PSO memory model", c11: "C11 memory model" };

/** Red is for what went against expectation, whatever the verdict. */
export function toneOf(result: Result): "good" | "doubtful" | "bad" {
  return wentAsExpected(result) ? "good" : result.verdict === "inconclusive" ? "doubtful" : "bad";
}

function headline(result: Result): string {
  switch (result.verdict) {
    case "verified":
      return result.properties?.length
        ? `Every run satisfies ${result.properties.join(", ")}`
        : "No run has a violation";
    case "violated":
      return result.violation.message;
    case "inconclusive":
      return result.reason;
    case "error":
      return "The input was refused";
  }
}

export function heading(result: Result, stage?: Stage): HTMLElement {
  const violation = result.verdict === "violated" ? result.violation : undefined;
  const expectation =
    result.expected && (wentAsExpected(result) ? ", as expected" : `, but expected ${expectationOf(result)}`);
  const facts = [
    titleOf(result),
    violation?.kind !== "not-linearizable" && violation && located(violation),
    result.verdict === "inconclusive" &&
      result.coverage !== undefined &&
      `an estimated ${Math.floor(result.coverage * 1000) / 10}% of the states`,
    result.verdict !== "error" && figures(result.stats),
  ];
  return element(
    "div",
    `heading ${toneOf(result)}`,
    element(
      "div",
      "title",
      element("span", "badge", outcomeOf(result), expectation),
      element("h1", "", headline(result)),
    ),
    element(
      "p",
      "facts",
      result.memoryModel && element("strong", "model-name", MODELS[result.memoryModel]),
      violation?.property && element("code", "", violation.property),
      facts.map((fact) => fact && element("span", "", fact)),
    ),
    warningsOf([result]),
    stage && element("div", "account", why(stage), remedy(stage)),
  );
}

export function warningsOf(results: readonly Result[]): HTMLElement[] {
  const messages = new Set(results.flatMap(({ warnings = [] }) => warnings.map(({ message }) => message)));
  return [...messages].map((message) => element("p", "warning", `Warning: ${message}`));
}

function card(classes: string, title: string, ...children: Child[]): HTMLElement {
  return element("section", `panel ${classes}`, scroller(title, element("h2", "", title), ...children));
}

function why(stage: Stage): Child {
  const repeats = cycleSentence(stage.violation);
  const sentences = [repeats && element("p", "", repeats), ...stage.why.map((sentence) => stage.spell(sentence))];
  return sentences.some(Boolean) && card("why", "Why it happens", ...sentences);
}

/** A suggestion that has been verified, or else the orders that rule out this one run. */
function remedy(stage: Stage): Child {
  const { fences = [], orders = [], violation } = stage.result;
  const { trace } = violation;
  const placeOf = shortPlaces([...trace, ...fences, ...orders]);
  const spot = (at: Spot): HTMLElement => button("link", () => stage.showSpot(at), placeOf(at));
  const line = (...children: Child[]): HTMLElement => element("p", "", children);

  if (fences.length > 0) {
    const lines = fences.map((at) => line("After ", element("code", "", at.statement), " at ", spot(at)));
    return card("remedy", `Verified with ${counted(fences.length, "seq_cst fence")}`, ...lines);
  }
  if (orders.length > 0) {
    const lines = orders.map((at) => line(element("code", "", at.to), `, not ${at.from}, at `, spot(at)));
    return card("remedy", `Verified with ${counted(orders.length, "order")} changed`, ...lines);
  }
  const changes = teachings(violation).flatMap((teaching) => teaching.changes);
  const lines = [...new Map(changes.map((one) => [`${one.step} ${one.change}`, one])).values()].map(
    ({ step, change }) => line(stage.link(step), " ", element("code", "", change), " at ", spot(trace[step])),
  );
  return lines.length > 0 && card("remedy", "Orders that rule this run out", ...lines);
}
