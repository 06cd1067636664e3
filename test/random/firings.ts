/** A comparison says nothing of a reduction that did not apply, so the usual seeds must make each one fire. */

import { expect } from "vitest";

const AT_LEAST = 3;

/** `tried` has, for each reduction and each program, whether it fired. `--reporter=verbose` shows the counts. */
export async function expectFirings(
  tried: ReadonlyMap<string, readonly boolean[]>,
  annotate: (message: string) => Promise<unknown>,
): Promise<void> {
  const counts = [...tried].map(([name, all]) => ({ name, fired: all.filter(Boolean).length, of: all.length }));
  await annotate(counts.map(({ name, fired, of }) => `${name} ${fired}/${of}`).join(", "));
  expect(counts.filter(({ fired }) => fired < AT_LEAST)).toEqual([]);
}
