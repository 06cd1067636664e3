/**
 * Makes a driver of a harness: it gets its objects as any caller does, and counts its threads as they end.
 *
 *     initialize(&queue); t = spawn thread1(); join(t);
 *         ⟶   queue = calloc(…); initialize(queue); atomic { spawn thread1(queue); } await ended == 1;
 */

import * as ir from "@c2pml/ir";
import type { Global, Local, Procedure, Statement } from "@c2pml/ir";
import type { Pass } from "../pass.ts";
import { harnessOf } from "./parts.ts";

export const driver: Pass = {
  name: "driver",
  summary: "makes a harness call the library as a hand-written driver would",
  applies: ({ program }) => !!harnessOf(program),
  run({ program }) {
    const harness = harnessOf(program)!;
    const spawns = harness.body.filter((statement) => statement.kind === "spawn");
    const threads = spawns.map((spawn) => ir.calleeOf(spawn)!);
    const site = ir.siteAt(harness.span);
    const shared = program.globals.find((global) => isSharedObject(global, harness));
    const ended = ir.ghost("threads_ended", ir.INT, site);
    program.globals.push(ended);

    const adapt = (procedure: Procedure): Local[] => {
      const own = shared ? [{ name: shared.name, type: ir.pointerTo(shared.type), temporary: false }] : [];
      ir.rewrite(procedure.body, (statement) => {
        if (statement.kind === "free") return [];
        if (statement.kind === "allocate") return { ...statement, storage: "heap", contents: "zero" };
        return ir.mapOperands(statement, (operand) =>
          ir.substitute(operand, (part) =>
            part.kind === "global" && part.global === shared ? ir.variable(own[0]) : undefined,
          ),
        );
      });
      return own;
    };
    for (const thread of threads) {
      thread.parameters = adapt(thread);
      const count = ir.code(site, (out) => out.atomic(() => out.set(ended, [], ir.plus(out.get(ended), 1))));
      thread.body.splice(-1, 0, ...count);
    }
    const own = adapt(harness);
    ir.rewrite(harness.body, (statement): Statement[] | undefined => {
      if (statement.kind === "join" || statement.kind === "exit") return [];
      if (statement.kind !== "spawn") return undefined;
      if (statement !== spawns[0]) return [];
      return ir.code(site, (out) => {
        out.atomic(() =>
          out.add(...spawns.map((spawn) => ({ ...spawn, target: undefined, arguments: own.map(ir.variable) }))),
        );
        out.await(ended, [], (now) => ir.equals(now, spawns.length));
      });
    });
    if (!shared) return;
    const size = ir.constant(shared.type.kind === "record" ? shared.type.size : 0, ir.UNSIGNED_LONG);
    harness.body.unshift({
      kind: "allocate",
      target: own[0],
      size,
      storage: "heap",
      type: shared.type,
      contents: "zero",
      site,
    });
  },
};

function isSharedObject({ span, storage, type }: Global, harness: Procedure): boolean {
  return span.file === harness.span.file && storage === "static" && type.kind === "record";
}
