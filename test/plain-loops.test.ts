import { expect, test } from "vitest";
import { withPlainLoops } from "../scripts/plain-loops.js";

const run = (text: string): unknown => new Function(`const seen = []; ${text}; return seen;`)();

test.each([
  "const xs = [1]; for (const x of xs) if (seen.push(x) < 4) xs.push(x * 2)",
  "const xs = new Set([1]); for (const x of xs) if (seen.push(x) < 4) xs.add(x * 2)",
  "for (const [key, { length }] of new Map([[1, 'a'], [2, 'bb']])) seen.push(key, length)",
  "for (const sign of 'a😀') seen.push(sign)",
  "outer: for (const x of [1, 2, 3]) for (let y of [1, 2]) { if (x === y) continue outer; if (x > 2) break outer; seen.push(x, ++y); }",
  "const later = []; for (const x of [1, 2]) later.push(() => x); for (const get of later) seen.push(get())",
  "if (seen.length) for (const x of [1]) seen.push(x); else seen.push('other')",
  "for (const x of [0, 1]) if (x) seen.push(x); else seen.push('zero') // the end\n",
  "let n = 0; const [a, [b, c], { length }] = [n++, [n++, n++], 'abc'], d = n; seen.push(a, b, c, d, length)",
  "const [a, b = 2] = [1, undefined], [, c] = [3, 4], [d, e] = [...'x', 5], [f, g] = [6, 7]; seen.push(a, b, c, d, e, f, g)",
])("the bundler's rewriting keeps the meaning of %s", (text) => {
  const rewritten = withPlainLoops(text);
  expect(rewritten).not.toMatch(/ of |\[a, \[|\[f, g\]/);
  expect(run(rewritten)).toEqual(run(text));
});
