/**
 * Stack objects begin where their block starts and end on every way out of it:
 *
 *     { int a[2]; if (c) break; f(a); }  ⟶  a = allocate; if (c) { free a; goto break; } f(a); free a;
 *
 * Which objects a jump leaves behind is known only when the function is complete, so jumps get their frees last. The
 * objects of a block that a jump enters from outside live as long as the function.
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Code } from "./code.ts";

/**
 * A `statement` holds only temporaries. A `tail` is the rest of a block after a declaration that has to be undone when
 * control leaves it: a variable-length array, or a variable with a cleanup.
 */
type ExtentKind = "block" | "statement" | "tail";

export type Ending = (site: ir.Site) => ir.Statement;

interface Extent {
  readonly kind: ExtentKind;
  readonly parent?: Extent;
  readonly depth: number;
  readonly loops: number;
  readonly list: ir.Statement[];
  readonly start: number;
  readonly objects: ir.Allocate[];
  readonly endings: Ending[];
}

const MOST_REPEATED_FREES = 100;

export class Lifetimes {
  private readonly root: Extent;
  private current: Extent;
  private loops = 0;
  /** Whether anything at all has to end. */
  private needed = false;
  private readonly jumps = new Map<ir.Statement, Extent>();
  private readonly labels = new Map<ir.Label, Extent>();
  /** Statements that come before everything else in the function. */
  readonly prologue: ir.Statement[] = [];

  constructor(private readonly code: Code) {
    this.root = this.current = { kind: "block", depth: 0, loops: 0, list: [], start: 0, objects: [], endings: [] };
  }

  /** Lowers the part of the code that ends with `span`. Without a kind, its objects go to the block around it. */
  within<Result>(kind: "block" | "statement" | undefined, span: Span, lower: () => Result): Result {
    const outer = this.current;
    if (kind) this.open(kind);
    const result = lower();
    for (; this.current !== outer; this.current = this.current.parent!) {
      const { kind, list, start, objects, endings } = this.current;
      if (objects.length + endings.length === 0) continue;
      const rest = list.splice(start);
      for (const statement of [...objects, ...rest]) list.push(statement);
      const end = kind === "statement" ? span : { ...span, start: span.end - 1 };
      this.code.append(ends(this.current, this.code.site(end, end)));
    }
    return result;
  }

  repeating<Result>(lower: () => Result): Result {
    this.loops++;
    const result = lower();
    this.loops--;
    return result;
  }

  get inLoop(): boolean {
    return this.loops > 0;
  }

  /** Whether a loop can come here again while the objects of the nearest block live on. */
  get repeatsInBlock(): boolean {
    return this.nearest(false).loops < this.loops;
  }

  add(object: ir.Allocate, temporary: boolean): void {
    this.needed = true;
    this.nearest(temporary).objects.push(object);
  }

  untilBlockEnds(ending: Ending): void {
    this.needed = true;
    this.open("tail");
    this.current.endings.push(ending);
  }

  untilFunctionEnds(ending: Ending): void {
    this.needed = true;
    this.root.endings.push(ending);
  }

  noteJump(jump: ir.Goto | ir.Return): void {
    this.jumps.set(jump, this.current);
  }

  noteLabel(label: ir.Label): void {
    this.labels.set(label, this.current);
  }

  isPlaced(label: ir.Label): boolean {
    return this.labels.has(label);
  }

  /** Whether a jump from here to the label would enter and leave nothing. */
  isBeside(label: ir.Label): boolean {
    return this.labels.get(label) === this.current;
  }

  /** The finished body. Control does not run off the end of the code. */
  finish(): ir.Statement[] {
    if (!this.needed) return this.code.statements;
    const left = new Map<ir.Statement, Extent[]>();
    const hoisted = new Set<ir.Local | undefined>();
    for (const [jump, from] of this.jumps) {
      const { exited, entered } = between(from, jump.kind === "goto" ? this.labels.get(jump.label) : undefined);
      left.set(jump, exited);
      for (const extent of entered) {
        if (extent.kind === "tail")
          fail(jump.site.span, "this jumps into the scope of a variable-length array or of a variable with a cleanup");
        for (const object of extent.objects.splice(0)) {
          hoisted.add(object.target);
          this.root.objects.push(object);
        }
      }
    }
    const shared = this.sharedExit();
    ir.rewrite(this.code.statements, (statement) => {
      if (statement.kind === "allocate" && hoisted.has(statement.target)) return [];
      if (statement.kind === "free" && statement.pointer.kind === "variable" && statement.storage === "stack")
        return hoisted.has(statement.pointer.local) ? [] : undefined;
      const exited = left.get(statement);
      if (!exited) return undefined;
      const diverted = statement.kind === "return" && shared;
      const before = (diverted ? exited.slice(0, -1) : exited).flatMap((extent) => ends(extent, statement.site));
      return [...before, ...(diverted ? shared.from(statement) : [statement])];
    });
    return [...this.prologue, ...this.root.objects, ...this.code.statements, ...(shared?.ending ?? [])];
  }

  /** One ending for all the returns, where a copy for each would make the code grow with the square of its length. */
  private sharedExit(): { from: (jump: ir.Return) => ir.Statement[]; ending: ir.Statement[] } | undefined {
    const returns = [...this.jumps.keys()].filter((jump) => jump.kind === "return");
    if ((returns.length - 1) * this.root.objects.length <= MOST_REPEATED_FREES) return undefined;
    const { site, value } = returns.at(-1)!;
    const label = { name: "return", written: false };
    const result = value && ir.temporary(value.type, "result");
    return {
      from: ({ site, value }) => [
        ...(result && value ? [{ kind: "assign", site, target: result, value } as const] : []),
        { kind: "goto", site, label },
      ],
      ending: [
        { kind: "label", site, label },
        ...ends(this.root, site),
        { kind: "return", site, value: result && ir.variable(result) },
      ],
    };
  }

  private open(kind: ExtentKind): void {
    const { current: parent, loops } = this;
    const list = this.code.statements;
    this.current = { kind, parent, depth: parent.depth + 1, loops, list, start: list.length, objects: [], endings: [] };
  }

  private nearest(temporary: boolean): Extent {
    let extent = this.current;
    while (extent.kind !== "block" && !(temporary && extent.kind === "statement")) extent = extent.parent!;
    return extent;
  }
}

export function freeing(local: ir.Local): Ending {
  return (site) => ({ kind: "free", site, pointer: ir.variable(local), storage: "stack" });
}

function ends({ objects, endings }: Extent, site: ir.Site): ir.Statement[] {
  return [...objects.map(({ target }) => freeing(target)), ...endings].reverse().map((ending) => ending(site));
}

/** Innermost first. Without a destination the jump leaves the function. */
function between(from: Extent | undefined, to: Extent | undefined): { exited: Extent[]; entered: Extent[] } {
  const [exited, entered]: Extent[][] = [[], []];
  while (from !== to) {
    if (from && (!to || from.depth >= to.depth)) {
      exited.push(from);
      from = from.parent;
    } else {
      entered.push(to!);
      to = to!.parent;
    }
  }
  return { exited, entered };
}
