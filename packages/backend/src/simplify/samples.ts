/**
 * A model of the library may try only a sample of the values that a function can return, and then has a limit. This
 * drops the limit if the value decides nothing, as in `usleep(rand() % 100)` or in printing how long a test took.
 *
 * Up to the first place where it did decide something, a run with any other value would differ from a searched one only
 * in the locals and bytes that the value has flowed to. So the analysis may rely on the sample.
 */

import {
  allStatements,
  forEachPart,
  groupBy,
  isAccess,
  operandsOf,
  remembered,
  rewrite,
  someStatement,
  type Expression,
  type Local,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import type { Footprint } from "../analysis/footprints.ts";
import { overlaps } from "../analysis/offsets.ts";
import { Values, type ValueOptions } from "../analysis/values.ts";

/** A procedure stands for its result, and a store for the bytes that it writes. */
type Holder = Local | Procedure | Statement | "decision";

/** The library asks only whether these are well formed, and its clock tries the readings for which they may not be. */
const TIMES = /^__c2pml_is_(time|duration)$/;

const isSample = (statement: Statement): boolean => statement.kind === "limit" && !!statement.ofResult;

/** Nothing has been inlined yet, so no sample has been folded into a condition. */
export function dropIdleSamples(program: Program, options: ValueOptions): void {
  const sources = program.procedures.filter(({ body }) => someStatement(body, isSample));
  if (sources.length === 0) return;
  const flows = flowsIn(program, new Values(program, { ...options, doubt: 2 }));
  for (const source of sources) {
    const reached = new Set<Holder>([source]);
    for (const holder of reached) for (const next of flows.get(holder) ?? []) reached.add(next);
    if (!reached.has("decision")) rewrite(source.body, (statement) => (isSample(statement) ? [] : undefined));
  }
}

function flowsIn(program: Program, values: Values): Map<Holder, Holder[]> {
  const flows = new Map<Holder, Holder[]>();
  const link = (from: Holder, to: Holder): void => void remembered(flows, from, () => []).push(to);
  const flow = (value: Expression, to: Holder): void =>
    forEachPart(value, (part) => part.kind === "variable" && link(part.local, to));
  const running = program.procedures.flatMap((procedure) =>
    allStatements(procedure.body).flatMap((statement) => (values.canRun(statement) ? { procedure, statement } : [])),
  );
  const stores = groupBy(
    running.flatMap(({ statement }) => {
      const written = statement.kind === "store" ? values.footprintOf(statement) : undefined;
      return written?.objects.map((object) => ({ object, written, statement })) ?? [];
    }),
    ({ object }) => object,
  );
  const read = (objects: Footprint["objects"], to: Holder, footprint?: Footprint): void => {
    for (const { written, statement } of objects.flatMap((object) => stores.get(object) ?? []))
      if (!footprint || overlaps(written, footprint)) link(statement, to);
  };

  for (const condition of program.conditions) link(condition, "decision");
  for (const { procedure, statement } of running) {
    if (TIMES.test(procedure.name) && statement.kind === "return") continue;
    if (isAccess(statement)) flow(statement.address, "decision");
    if (isAccess(statement) && statement.kind !== "store" && statement.kind !== "probe") {
      const footprint = values.footprintOf(statement);
      read(footprint.objects, statement.kind === "load" ? statement.target : "decision", footprint);
    }
    if (statement.kind === "allocate" && typeof statement.contents !== "string")
      read(values.valueOf(statement.contents, statement).objects, "decision");

    if (statement.kind === "assign") flow(statement.value, statement.target);
    else if (statement.kind === "store") flow(statement.value, statement);
    else if (statement.kind === "return" && statement.value) flow(statement.value, procedure);
    else if (statement.kind === "call" || statement.kind === "spawn") {
      flow(statement.callee, "decision");
      for (const { origin } of values.valueOf(statement.callee, statement).objects) {
        if (!("body" in origin)) continue;
        statement.arguments.forEach((argument, index) => flow(argument, origin.parameters[index] ?? "decision"));
        if (statement.kind === "spawn") link(origin, "decision");
        else if (statement.target) link(origin, statement.target);
      }
    } else if (statement.kind !== "print") for (const operand of operandsOf(statement)) flow(operand, "decision");
  }
  return flows;
}
