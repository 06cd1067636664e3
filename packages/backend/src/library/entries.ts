/**
 * Gives each external function just the parameters that C declares. What calls from within the library pass besides is
 * worked out at its start, and so is the address of an object that a driver names by its slot:
 *
 *     f(p, self) { … }   ⟶   f(p) { thread_of(self); if (p is a slot) p = its address; … }
 *
 * Where the library calls such a function itself, its body becomes a procedure of its own.
 */

import * as ir from "@c2pml/ir";
import type { Procedure } from "@c2pml/ir";
import { invocationsIn } from "../analysis/calls.ts";
import { HELPERS } from "../cells/context.ts";
import type { Pass } from "../pass.ts";
import { SLOTS } from "./heaps.ts";
import { LOWERING } from "./lower.ts";
import { isOutside } from "./parts.ts";

export const entries: Pass = {
  name: "entries",
  summary: "gives each external function the parameters that a driver passes",
  run(unit) {
    const { program } = unit;
    const { signatures, pointers, threads } = unit.get(LOWERING);
    for (const [procedure, { parameters, self }] of signatures) {
      const all = procedure.parameters;
      // No pass drops a parameter that is not a temporary.
      const declared = all.slice(0, parameters.length).map((local) => Object.assign(local, { temporary: false }));
      const start = ir.code({ ...ir.siteAt(procedure.span), origin: "entry" }, (out) => {
        if (self) threads.identify(self, out);
        for (const extra of all.slice(declared.length)) if (extra !== self) out.assign(extra, ir.constant(0));
        parameters.forEach(({ form, heap }, at) => {
          const given = ir.variable(declared[at]);
          const isSlot = ir.and(ir.binary(">", given, ir.constant(0)), ir.binary("<=", given, ir.constant(SLOTS.hi)));
          if (heap && form === "address") out.if(isSlot, () => out.assign(given.local, pointers.address(heap, given)));
        });
      });
      if (start.length === 0) continue;
      const callers = program.procedures.filter(
        (caller) => !isOutside(caller) && invocationsIn(caller).some((call) => ir.calleeOf(call) === procedure),
      );
      if (callers.length > 0) {
        const within: Procedure = { ...procedure, name: `${procedure.name}_within` };
        const callee = ir.procedureAddress(within);
        for (const { body } of callers)
          ir.rewrite(body, (call) =>
            call.kind === "call" && ir.calleeOf(call) === procedure ? { ...call, callee } : undefined,
          );
        program.procedures.splice(program.procedures.indexOf(procedure), 0, within);
        procedure.body = ir.code(start[0].site, (out) => {
          const target = procedure.result && ir.temporary(procedure.result, "result");
          out.place({ kind: "call", target, callee, arguments: all.map(ir.variable) });
          out.place({ kind: "return", value: target && ir.variable(target) });
        });
      }
      procedure.body.unshift(...start);
      procedure.parameters = declared;
    }
    for (const { body } of program.procedures.filter(isOutside))
      ir.rewrite(body, (statement) => {
        // The marks of unwritten values are the library's own. To keep them for a harness would change its model.
        if (statement.kind === "check" && statement.violation === "uninitialized-read") return [];
        const callee = ir.calleeOf(statement)!;
        if (statement.kind !== "call" || !signatures.has(callee)) return undefined;
        return { ...statement, arguments: statement.arguments.slice(0, callee.parameters.length) };
      });
    program.procedures.push(
      ...[...unit.get(HELPERS).comments.keys()].filter((helper) => !program.procedures.includes(helper)),
    );
  },
};
