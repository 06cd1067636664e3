/**
 * Draws an arrow from each pointer field to the box that it points to. The boxes stand in a grid, and an arrow keeps to
 * the gaps between its columns and rows, so it crosses no text. Arrows to one box share their track in a gap.
 */

import { svg } from "./dom.ts";

export interface Cell {
  readonly element: HTMLElement;
  readonly column: number;
  readonly row: number;
}

export interface Pointer {
  readonly field: HTMLElement;
  readonly from: Cell;
  readonly to: Cell;
  /** The name of the object. */
  readonly target: string;
  readonly classes: string;
}

/** In pixels, between columns and between rows. The canvas has the same around it. */
export const GAP = { x: 40, y: 26 };

type Point = readonly [x: number, y: number];

const HEAD = 7;
const CORNER = 5;
/** How far below its top a box is entered from the side. */
const DOOR = 10;

export function drawArrows(canvas: HTMLElement, cells: readonly Cell[], pointers: readonly Pointer[]): SVGElement {
  const origin = canvas.getBoundingClientRect();
  const boxOf = (part: HTMLElement): DOMRect => {
    const { x, y, width, height } = part.getBoundingClientRect();
    return new DOMRect(x - origin.x, y - origin.y, width, height);
  };
  // A box is as wide as its column.
  const columns = new Map(cells.map(({ column, element }) => [column, boxOf(element)]));

  // Gap `n` lies left of column `n`, or above row `n`.
  const gapOf = ({ from, to }: Pointer): number => (to.column < from.column ? from.column : from.column + 1);
  const isBeside = ({ from, to }: Pointer): boolean => Math.abs(to.column - from.column) <= 1 && from !== to;
  const shareOf = (pointer: Pointer, shares: (other: Pointer) => boolean): number => {
    const targets = [...new Set(pointers.filter(shares).map(({ to }) => to))];
    return (targets.indexOf(pointer.to) + 0.5) / targets.length;
  };

  const route = (pointer: Pointer): Point[] => {
    const [field, source, target] = [pointer.field, pointer.from.element, pointer.to.element].map(boxOf);
    const gap = gapOf(pointer);
    const across = shareOf(pointer, (other) => gapOf(other) === gap);
    const left = gap === 0 ? 0 : columns.get(gap - 1)!.right;
    const x = Math.round(left + HEAD + 2 + across * (GAP.x - 2 * HEAD - 4));
    const y = Math.round(field.top + field.height / 2);
    const start: Point[] = [
      [x < source.left ? source.left : source.right, y],
      [x, y],
    ];
    if (isBeside(pointer)) {
      const door = Math.round(target.top + DOOR);
      return [...start, [x, door], [x < target.left ? target.left : target.right, door]];
    }
    const down = shareOf(pointer, (other) => !isBeside(other) && other.to.row === pointer.to.row);
    const above = Math.round(target.top - GAP.y + 2 + down * (GAP.y - HEAD - 5));
    const middle = Math.round(target.left + target.width / 2);
    return [...start, [x, above], [middle, above], [middle, target.top]];
  };

  const arrows = pointers.map((pointer) => {
    const points = route(pointer);
    const [[fromX, fromY], [toX, toY]] = points.slice(-2);
    const angle = (Math.atan2(toY - fromY, toX - fromX) * 180) / Math.PI;
    return svg(
      "g",
      { class: `arrow ${pointer.classes}`, "data-to": pointer.target },
      svg("path", { d: rounded(points) }),
      svg("circle", { cx: points[0][0], cy: points[0][1], r: 2.5 }),
      svg("polygon", { points: `0,0 -${HEAD},-4 -${HEAD},4`, transform: `translate(${toX},${toY}) rotate(${angle})` }),
    );
  });
  return svg("svg", { "aria-hidden": "true" }, ...arrows);
}

function rounded(points: readonly Point[]): string {
  const towards = ([x, y]: Point, [toX, toY]: Point): string => {
    const share = Math.min(0.5, CORNER / (Math.hypot(toX - x, toY - y) || 1));
    return `${x + (toX - x) * share},${y + (toY - y) * share}`;
  };
  const corners = points
    .slice(1, -1)
    .map((point, index) => `L${towards(point, points[index])} Q${point.join()} ${towards(point, points[index + 2])}`);
  return `M${points[0].join()} ${corners.join(" ")} L${points[points.length - 1].join()}`;
}
