/**
 * Carries out the options that change single statements:
 *
 *     free(p);            ⟶   nothing             under --free gc
 *     x = 1;              ⟶   x = 1; fence();     where a fence is being tried
 *     s = spurious();     ⟶   s = 0;              in a simulation
 *     observe { judge }   ⟶   observe {}          where the results of calls are not judged
 *
 * The marks of timed waits go too, unless livelock is checked.
 */

import * as ir from "@c2pml/ir";
import type { Statement } from "@c2pml/ir";
import { placeOf } from "@c2pml/source";
import { isWaitMark } from "../checks/slow-waits.ts";
import type { ModelOptions } from "../options.ts";
import type { Pass } from "../pass.ts";

export const adapt: Pass = {
  name: "adapt",
  summary: "carries out the options that change single statements",
  run({ program, config }) {
    for (const { body } of program.procedures) ir.rewrite(body, (statement) => adapted(statement, config));
  },
};

function adapted(
  statement: Statement,
  { checks, free, fences, simulation, unjudged }: ModelOptions,
): Statement[] | undefined {
  const { site } = statement;
  if (!checks.has("livelock") && isWaitMark(statement)) return [];
  if (statement.kind === "free" && statement.storage === "heap" && free === "gc") return [];
  if (statement.kind === "observe" && unjudged) return [{ ...statement, body: [] }];
  if (statement.kind === "choose" && statement.spurious && simulation)
    return [{ kind: "assign", target: statement.target, value: ir.constant(0, statement.target.type), site }];
  if (statement.kind !== "store" || !fences?.length) return undefined;
  const { file, line } = placeOf(site.span);
  return fences.some((fence) => fence.file === file && fence.line === line)
    ? [statement, { kind: "fence", order: "seq_cst", site }]
    : undefined;
}
