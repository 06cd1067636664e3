/**
 * Code for a subroutine: one routine with real loops, which all calls share. It uses no fuel and never pauses, and a
 * trace has only its call, what it prints and where it fails.
 */

import type { Instruction, Part, Subroutine } from "../model/program.ts";
import { Register } from "./layout.ts";
import { read, type Site, type Unit } from "./unit.ts";
import * as w from "./wasm.ts";
import type { Code } from "./wasm.ts";

/** `compile` gives the effect of a statement, or the value of a test. */
export function subroutineOf(
  callee: Subroutine,
  unit: Unit,
  compile: (instruction: Instruction, site: Site) => Code,
): w.Routine {
  const own = unit.plan.subroutineLocals.get(callee)!;
  const { length } = callee.parameters;
  return unit.once(callee, length, false, own.length - length + 1, () => {
    const locals = new Map(own.map((variable, at) => [variable, at]));
    const site = { unit, locals, pid: read(Register.pid), frame: w.ZERO, temporary: own.length };
    const simple = (instruction: Instruction): Code =>
      compile(instruction, { ...site, position: instruction.position });
    const sequence = (parts: readonly Part[], exit?: w.Label): Code =>
      parts.map((part) => {
        switch (part.kind) {
          case "step":
            return simple(part.instruction);
          case "if":
            return w.either(simple(part.test), sequence(part.then, exit), sequence(part.otherwise, exit));
          case "choice": {
            const choice = w.call(unit.host.choose, w.int(-part.options.length), read(Register.fuel));
            const options = (end: w.Label): Code[] =>
              part.options.map((option) => [sequence(option, exit), w.jump(end)]);
            return [w.set(site.temporary, choice), w.block((end) => w.cases(w.get(site.temporary), options(end)))];
          }
          case "loop": {
            const again = new w.Label();
            return w.block((end) => [w.beginLoop(again), sequence(part.body, end), w.jump(again), w.END]);
          }
          case "break":
            return w.jump(exit!);
        }
      });
    return sequence(callee.body);
  });
}
