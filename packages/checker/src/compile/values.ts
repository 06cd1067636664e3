/** Code for expressions, and for loading and storing places. Every index and every divisor is checked. */

import type { BinaryOperator } from "@c2pml/promela";
import type { Place, Scalar, Value } from "../model/program.ts";
import type { Site } from "./unit.ts";
import * as w from "./wasm.ts";
import type { Code } from "./wasm.ts";

const OPERATORS: Record<Exclude<BinaryOperator, "&&" | "||">, (left: Code, right: Code) => Code> = {
  "+": w.add,
  "-": w.sub,
  "*": w.mul,
  "/": w.div,
  "%": w.rem,
  "&": w.and,
  "|": w.or,
  "^": w.xor,
  "<<": w.shl,
  ">>": w.shr,
  "==": w.eq,
  "!=": w.ne,
  "<": w.lt,
  "<=": w.le,
  ">": w.gt,
  ">=": w.ge,
};

export function compileValue(value: Value, site: Site): Code {
  switch (value.kind) {
    case "constant":
      return w.int(value.value);
    case "load":
      return loadPlace(value.place, site);
    case "unary": {
      const operand = compileValue(value.operand, site);
      return value.operator === "!"
        ? w.not(operand)
        : value.operator === "-"
          ? w.sub(w.ZERO, operand)
          : w.xor(operand, w.int(-1));
    }
    case "binary":
      return compileBinary(value, site);
    case "conditional":
      return w.pick(
        compileValue(value.condition, site),
        compileValue(value.then, site),
        compileValue(value.otherwise, site),
      );
    default:
      return site.unit.compileQuery(value, site);
  }
}

function compileBinary({ operator, left, right }: Value & { kind: "binary" }, site: Site): Code {
  const a = compileValue(left, site);
  const b = compileValue(right, site);
  if (operator === "&&") return w.pick(a, w.ne(b, w.ZERO), w.ZERO);
  if (operator === "||") return w.pick(a, w.ONE, w.ne(b, w.ZERO));
  const isSafe = (operator !== "/" && operator !== "%") || (right.kind === "constant" && right.value > 0);
  if (isSafe) return OPERATORS[operator](a, b);
  const { unit, position } = site;
  const [dividend, divisor, fault] = [w.get(0), w.get(1), w.get(2)];
  const divide = unit.once(operator, 3, true, 0, () => [
    w.when(w.not(divisor), unit.raise(fault)),
    // The machine traps on the smallest int over -1, which here wraps.
    w.when(w.eq(divisor, w.int(-1)), w.give(operator === "/" ? w.sub(w.ZERO, dividend) : w.ZERO)),
    OPERATORS[operator](dividend, divisor),
  ]);
  return w.call(divide, a, b, w.int(unit.fault("division-by-zero", position, () => "division by zero")));
}

/** The part of the place's address that is known only when the code runs. */
function dynamicAddress({ variable, indices }: Place, site: Site, frame: Code): Code {
  const { unit, position, temporary } = site;
  let address = variable.owner ? frame : undefined;
  for (const { value, array, length, stride } of indices) {
    const fault = unit.fault("out-of-bounds", position, (index) => `index ${index} is outside ${array}[${length}]`);
    const outside = w.notBelow(w.tee(temporary, compileValue(value, site)), w.int(length));
    const index = [w.when(outside, unit.raise(w.int(fault), w.get(temporary))), w.get(temporary)];
    const scaled = stride === 1 ? index : w.mul(index, w.int(stride));
    address = address ? w.add(address, scaled) : scaled;
  }
  return address ?? w.ZERO;
}

function staticAddress({ variable, offset }: Place, { unit }: Site): number {
  return unit.layout.addresses[variable.id] + offset;
}

/** A local is taken from `frame`, but the indices are always the site's own. */
export function loadPlace(place: Place, site: Site, frame = site.frame): Code {
  const local = site.locals?.get(place.variable);
  if (local !== undefined) return w.get(local);
  const { size, signed } = place.type;
  const load = size === 1 ? w.load8 : size === 4 ? w.load32 : signed ? w.loadSigned16 : w.load16;
  return load(dynamicAddress(place, site, frame), staticAddress(place, site));
}

function cut({ bits, size }: Scalar, value: Code): Code {
  return bits === 8 * size ? value : w.and(value, w.int(2 ** bits - 1));
}

/** What a store and a load would make of the value. */
function narrowed({ bits, signed }: Scalar, value: Code): Code {
  if (bits === 32) return value;
  return signed ? w.shr(w.shl(value, w.int(32 - bits)), w.int(32 - bits)) : w.and(value, w.int(2 ** bits - 1));
}

/** The host is not told, as it is not of initial values. */
export function initializePlace(place: Place, value: Code, site: Site): Code {
  const { size } = place.type;
  const store = size === 1 ? w.store8 : size === 2 ? w.store16 : w.store32;
  return store(dynamicAddress(place, site, site.frame), staticAddress(place, site), cut(place.type, value));
}

export function storePlace(place: Place, value: Code, site: Site): Code {
  const { unit, locals } = site;
  const local = locals?.get(place.variable);
  if (local !== undefined) return w.set(local, narrowed(place.type, value));
  if (!unit.mode.traced || locals) return initializePlace(place, value, site);
  const address = w.add(dynamicAddress(place, site, site.frame), w.int(staticAddress(place, site)));
  return w.call(unit.host.write, w.int(place.variable.id), address, value);
}
