/**
 * The monitor for calls that are ordered only by happens-before. A call that returns later may then have taken effect
 * earlier, so nothing can be ruled out on the way. Each call notes what precedes it and what it gave, and the last to
 * return searches the sequential graph, depth first, for a path that has those results and keeps that order.
 */

import * as ir from "@c2pml/ir";
import {
  BYTE,
  Code,
  INT,
  binary,
  constant,
  ghost,
  holding,
  plus,
  type Expression,
  type Global,
  type Procedure,
} from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { Operation } from "../operations.ts";
import type { Plan, PlannedCall } from "../plan.ts";
import type { Alphabet } from "./alphabet.ts";
import { bitsFor } from "./configurations.ts";
import type { Graph } from "./graph.ts";
import { typeFor } from "./monitor.ts";

/** A set of calls is one `int`. */
const MOST_CALLS = 30;

export class PartialOrderMonitor {
  readonly globals: readonly Global[];
  readonly procedures: readonly [Procedure];
  /** Memory sets it as a call starts. Its first value only tells the analyses what it can hold. */
  readonly precedents: Global;
  private readonly needs: Global;
  private readonly results: Global;
  private readonly returned: Global;

  constructor(
    private readonly plan: Plan,
    graph: Graph,
    alphabets: ReadonlyMap<Operation, Alphabet>,
  ) {
    const { length } = plan.calls;
    if (length > MOST_CALLS)
      fail(plan.span, `under c11 at most ${MOST_CALLS} calls can be judged; use fewer, or --spec none`);
    const site = ir.siteAt(plan.span);
    const table = (name: string, values: readonly number[]): Global =>
      holding(
        values,
        ghost(name, typeFor(bitsFor(values.reduce((a, b) => Math.max(a, b), 0))), site, values.length || 1),
      );
    this.precedents = holding([2 ** length - 1], ghost("monitor_precedents", INT, site));
    this.needs = ghost("monitor_needs", typeFor(length), site, length);
    this.results = ghost(
      "monitor_results",
      typeFor(bitsFor(Math.max(...[...alphabets.values()].map(({ size }) => size)))),
      site,
      length,
    );
    this.returned = ghost("monitor_returned", BYTE, site);

    // The edges of a node stand together and end with a 0. Those of all the first nodes come first.
    const lists = [graph.initial.flatMap((node) => graph.nodes[node]), ...graph.nodes];
    const starts = [0];
    for (const edges of lists) starts.push(starts.at(-1)! + edges.length + 1);
    const column = (name: string, value: (edge: Graph["nodes"][number][number]) => number): Global =>
      table(
        name,
        lists.flatMap((edges) => [...edges.map(value), 0]),
      );
    const calls = column("monitor_call", ({ call }) => call.index + 1);
    const codes = column("monitor_code", ({ call, result }) => alphabets.get(call.operation)!.codeOf(result));
    const targets = column("monitor_target", ({ target }) => starts[target + 1]);
    const path = ghost("monitor_path", typeFor(bitsFor(starts.at(-1)!)), site, length);
    this.globals = [this.precedents, this.needs, this.results, this.returned, calls, codes, targets, path];
    this.procedures = [this.search(new Code(site), calls, codes, targets, path)];
  }

  onCall(out: Code, { index }: Pick<PlannedCall, "index">): void {
    out.set(this.needs, [constant(index)], out.get(this.precedents));
    out.set(this.precedents, [], 0);
  }

  onReturn(
    out: Code,
    { index }: Pick<PlannedCall, "index">,
    code: Expression,
    require: (explained: Expression) => void,
  ): void {
    out.set(this.results, [constant(index)], code);
    const count = out.let("count", plus(out.get(this.returned), 1));
    out.set(this.returned, [], count);
    out.if(ir.equals(count, this.plan.calls.length), () => {
      const answer = ir.temporary(INT, "answer");
      out.place({ kind: "call", target: answer, callee: ir.procedureAddress(this.procedures[0]), arguments: [] });
      require(ir.variable(answer));
    });
  }

  private search(out: Code, calls: Global, codes: Global, targets: Global, path: Global): Procedure {
    const { length } = this.plan.calls;
    const [edge, depth, done] = ["edge", "depth", "done"].map((name) => out.let(name, constant(0)));
    const toggle = (call: Expression): void =>
      out.assign(done.local, binary("^", done, binary("<<", constant(1), call)));
    out.loop((leaveIf) => {
      const call = out.let("call", plus(out.get(calls, edge), -1));
      const isOver = binary("<", call, constant(0));
      leaveIf(ir.or(ir.equals(depth, length), ir.and(isOver, ir.not(depth))));
      const back = (): void => {
        out.assign(depth.local, plus(depth, -1));
        out.assign(edge.local, out.get(path, depth));
        toggle(plus(out.get(calls, edge), -1));
        out.assign(edge.local, plus(edge, 1));
      };
      const forward = (): void => {
        out.set(path, [depth], edge);
        out.assign(depth.local, plus(depth, 1));
        toggle(call);
        out.assign(edge.local, out.get(targets, edge));
      };
      out.if(isOver, back, () => {
        const isReady = ir.not(binary("&", out.get(this.needs, call), ir.unary("~", done)));
        const fits = ir.equals(out.get(this.results, call), out.get(codes, edge));
        out.if(ir.and(isReady, fits), forward, () => out.assign(edge.local, plus(edge, 1)));
      });
    });
    out.count(0, length, (at) => [path, this.needs, this.results].forEach((array) => out.set(array, [at], 0)));
    return out.procedure("monitor", "monitor_judge", [], ir.equals(depth, length));
  }
}
