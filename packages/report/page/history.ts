/** The harness's calls as bars on a time line, with a cursor at the current step. */

import { lanesOf, unexplainedCall } from "../src/timeline.ts";
import { button, element, panel, reveal, scroller } from "./dom.ts";
import type { Stage } from "./stage.ts";

export function historyView(stage: Stage): HTMLElement {
  const { violation } = stage;
  const lanes = lanesOf(violation);
  const bars = lanes.flatMap(([, own]) => own);
  const culprit = unexplainedCall(violation);
  const extent = Math.max(...bars.map(({ right }) => right));
  const percent = (position: number): string => `${(100 * position) / extent}%`;

  const rows = new Map(
    lanes.map(([thread, own]) => {
      const buttons = own.map(({ call, label, left, right }) => {
        const classes = `bar ${call === culprit ? "fails" : ""} ${call.end === undefined ? "pending" : ""}`;
        const made = button(classes, () => stage.goTo(call.start), element("span", "", label));
        Object.assign(made.style, { left: percent(left), width: percent(right - left) });
        return made;
      });
      return [thread, element("div", `row ${stage.colorOf(thread)}`, buttons)];
    }),
  );
  const cursor = element("div", "cursor");
  const track = element("div", "track", [...rows.values()], cursor);
  track.style.minWidth = `${extent}ch`;
  const names = element(
    "div",
    "names",
    lanes.map(([thread]) => element("div", `row who ${stage.colorOf(thread)}`, thread)),
  );
  const pane = scroller("Time line of the calls", element("div", "chart", names, track));

  // Between the starts and ends of calls, the cursor moves evenly.
  const marks = bars
    .flatMap(({ call, left, right }) => [
      { step: call.start, position: left },
      { step: call.end ?? stage.last + 1, position: right },
    ])
    .sort((first, second) => first.step - second.step);
  const positionOf = (step: number): number => {
    const [before, after] = [marks.findLast((mark) => mark.step <= step), marks.find((mark) => mark.step > step)];
    if (!before || !after) return before?.position ?? 0;
    return before.position + ((after.position - before.position) * (step - before.step)) / (after.step - before.step);
  };

  stage.follow((step) => {
    cursor.style.left = percent(positionOf(step));
    reveal(pane, cursor, { covered: { top: 0, left: names.offsetWidth } });
    const row = rows.get(violation.trace[step].thread);
    if (row) reveal(pane, row, { sideways: false });
  });
  const blame = culprit && element("span", "legend fails", "no order of these calls explains the red one");
  return panel("history", ["Calls", blame], pane);
}
