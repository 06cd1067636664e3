/** How time and memory grow when a job is made ten times as large. */

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SCRATCH, verify, type Measured } from "./measure.ts";
import { SHAPES, type Shape } from "./shapes.ts";
import { count, figures, FIGURES, table, times } from "./table.ts";

function measured({ text, isPromela, options }: Shape, size: number): Measured {
  const path = join(SCRATCH, isPromela ? "shape.pml" : "shape.c");
  writeFileSync(path, text(size));
  return verify([path, ...(options?.(size) ?? [])], 60, undefined, true);
}

export function growth(): string {
  const rows = Object.values(SHAPES).map((shape) => {
    const [small, large] = [measured(shape, shape.size), measured(shape, 10 * shape.size)];
    const ratios =
      large.verdict === small.verdict
        ? [large.seconds / small.seconds, large.bytes / small.bytes].map(times)
        : ["", ""];
    return [`${count(10 * shape.size)} ${shape.what}`, ...figures(large), ...ratios];
  });
  return table(["job", ...FIGURES, "growth in time", "in memory"], rows);
}
