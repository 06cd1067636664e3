/**
 * A plugin of the bundler. Most runs end before V8 optimizes anything, and until then it makes an iterator, and an
 * object for each element, wherever an array is looped over or taken apart. So the bundle does without them:
 *
 *     for (const x of xs) …      ⟶   a loop by index if `xs` is an array, and else one that calls `next`
 *     const [a, b] = [x, y];     ⟶   const a = x, b = y;
 *
 * The one difference is that a loop which is left early does not close its iterator, which only a generator can notice.
 */

import { readFileSync } from "node:fs";
import ts from "typescript";

export function withPlainLoops(text) {
  const file = ts.createSourceFile("source.ts", text, ts.ScriptTarget.Latest);
  let loops = 0;

  const original = (from, to) => text.slice(from, to);
  const written = (node) => {
    if (ts.isForOfStatement(node) && !node.awaitModifier && ts.isVariableDeclarationList(node.initializer))
      return loop(node);
    if (ts.isVariableDeclaration(node) && pairsOff(node))
      return node.name.elements
        .map((name, index) => ` ${written(name)} = ${written(node.initializer.elements[index])}`)
        .join(",");
    let [result, at] = ["", node.pos];
    ts.forEachChild(node, (child) => {
      result += original(at, child.pos) + written(child);
      at = child.end;
    });
    return result + original(at, node.end);
  };
  const loop = ({ initializer, expression, statement }) => {
    const [items, iterator, at] = ["items", "iterator", "at"].map((name) => `$${name}${loops}`);
    loops++;
    return `
      for (
        let ${items} = (${written(expression)}), ${at} = 0,
          ${iterator} = Array.isArray(${items}) ? null : ${items}[Symbol.iterator]();
        ${iterator} === null ? ${at} < ${items}.length : !(${at} = ${iterator}.next()).done;
      ) {
        ${written(initializer)} = ${iterator} === null ? ${items}[${at}++] : ${at}.value;
        ${written(statement)}
      }`;
  };
  return written(file);
}

/** Whether it is `[a, b] = [x, y]`, without holes, defaults or spreads. */
function pairsOff({ name, initializer }) {
  return (
    ts.isArrayBindingPattern(name) &&
    initializer !== undefined &&
    ts.isArrayLiteralExpression(initializer) &&
    name.elements.length > 0 &&
    name.elements.length === initializer.elements.length &&
    name.elements.every((part) => ts.isBindingElement(part) && !part.dotDotDotToken && !part.initializer) &&
    initializer.elements.every((part) => !ts.isSpreadElement(part) && !ts.isOmittedExpression(part))
  );
}

/** The checker is left out: it has generators, and its loops run for long enough to be optimized. */
export const plainLoops = {
  name: "plain-loops",
  setup(bundler) {
    bundler.onLoad({ filter: /packages[\\/]\w+[\\/]src[\\/].*\.ts$/ }, ({ path }) =>
      /packages[\\/]checker[\\/]/.test(path)
        ? undefined
        : { contents: withPlainLoops(readFileSync(path, "utf8")), loader: "ts" },
    );
  },
};
