/**
 * A model of the library may try only a sample of the values that a function can return, and then has a limit. This
 * drops the limit if the value decides nothing, as in `usleep(rand() % 100)` or in printing how long a test took:
 *
 *     rand() { r = choose(…); limit(false); return r; }   ⟶   rand() { r = choose(…); return r; }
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
import { WARY_VALUES } from "../analysis/facts.ts";
import type { Footprint } from "../analysis/footprints.ts";
import { overlaps } from "../analysis/offsets.ts";
import type { Values } from "../analysis/values.ts";
import type { Pass } from "../pass.ts";

/** Nothing has been inlined yet, so no sample has been folded into a condition. */
export const samples: Pass = {
  name: "samples",
  summary: "drops the limit on a sampled value, such as that of `rand`, if it decides nothing",
  applies: ({ program }) => sourcesIn(program).length > 0,
  run: (unit) => dropIdleSamples(unit.program, unit.get(WARY_VALUES)),
};

/** A procedure stands for its result, and a store for the bytes that it writes. */
type Holder = Local | Procedure | Statement | "decision";

const isSample = (statement: Statement): boolean => statement.kind === "limit" && !!statement.ofResult;

function sourcesIn({ procedures }: Program): Procedure[] {
  return procedures.filter(({ body }) => someStatement(body, isSample));
}

function dropIdleSamples(program: Program, values: Values): void {
  const flows = flowsIn(program, values);
  for (const source of sourcesIn(program)) {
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
    // The library asks only whether a time is well formed, and its clock tries the readings for which it may not be.
    if (procedure.traits?.includes("validates-time") && statement.kind === "return") continue;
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
