/** The script of the HTML report. It reads the results from the page, and shows the table of runs or one of them. */

import type { PageData } from "../src/html.ts";
import { wentAsExpected } from "../src/summary.ts";
import { dropPending, readAddress, writeAddress, type Address } from "./address.ts";
import { element } from "./dom.ts";
import { findings } from "./findings.ts";
import { heading } from "./heading.ts";
import { projectBar, runTable } from "./overview.ts";
import { player } from "./player.ts";
import { Sources } from "./source.ts";
import { Stage } from "./stage.ts";

const data = JSON.parse(document.getElementById("data")!.textContent) as PageData;
const results = data.runs.map(({ result }) => result);
const sources = new Sources(data.sources);
const isProject = results.length !== 1;

// The bar stays while the runs change, so that its chooser keeps the focus.
const bar = isProject ? projectBar(results, (run) => show({ run }, true)) : undefined;
const main = Object.assign(element("main", ""), { tabIndex: -1 });
document.body.append(...(bar ? [bar.element] : []), main);

let shown: Address["run"];
let stage: Stage | undefined;
let leaving = new AbortController();

/** The first counterexample that nobody expected, or else any surprise, or else the table. */
function opening(): number | "all" {
  if (!isProject) return 0;
  const surprises = results.flatMap((result, index) => (wentAsExpected(result) ? [] : index));
  return surprises.find((index) => results[index].verdict === "violated") ?? surprises.at(0) ?? "all";
}

function build(run: number | "all"): void {
  leaving.abort();
  leaving = new AbortController();
  stage = undefined;
  if (run === "all") return main.replaceChildren(...runTable(results));

  const { result, model } = data.runs[run];
  if (result.verdict !== "violated" || result.violation.trace.length === 0) {
    return main.replaceChildren(heading(result), findings(result, sources));
  }
  stage = new Stage(result);
  main.replaceChildren(heading(result, stage), ...player(stage, sources, model, leaving.signal));
}

function show({ run: wanted, step }: Address, isChosen = false): void {
  const run = wanted !== undefined && (wanted === "all" ? isProject : wanted < results.length) ? wanted : opening();
  const isNew = run !== shown;
  const hadFocus = main.contains(document.activeElement);
  if (isNew) build((shown = run));
  bar?.select(run);
  stage?.goTo(step ?? stage.last);
  if (isChosen) writeAddress({ run });
  if (!isNew) return;
  stage?.follow((at) => writeAddress({ run: isProject ? run : undefined, step: at }));
  if (hadFocus) main.focus();
}

addEventListener("hashchange", () => {
  dropPending();
  show(readAddress());
});
show(readAddress());
