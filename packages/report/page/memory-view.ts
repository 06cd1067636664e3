/** Memory after the current step as boxes and arrows: first what is shared, and below it what each thread has. */

import { counted, grouped } from "../src/wording.ts";
import { drawArrows, GAP, type Cell, type Pointer } from "./arrows.ts";
import { button, element, panel, reveal, scroller } from "./dom.ts";
import { memoryAfter, type Box, type Field, type Memory } from "./memory.ts";
import type { Stage } from "./stage.ts";

/** More than this are shown on request. */
const MOST_FIELDS = 12;
const MOST_BOXES = 24;

/** A box before it has a place. */
interface Drawn {
  readonly element: HTMLElement;
  /** The object that it stands for. */
  readonly name?: string;
  readonly pointers: readonly Pick<Pointer, "field" | "target" | "classes">[];
}

/** The items that were used last, in their own order. */
function recent<Item extends { readonly used: number }>(items: readonly Item[], most: number): readonly Item[] {
  if (items.length <= most) return items;
  const kept = new Set(items.toSorted((first, second) => second.used - first.used).slice(0, most));
  return items.filter((item) => kept.has(item));
}

const kindOf = (name: string): string => name.replace(/#\d+/, "");

/** Elements go by their index, and members in the order in which the run met them. */
function inOrder(fields: Iterable<Field>): Field[] {
  const indexOf = ({ name }: Field): number => Number(/^\[(\d+)/.exec(name)?.[1] ?? -1);
  return [...fields].sort((first, second) => indexOf(first) - indexOf(second));
}

export function memoryView(stage: Stage): HTMLElement {
  const { trace } = stage.violation;
  const canvas = element("div", "canvas");
  const pane = scroller("Objects and variables", canvas);
  canvas.style.gap = canvas.style.padding = `${GAP.y}px ${GAP.x}px`;
  /** The boxes, and the list of boxes, that the reader has asked to see whole. */
  const whole = new Set<string>();
  const expanders = new Map<string, HTMLElement>();

  const expander = (key: string, more: string): HTMLElement => {
    const flip = (): void => {
      if (!whole.delete(key)) whole.add(key);
      draw(stage.step);
      expanders.get(key)?.focus({ preventScroll: whole.has(key) });
    };
    const made = button("link", flip, whole.has(key) ? "show fewer" : more);
    made.ariaExpanded = String(whole.has(key));
    expanders.set(key, made);
    return made;
  };

  function boxOf(classes: string, title: HTMLElement, fields: readonly Field[], step: number, arrows = ""): Drawn {
    const key = `${classes.split(" ")[0]} ${title.firstChild?.textContent}`;
    const pointers: Drawn["pointers"][number][] = [];
    const rows = (whole.has(key) ? fields : recent(fields, MOST_FIELDS)).map((field) => {
      const { name, value, pointsTo, buffered, read } = field;
      const marks = `${field.step === step ? "written" : ""} ${read?.step === step ? "read" : ""}`;
      const row = element(
        "div",
        `field ${marks} ${buffered ? "buffered" : ""}`,
        element("span", "", name),
        element("b", "", value),
        buffered && element("i", "", "buffered"),
        read?.step === step && read.value !== value && element("i", "", `read as ${read.value}`),
      );
      if (pointsTo !== undefined) pointers.push({ field: row, target: pointsTo, classes: `${arrows} ${marks}` });
      return row;
    });
    const more = fields.length > MOST_FIELDS && expander(key, `${grouped(fields.length - MOST_FIELDS)} more`);
    return { element: element("div", `box ${classes}`, title, rows, more), pointers };
  }

  function threadBoxes({ threads }: Memory, step: number): Drawn[] {
    return stage.threads.flatMap((name) => {
      const thread = threads.get(name);
      if (!thread) return [];
      const held = [...thread.locks].map(([value, at]): Field => ({ name: "holds", value, step: at, used: at }));
      const fields = [...thread.variables.values(), ...thread.buffer, ...held];
      const classes = `${stage.colorOf(name)} ${trace[step].thread === name ? "running" : "resting"}`;
      return fields.length > 0 ? boxOf(`thread ${classes}`, element("h3", "", name), fields, step, classes) : [];
    });
  }

  function objectBoxes({ objects, threads }: Memory, step: number): Drawn[] {
    const holders = [
      ...[...threads.values()].flatMap(({ variables, buffer }) => [variables.values(), buffer]),
      ...[...objects.values()].filter(({ freed }) => !freed).map(({ fields }) => fields.values()),
    ];
    const pointedTo = new Set<string | undefined>();
    for (const fields of holders) for (const { pointsTo } of fields) pointedTo.add(pointsTo);
    const alive = [...objects.values()].filter((box) => !box.freed || box.used === step || pointedTo.has(box.name));
    const isScalar = ({ name, fields, freed }: Box): boolean =>
      fields.size === 1 && fields.has("") && !freed && !pointedTo.has(name) && kindOf(name) === name;
    const scalars = alive.filter(isScalar).map(({ name, fields }) => ({ ...fields.get("")!, name }));
    const boxes = alive.filter((box) => !isScalar(box));
    const named = boxes.filter(({ name }) => kindOf(name) === name);
    const all = [...named, ...boxes.filter(({ name }) => kindOf(name) !== name)];

    const drawn = (whole.has("") ? all : recent(all, MOST_BOXES)).map(({ name, fields, freed, step: changed }) => {
      const isNews = changed === step && (freed || fields.size === 0);
      const title = element("h3", isNews ? "written" : "", name, freed && element("i", "", " freed"));
      const classes = `object ${freed ? "freed" : ""}`;
      return { ...boxOf(classes, title, inOrder(fields.values()), step, freed ? "resting" : ""), name };
    });
    const more = all.length > MOST_BOXES && expander("", counted(all.length - MOST_BOXES, "more object"));
    return [
      ...(scalars.length > 0 ? [boxOf("variables", element("h3", "", "variables"), scalars, step)] : []),
      ...drawn,
      ...(more ? [{ element: more, pointers: [] }] : []),
    ];
  }

  function draw(step: number): void {
    const focused = [...expanders].find(([, made]) => made === document.activeElement)?.[0];
    expanders.clear();
    const memory = memoryAfter(trace, step);
    const shelves = [objectBoxes(memory, step), threadBoxes(memory, step)];
    const { scrollLeft, scrollTop } = pane;
    const cells = arrange(canvas, shelves, pane.clientWidth);
    const targets = new Map([...cells].map(([{ name }, cell]) => [name, cell]));
    const pointers = [...cells].flatMap(([box, from]) =>
      box.pointers.flatMap((pointer) => {
        const to = targets.get(pointer.target);
        return to ? { ...pointer, from, to } : [];
      }),
    );
    canvas.append(drawArrows(canvas, [...cells.values()], pointers));
    if (cells.size === 0) canvas.append(element("i", "", "Nothing has been read or written yet."));
    pane.scrollTo(scrollLeft, scrollTop);
    if (focused !== undefined) (expanders.get(focused) ?? pane).focus({ preventScroll: true });
  }

  stage.follow((step) => {
    draw(step);
    const news = [".box:not(.thread) .written", ".read", ".written"].map((which) => canvas.querySelector(which));
    const first = news.find((part) => part !== null);
    if (first) reveal(pane, first);
  });
  const legend = element("span", "legend", element("span", "read", "read"), element("span", "written", "written"));
  return panel("memory", ["Memory after this step", legend], pane);
}

/** Puts the boxes into as many columns as fit. A shelf starts a new row, unless all fit into one. */
function arrange(canvas: HTMLElement, shelves: readonly (readonly Drawn[])[], room: number): Map<Drawn, Cell> {
  const boxes = shelves.flat();
  canvas.classList.add("measuring");
  canvas.replaceChildren(...boxes.map((box) => box.element));
  const widths = new Map(boxes.map((box) => [box, box.element.offsetWidth + 1]));
  canvas.classList.remove("measuring");

  const inColumns = (count: number): Map<Drawn, Cell> => {
    const cells = new Map<Drawn, Cell>();
    let top = 0;
    for (const shelf of count >= boxes.length ? [boxes] : shelves) {
      shelf.forEach((box, index) =>
        cells.set(box, { element: box.element, column: index % count, row: top + Math.floor(index / count) }),
      );
      top += Math.ceil(shelf.length / count);
    }
    return cells;
  };
  const fits = (cells: Map<Drawn, Cell>): boolean => {
    const columns: number[] = [];
    for (const [box, { column }] of cells) columns[column] = Math.max(columns[column] ?? 0, widths.get(box)!);
    return columns.reduce((sum, width) => sum + width + GAP.x, GAP.x) <= room;
  };
  let count = Math.max(1, Math.min(boxes.length, Math.floor(room / (2 * GAP.x))));
  while (count > 1 && !fits(inColumns(count))) count--;
  const cells = inColumns(count);
  for (const { element: box, column, row } of cells.values()) box.style.gridArea = `${row + 1} / ${column + 1}`;
  return cells;
}
