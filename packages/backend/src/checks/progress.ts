/**
 * Lock-freedom and obstruction-freedom. A harness makes only so many calls, so any run that goes on for ever has a cycle in
 * which no call returns, and the search looks for one under every schedule, fair or not. Two things are left to add.
 *
 * A call that has to wait could wait for ever, if the other threads stop there:
 *
 *     acquire(l);   ⟶   t = *l; check(t == 0); acquire(l);
 *
 * For obstruction-freedom a cycle counts only if one thread runs alone in it. Each thread that runs in a cycle comes to the
 * head of a loop, and it is progress to come there after another:
 *
 *     for (;;) { … }   ⟶   for (;;) { if (last != self) { last = self; progress; } … }
 */

import * as ir from "@c2pml/ir";
import type { Acquire, Await, Site, Statement, ViolationKind } from "@c2pml/ir";
import { backwardJumps, countedLoops } from "../analysis/loops.ts";
import type { Pass } from "../pass.ts";
import { MOVERS } from "../steps/movers.ts";
import { THREADS } from "../threads/threads.ts";

export const waits: Pass = {
  name: "waits",
  summary: "makes it a violation of the progress guarantee that a call has to wait",
  applies: ({ config }) => !!config.guarantee,
  run(unit) {
    const violation = VIOLATIONS[unit.config.guarantee!];
    for (const { body } of unit.running)
      ir.insert(body, (statement, block) => {
        const parts = statement.kind === "if" || statement.kind === "loop" ? [] : ir.allStatements([statement]);
        const wait = parts.find((part) => part.kind === "await" || part.kind === "acquire");
        // The harness itself waits for its threads.
        if (wait && wait.site.origin !== "thread") block.push(...lookAhead(wait, violation));
        block.push(statement);
      });
  },
};

export const loneRuns: Pass = {
  name: "lone-runs",
  summary: "lets a cycle count only if one thread runs alone in it",
  applies: ({ config }) => config.guarantee === "obstruction-freedom",
  run(unit) {
    const site: Site = { ...unit.site, origin: "thread" };
    const last = ir.ghost("last_to_loop", ir.BYTE, site);
    for (const [{ body }, self] of unit.get(THREADS).selfOf) {
      const arrive = (): Statement[] =>
        unit.get(MOVERS).kinds.commuting(
          ir.code(site, (out) =>
            out.if(ir.binary("!=", out.get(last), self), () => {
              out.set(last, [], self);
              out.add({ kind: "yield", progress: true, site });
            }),
          ),
        );
      const [all, counted] = [ir.allStatements(body), countedLoops(body)];
      const heads = new Set(backwardJumps(all).map(([, to]) => all[to]));
      ir.insert(body, (statement, block) => {
        if (statement.kind === "loop" && !counted.has(statement)) statement.body.unshift(...arrive());
        block.push(statement, ...(heads.has(statement) ? arrive() : []));
      });
    }
  },
};

/** What breaks each guarantee. */
export const VIOLATIONS = { "lock-freedom": "not-lock-free", "obstruction-freedom": "not-obstruction-free" } as const;

function lookAhead(wait: Await | Acquire, violation: ViolationKind): Statement[] {
  const target = ir.temporary(wait.kind === "await" ? wait.target.type : ir.INT);
  const seen = ir.variable(target);
  const passes =
    wait.kind === "await"
      ? ir.substitute(wait.condition, (part) =>
          part.kind === "variable" && part.local === wait.target ? seen : undefined,
        )
      : ir.equals(seen, 0);
  return ir.code({ ...wait.site, source: undefined }, (out) => {
    out.load(target, wait.address, wait.text);
    out.check(passes, violation, "the call waits, and would for ever if the other threads stopped");
  });
}
