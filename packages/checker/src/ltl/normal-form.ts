/**
 * A formula in negation normal form, with equal subformulas shared and the usual identities applied as it is built.
 * A subformula without temporal operators stays whole, as one proposition: it cannot blow up, and in `i < N && a[i]`
 * the left side still protects the right.
 */

import type { Formula } from "@c2pml/promela";

type Shape =
  | { readonly kind: "true" | "false" }
  | { readonly kind: "literal"; readonly proposition: number; readonly holds: boolean }
  | { readonly kind: "next"; readonly operand: Node }
  | { readonly kind: "and" | "or"; readonly operands: readonly Node[] }
  | { readonly kind: "until" | "release"; readonly left: Node; readonly right: Node };

export type Node = Shape & {
  readonly id: number;
  /** If it holds later, it holds now: `<> p`. */
  readonly eventual: boolean;
  /** If it holds now, it holds later: `[] p`. */
  readonly universal: boolean;
};

type Junction = "and" | "or";
type Temporal = "until" | "release";

function operandsOf<Atom>(formula: Formula<Atom>): Formula<Atom>[] {
  if ("left" in formula) return [formula.left, formula.right];
  return "operand" in formula ? [formula.operand] : [];
}

export function usesNext<Atom>(formula: Formula<Atom>): boolean {
  return formula.kind === "next" || operandsOf(formula).some(usesNext);
}

const BOOLEAN_KINDS = new Set(["truth", "atom", "not", "and", "or", "implies", "equivalent"]);

function isPropositional<Atom>(formula: Formula<Atom>): boolean {
  return BOOLEAN_KINDS.has(formula.kind) && operandsOf(formula).every(isPropositional);
}

export class NormalForm<Atom> {
  readonly propositions: Formula<Atom>[] = [];
  private readonly propositionKeys: string[] = [];
  private readonly nodes = new Map<string, Node>();
  private readonly converted = [new Map<Formula<Atom>, Node>(), new Map<Formula<Atom>, Node>()];

  constructor(private readonly nameOf: (atom: Atom) => string) {}

  /** The formula if `holds`, or else its negation. */
  of(formula: Formula<Atom>, holds: boolean): Node {
    const known = this.converted[Number(holds)];
    const node = known.get(formula) ?? this.convert(formula, holds);
    known.set(formula, node);
    return node;
  }

  private convert(formula: Formula<Atom>, holds: boolean): Node {
    if (formula.kind === "truth") return this.truth(formula.value === holds);
    if (formula.kind === "not") return this.of(formula.operand, !holds);
    if (formula.kind === "atom" || isPropositional(formula)) return this.literal(formula, holds);
    const [and, or]: Junction[] = holds ? ["and", "or"] : ["or", "and"];
    const [until, release]: Temporal[] = holds ? ["until", "release"] : ["release", "until"];
    if ("operand" in formula) {
      const operand = this.of(formula.operand, holds);
      if (formula.kind === "next") return this.next(operand);
      return this.unary(formula.kind === "always" ? release : until, operand);
    }
    const left = this.of(formula.left, formula.kind === "implies" ? !holds : holds);
    const right = this.of(formula.right, holds);
    switch (formula.kind) {
      case "and":
        return this.junction(and, [left, right]);
      case "or":
      case "implies":
        return this.junction(or, [left, right]);
      case "equivalent":
        return this.junction("or", [
          this.junction("and", [this.of(formula.left, true), right]),
          this.junction("and", [this.of(formula.left, false), this.of(formula.right, !holds)]),
        ]);
      case "until":
        return this.temporal(until, left, right);
      case "release":
        return this.temporal(release, left, right);
      case "weakUntil":
        return this.temporal(release, right, this.junction(or, [left, right]));
    }
  }

  private share(key: string, shape: Shape, eventual: boolean, universal: boolean): Node {
    const node = this.nodes.get(key) ?? { ...shape, id: this.nodes.size, eventual, universal };
    this.nodes.set(key, node);
    return node;
  }

  private truth(value: boolean): Node {
    return this.share(String(value), { kind: value ? "true" : "false" }, true, true);
  }

  private keyOf(formula: Formula<Atom>): string {
    if (formula.kind === "atom") return JSON.stringify(this.nameOf(formula.atom));
    if (formula.kind === "truth") return String(formula.value);
    return `${formula.kind}(${operandsOf(formula)
      .map((operand) => this.keyOf(operand))
      .join()})`;
  }

  private literal(formula: Formula<Atom>, holds: boolean): Node {
    const key = this.keyOf(formula);
    if (!this.propositionKeys.includes(key)) {
      this.propositionKeys.push(key);
      this.propositions.push(formula);
    }
    const proposition = this.propositionKeys.indexOf(key);
    return this.share(`${holds} ${proposition}`, { kind: "literal", proposition, holds }, false, false);
  }

  private next(operand: Node): Node {
    if (operand.eventual && operand.universal) return operand;
    return this.share(`next ${operand.id}`, { kind: "next", operand }, operand.eventual, operand.universal);
  }

  /** `<> p` is `true U p`, and `[] p` is `false V p`. */
  unary(kind: Temporal, operand: Node): Node {
    return this.temporal(kind, this.truth(kind === "until"), operand);
  }

  private temporal(kind: Temporal, left: Node, right: Node): Node {
    const isUntil = kind === "until";
    if (left === right || left === this.truth(!isUntil) || (isUntil ? right.eventual : right.universal)) return right;
    const isUnary = left === this.truth(isUntil);
    if (right.kind === kind && (isUnary || right.left === left)) return this.temporal(kind, left, right.right);
    const eventual = isUntil ? isUnary : right.eventual;
    const universal = isUntil ? right.universal : isUnary;
    return this.share(`${kind} ${left.id} ${right.id}`, { kind, left, right }, eventual, universal);
  }

  junction(kind: Junction, parts: readonly Node[]): Node {
    const isAnd = kind === "and";
    const flat = parts.flatMap((part) => (part.kind === kind ? part.operands : [part]));
    // [] a && [] b is [] (a && b), and <>[] a && <>[] b is <> ([] a && [] b); likewise for the duals.
    const distributed = this.gather(kind, flat, isAnd ? "release" : "until", () => true);
    const gathered = this.gather(kind, distributed, isAnd ? "until" : "release", (operand) =>
      isAnd ? operand.universal : operand.eventual,
    );
    if (gathered.includes(this.truth(!isAnd))) return this.truth(!isAnd);
    const operands = [...new Set(gathered)].filter((part) => part !== this.truth(isAnd)).sort((a, b) => a.id - b.id);
    const literals = operands.flatMap((part) => (part.kind === "literal" ? [part.proposition] : []));
    if (new Set(literals).size < literals.length) return this.truth(!isAnd);
    if (operands.length <= 1) return operands.at(0) ?? this.truth(isAnd);
    return this.share(
      `${kind} ${operands.map(({ id }) => id).join()}`,
      { kind, operands },
      operands.every(({ eventual }) => eventual),
      operands.every(({ universal }) => universal),
    );
  }

  /** Puts the parts that are `[]` or `<>` of a suitable operand under one such operator. */
  private gather(junction: Junction, parts: Node[], kind: Temporal, suits: (operand: Node) => boolean): Node[] {
    const operands: Node[] = [];
    const others: Node[] = [];
    for (const part of parts) {
      if (part.kind === kind && part.left === this.truth(kind === "until") && suits(part.right))
        operands.push(part.right);
      else others.push(part);
    }
    return operands.length < 2 ? parts : [...others, this.unary(kind, this.junction(junction, operands))];
  }
}
