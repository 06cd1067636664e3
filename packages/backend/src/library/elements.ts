/**
 * A local that only ever points at an element or a member is replaced by what it was computed from, so that its accesses
 * name their member and need no address:
 *
 *     b = &t->buckets[h]; x = b->head;   ⟶   b_index = h; x = t->buckets[b_index].head;
 */

import * as ir from "@c2pml/ir";
import type { Assign, Expression, Local, Procedure, Statement } from "@c2pml/ir";
import { dissect, type Address } from "../analysis/footprints.ts";
import type { Pass } from "../pass.ts";
import { skipTemporaries } from "../simplify/dead-code.ts";
import { isOutside } from "./parts.ts";

export const elementPointers: Pass = {
  name: "element-pointers",
  summary: "replaces a pointer to an element by its index",
  run({ program }) {
    for (const procedure of program.procedures.filter((each) => !isOutside(each))) {
      replaceIn(procedure);
      skipTemporaries(procedure);
    }
  },
};

function replaceIn({ body, parameters }: Procedure): void {
  const assigned = new Set(ir.allStatements(body).map(ir.targetOf));
  const isSteady = (value: Expression): boolean =>
    !ir.somePart(value, (part) => part.kind === "binary" || (part.kind === "variable" && assigned.has(part.local)));
  const pointers = ir
    .allStatements(body)
    .flatMap((made) => (made.kind === "assign" && made.value.kind === "offset" ? made.target : []));
  for (const pointer of new Set(pointers)) {
    const all = ir.allStatements(body);
    const definitions = all.filter((statement) => ir.targetOf(statement) === pointer);
    const isFollowed = all.some((access) => ir.isAccess(access) && isVariable(dissect(access.address).base, pointer));
    const isPlace = (made: Statement): made is Assign =>
      made.kind === "assign" && made.value.kind === "offset" && !ir.mentions(made.value, pointer);
    if (!isFollowed || parameters.includes(pointer) || !definitions.every(isPlace)) continue;
    const addresses = definitions.map(({ value }) => dissect(value));
    if (!addresses.every((address) => isAlike(address, addresses[0]))) continue;

    // The base, and then each index: itself if it never changes, or else a copy that is made where the pointer was.
    const parts = partsOf(addresses[0]).map((part, at): Expression => {
      if (isSteady(part) && addresses.every((address) => ir.isSame(part, partsOf(address)[at]))) return part;
      const copy = { name: `${pointer.name}_${at === 0 ? "base" : "index"}`, type: part.type, temporary: false };
      assigned.add(copy);
      return ir.variable(copy);
    });
    const { constant, terms } = addresses[0];
    const type = pointer.type as ir.PointerType;
    const place = terms.reduce(
      (sum, { scale }, at) => ir.offset(sum, parts[at + 1], scale, type),
      ir.offset(parts[0], ir.constant(constant), 1, type),
    );
    const bound = terms.length === 1 && definitions.length === 1 ? boundOf(definitions[0], all) : undefined;
    const isElement = (access: Statement): boolean => isWithinElement(access, pointer, terms[0].scale);
    const next = all.slice(all.indexOf(definitions[0])).find(({ kind }) => kind !== "assign");
    const isFollowedAtOnce = bound && next && isElement(next) && areSiblings(definitions[0], next, body);
    ir.rewrite(body, (statement) => {
      const own = addresses[definitions.indexOf(statement as Assign)] as Address | undefined;
      return ir.code(statement.site, (out) => {
        if (own)
          return parts.forEach(
            (part, at) => isSteady(part) || out.assign((part as ir.Variable).local, partsOf(own)[at]),
          );
        if (statement === bound?.check && isFollowedAtOnce) return;
        if (bound && isElement(statement)) {
          const index = ir.cast(parts[1], bound.length.type);
          const isInside = ir.and(
            ir.binary(">=", index, ir.constant(0, index.type)),
            ir.binary("<", index, bound.length),
          );
          out.check(isInside, "out-of-bounds", bound.check.message);
        }
        out.add(
          ir.mapOperands(statement, (operand) =>
            ir.substitute(operand, (part) => (isVariable(part, pointer) ? place : undefined)),
          ),
        );
      });
    });
  }
}

const isVariable = (value: Expression, local: Local): boolean => value.kind === "variable" && value.local === local;

const partsOf = ({ base, terms }: Address): Expression[] => [base, ...terms.map(({ index }) => index)];

function isAlike(a: Address, b: Address): boolean {
  const isSameStep = ({ index, scale }: Address["terms"][number], at: number): boolean =>
    scale === b.terms[at].scale && index.type === b.terms[at].index.type;
  return a.constant === b.constant && a.terms.length === b.terms.length && a.terms.every(isSameStep);
}

/** The length of the array, from the check that lets a pointer be made to just past its end. */
function boundOf(definition: Assign, all: readonly Statement[]): { length: Expression; check: ir.Check } | undefined {
  const check = all[all.indexOf(definition) - 1];
  const isOwn = check?.kind === "check" && check.site.statement === definition.site.statement;
  if (!isOwn || check.violation !== "out-of-bounds" || check.condition.kind !== "binary") return undefined;
  const bound = check.condition.operator === "&&" ? check.condition.right : check.condition;
  if (bound.kind !== "binary" || bound.operator !== "<=" || bound.right.kind !== "constant") return undefined;
  const [{ index }] = dissect(definition.value).terms;
  return ir.isSame(bound.left, ir.cast(index, bound.left.type)) ? { length: bound.right, check } : undefined;
}

function areSiblings(a: Statement, b: Statement, body: Statement[]): boolean {
  return [body, ...ir.allStatements(body).flatMap(ir.blocksOf)].some((block) => block.includes(a) && block.includes(b));
}

function isWithinElement(access: Statement, pointer: Local, size: number): boolean {
  if (!ir.isAccess(access)) return false;
  const { base, constant, terms } = dissect(access.address);
  return isVariable(base, pointer) && terms.length === 0 && constant >= 0 && constant < size;
}
