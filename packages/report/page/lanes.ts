/** The steps from top to bottom, each on the lane of its thread, with arcs in the margin to the stores that it saw. */

import type { Stretch } from "../src/abridge.ts";
import { counted, grouped } from "../src/wording.ts";
import { Cards, outcomeCard, outcomesOf, type Tie } from "./cards.ts";
import { arrangeChildren, button, characterWidth, element, panel, reveal, scroller, svg, toggle } from "./dom.ts";
import { Folds } from "./folds.ts";
import type { Stage } from "./stage.ts";

/** In pixels: the least room for a card on the last lane, and the margin with the arcs. */
const CARD = 320;
const MARGIN = 30;
const MOST_ARCS = 4;
/** Names that do not fit side by side take turns on up to so many rows. Beyond that the pane scrolls sideways. */
const NAME_ROWS = 3;

export function lanesView(stage: Stage): HTMLElement {
  const { trace, cycle } = stage.violation;
  const cards = new Cards(stage);
  const folds = new Folds(stage, cards.other);
  const outcomes = outcomesOf(stage.violation);

  /** The ties that explain the failure are drawn whichever step is shown. */
  const telling = [...stage.cited].flatMap((step) => cards.ties(step)).filter(({ kind }) => kind !== "saw");

  const onLane = <Made extends HTMLElement>(made: Made, thread: string): Made => {
    made.classList.add(stage.colorOf(thread));
    made.style.setProperty("--lane", String(stage.threads.indexOf(thread)));
    return made;
  };
  const heads = stage.threads.map((thread) => {
    const label = outcomes.find((outcome) => outcome.thread === thread)?.label;
    const tag = label && element("span", `tag ${label}`, label);
    return onLane(element("div", "", element("b", "who", thread), tag), thread);
  });
  const names = element("div", "names", heads);
  const [list, arcs] = [element("div", "steps"), svg("svg", { "aria-hidden": "true" })];
  const lines = stage.threads.map((thread) => onLane(element("div", "lane"), thread));
  const sheet = element("div", "sheet", lines, names, list, arcs);
  const pane = scroller("Steps of the run", sheet);

  /** A row is kept while it is shown, so that opening a fold builds only what is new. */
  let rows = new Map<number, HTMLElement>();
  let folded: [Stretch, HTMLElement][] = [];
  let current: HTMLElement | undefined;

  const rowOf = (index: number): HTMLElement => {
    const number = element("span", `chip ${stage.cited.has(index) ? "cited" : ""}`, grouped(index + 1));
    const classes = `step ${cycle && index >= cycle.start ? "repeats" : ""}`;
    const made = element("div", classes, element("span", "number", number), cards.card(index));
    made.onclick = () => stage.goTo(index);
    return onLane(made, trace[index].thread);
  };
  const foldOf = (stretch: Stretch): HTMLElement => {
    const open = (): void => {
      folds.unfold(stretch, stage.step);
      pane.focus({ preventScroll: true });
      build();
      mark(stage.step);
    };
    const made = element("div", "fold", button("", open, `⋯ ${counted(stretch.to - stretch.from, "step")}`));
    folded.push([stretch, made]);
    return made;
  };
  const ending = [
    ...(cycle && cycle.start <= stage.last
      ? [element("div", "divider", "↻ back to step ", stage.link(cycle.start), ", for ever")]
      : []),
    ...outcomes.map((outcome) => onLane(element("div", "ending", outcomeCard(outcome)), outcome.thread)),
  ];

  function build(): void {
    const old = rows;
    [rows, folded] = [new Map<number, HTMLElement>(), []];
    const parts = folds.stretches().flatMap((stretch) => {
      if (!stretch.shown) return foldOf(stretch);
      return Array.from({ length: stretch.to - stretch.from }, (_, offset) => {
        const index = stretch.from + offset;
        return rows.set(index, old.get(index) ?? rowOf(index)).get(index)!;
      });
    });
    const start = cycle && rows.get(cycle.start);
    if (start) parts.splice(parts.indexOf(start), 0, element("div", "divider", "the cycle starts here"));
    arrangeChildren(list, [...parts, ...ending]);
  }

  let laidOutFor = 0;
  function layOut(): void {
    if (laidOutFor === pane.clientWidth) return;
    laidOutFor = pane.clientWidth;
    const count = stage.threads.length;
    const gutter = MARGIN + (grouped(trace.length).length + 3) * characterWidth(sheet);
    const room = pane.clientWidth - gutter - 10;
    const longest = Math.max(...heads.map((head) => head.offsetWidth)) + 6;
    const card = Math.max(longest, Math.min(CARD, room * 0.75));
    const fitting = Math.min(room / count, (room - card) / Math.max(1, count - 1));
    const pitch = Math.floor(Math.max(fitting, longest / NAME_ROWS + 1));
    const nameRows = Math.min(count, Math.ceil(longest / pitch));
    const sizes = { gutter, pitch, room, width: Math.floor(gutter + pitch * (count - 1) + card) };
    for (const [name, pixels] of Object.entries(sizes)) sheet.style.setProperty(`--${name}`, `${pixels}px`);
    heads.forEach((head, lane) => head.style.setProperty("grid-row", String((lane % nameRows) + 1)));
    sheet.classList.toggle("crowded", nameRows > 1);
    sheet.classList.toggle("wide", sizes.width > pane.clientWidth);
  }

  function arcOf({ kind, step, by }: Tie, rank: number): SVGElement {
    const target = rows.get(step) ?? folded.find(([stretch]) => step < stretch.to && step >= stretch.from)![1];
    const [start, end] = [target, rows.get(by)!].map((row) => row.offsetTop + 12);
    const [right, left] = [MARGIN - 1, 4 + 4 * rank];
    return svg(
      "g",
      { class: `arc ${kind}`, "data-step": step + 1 },
      svg("path", { d: `M${right},${start} H${left + 5} q-5,0 -5,5 V${end - 5} q0,5 5,5 H${right - 4}` }),
      svg("polygon", { points: `${right},${end} ${right - 7},${end - 4} ${right - 7},${end + 4}` }),
    );
  }

  function mark(step: number): void {
    current?.removeAttribute("aria-current");
    current = rows.get(step)!;
    current.ariaCurrent = "step";
    for (const [index, row] of rows) row.classList.toggle("future", index > step);
    const ties = [...telling.filter(({ by }) => by !== step), ...cards.ties(step)].slice(-MOST_ARCS);
    arcs.replaceChildren(...ties.sort((a, b) => b.by - b.step - (a.by - a.step)).map(arcOf));
  }

  stage.follow((step) => {
    layOut();
    if (rows.size === 0) folds.reset(step);
    else if (!rows.has(step)) folds.openAround(step);
    if (!rows.has(step)) build();
    mark(step);
    if (step === stage.last) pane.scrollTop = pane.scrollHeight;
    const [number, card] = current!.children;
    reveal(pane, card, { covered: { top: names.offsetHeight, left: number.clientWidth } });
  });

  const brevity =
    folds.canBeBrief &&
    toggle("Key steps only", true, (isDown) => {
      folds.isBrief = isDown;
      rows.clear();
      stage.goTo(stage.step);
    });
  return panel("lanes", ["Steps", brevity], pane);
}
