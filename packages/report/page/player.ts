/** Steps through a counterexample: puts its views together, and gives them buttons and keys. */

import { grouped } from "../src/wording.ts";
import { button, element } from "./dom.ts";
import { historyView } from "./history.ts";
import { lanesView } from "./lanes.ts";
import { memoryView } from "./memory-view.ts";
import { sourceView, type Sources } from "./source.ts";
import type { Stage } from "./stage.ts";

/** The views fill in when the stage first goes to a step. Aborting the signal takes the keys away again. */
export function player(stage: Stage, sources: Sources, model: string | undefined, signal: AbortSignal): HTMLElement[] {
  const moves = movesOf(stage);
  addEventListener(
    "keydown",
    (event) => {
      const move = moves[event.key];
      if (!move || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey || isTaken(event)) return;
      event.preventDefault();
      stage.goTo(move());
    },
    { signal },
  );

  // A phone's window changes its height whenever it is scrolled.
  let width = innerWidth;
  const redraw = (): void => {
    if (width !== innerWidth) stage.goTo(stage.step);
    width = innerWidth;
  };
  addEventListener("resize", redraw, { signal });

  const views = [
    stage.violation.history?.length ? historyView(stage) : undefined,
    lanesView(stage),
    sourceView(stage, sources, model),
    memoryView(stage),
  ];
  return [element("div", "player", views), controls(stage, moves)];
}

type Moves = Partial<Record<string, () => number>>;

function movesOf(stage: Stage): Moves {
  const { trace, cycle } = stage.violation;
  const { last } = stage;
  const back = (): number => stage.step - 1;
  const next = (): number => (stage.step === last && cycle && cycle.start <= last ? cycle.start : stage.step + 1);
  const switches = (step: number): boolean => trace[step].thread !== trace[step - 1]?.thread;
  return {
    ...{ ArrowLeft: back, ArrowUp: back, ArrowRight: next, ArrowDown: next, Home: () => 0, End: () => last },
    PageUp: () => trace.findLastIndex((_, step) => step < stage.step && switches(step)),
    PageDown: () => trace.findIndex((_, step) => (step > stage.step && switches(step)) || step === last),
  };
}

/** A key belongs to the control that has the focus, or to a pane around it that scrolls that way, the page included. */
function isTaken({ key, target }: KeyboardEvent): boolean {
  if (target instanceof HTMLSelectElement || target instanceof HTMLInputElement) return true;
  const isSideways = key === "ArrowLeft" || key === "ArrowRight";
  const pane = target instanceof Element ? target.closest(".scroller") : null;
  return [pane, document.documentElement].some(
    (part) => part && (isSideways ? part.scrollWidth > part.clientWidth : part.scrollHeight > part.clientHeight),
  );
}

function controls(stage: Stage, moves: Moves): HTMLElement {
  const buttons = Object.entries({ First: "Home", Back: "ArrowLeft", Next: "ArrowRight", Last: "End" }).map(
    ([text, key]) => button("", () => stage.goTo(moves[key]!()), text),
  );
  const range = { type: "range", min: "1", max: String(stage.last + 1), ariaLabel: "Step" };
  const slider = Object.assign(element("input", ""), range);
  slider.oninput = () => stage.goTo(slider.valueAsNumber - 1);
  const counter = element("output", "");
  stage.follow((step) => {
    slider.value = String(step + 1);
    counter.textContent = `Step ${grouped(step + 1)} of ${grouped(stage.last + 1)}`;
  });
  const keys = [
    ["← →", "step"],
    ["PgUp PgDn", "thread switch"],
  ].map(([key, meaning]) => element("span", "", element("kbd", "", key), ` ${meaning}`));
  return element("div", "controls", buttons, slider, counter, element("div", "keys", keys));
}
