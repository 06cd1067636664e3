/**
 * Decides whether `rand` and its kin follow glibc's generators or try a sample of values. A program that picks its own
 * seeds draws the same numbers every time it runs. One that may take a seed from its surroundings can draw any, and one
 * that gives no seed is taken to mean the same.
 */

import * as ir from "@c2pml/ir";

const SEEDING = /^(srand|srandom|srand48|rand_r)$/;
const SURROUNDINGS =
  /^(time|clock|clock_gettime|gettimeofday|timespec_get|__rdtsc|get[pt]id|syscall|sched_getcpu|pthread_self|thrd_current)$/;

export function settleSeeds(procedures: readonly ir.Procedure[]): void {
  const question = procedures.find(({ name }) => name === "__c2pml_seeds_are_known");
  if (!question) return;
  const isAmong = (names: RegExp, procedure: ir.Procedure | undefined): boolean =>
    procedure?.origin === "library" && names.test(procedure.name);
  const seeds = procedures
    .filter(({ origin }) => origin === "user")
    .flatMap(({ body }) => ir.allStatements(body))
    .flatMap((call) => (call.kind === "call" && isAmong(SEEDING, ir.calleeOf(call)) ? call.arguments : []));
  const mayVary =
    seeds.some(({ kind }) => kind !== "constant") && procedures.some((procedure) => isAmong(SURROUNDINGS, procedure));
  const value = ir.constant(Number(seeds.length > 0 && !mayVary));
  ir.rewrite(question.body, (statement) => (statement.kind === "return" ? { ...statement, value } : undefined));
}
