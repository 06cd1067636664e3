/**
 * x86-64 inline assembly, instruction by instruction. The compiler reorders nothing here, so a barrier is nothing.
 *
 *     asm("lock; xaddl %0, %1" : "+r"(n), "+m"(*p));  ⟶  atomic { old = *p; *p = old + n; }  n = old;
 *     asm("incl %0" : "+m"(*p));                      ⟶  old = *p; *p = old + 1;
 */

import * as ir from "@c2pml/ir";
import { passOver } from "../link/missing.ts";
import type { Context } from "../lower/context.ts";
import { stringText } from "../lower/literals.ts";
import type { StatementOf } from "../syntax/tree.ts";
import { VOID } from "../types/types.ts";
import { conditionOf } from "./bits.ts";
import { execute } from "./instructions.ts";
import { Join } from "./joins.ts";
import { Machine } from "./machine.ts";
import { OperandReader, bind, namedRegister, type Bound } from "./operands.ts";
import { Refusal, expand, parseLines, refuse, type Line } from "./template.ts";

type Assembly = StatementOf<"asm">;

export function lowerAssembly(cx: Context, node: Assembly): void {
  cx.code.lifetimes.within("statement", node.span, () => {
    const [statements, refusal] = cx.code.capture(() => {
      try {
        return void lower(new Machine(cx, node.span), node);
      } catch (error) {
        if (error instanceof Refusal) return error;
        throw error;
      }
    });
    if (refusal) passOver(cx, node.span, `inline assembly: ${refusal.message}`, VOID);
    else cx.code.append(statements);
  });
}

function lower(machine: Machine, node: Assembly): void {
  const { code } = machine.cx;
  const bound = bind(machine, node.outputs, node.inputs);
  // An output that is also read counts again, after the inputs.
  const operands = [...bound, ...bound.filter((_, index) => node.outputs[index]?.constraint.includes("+"))];
  const exits = new Map(node.labels.map((label, index) => [`@l${operands.length + index}`, label]));
  const template = stringText(node.template, node.span);
  const labels = node.labels.map((label) => ({ name: label.split(" ")[0] }));
  const lines = parseLines(node.basic ? template : expand(template, [...operands, ...labels]));
  const joins = new Map(lines.flatMap((line) => ("label" in line ? [[line.label, new Join()] as const] : [])));
  const leave = (): void => finish(machine, node, bound);
  const jump = (target: string): void => {
    const [join, exit] = [joins.get(target), exits.get(target)];
    if (join) return join.jump(machine);
    if (!exit) refuse(`a jump out of the statement, to '${target.replace("@", "%")}', is not supported`);
    leave();
    code.goto(code.writtenLabel(exit, node.span), node.span);
  };

  const initial = machine.registers;
  for (;;) {
    machine.registers = new Map(initial);
    for (const join of joins.values()) join.changed = false;
    const statements = code.block(
      () => run(machine, new OperandReader(machine, operands), lines, joins, jump) && leave(),
    );
    if (![...joins.values()].some(({ changed }) => changed)) return code.append(statements);
  }
}

/** Says whether control runs off the end. */
function run(
  machine: Machine,
  reader: OperandReader,
  lines: readonly Line[],
  joins: ReadonlyMap<string, Join>,
  jump: (target: string) => void,
): boolean {
  let isReached = true;
  for (const line of lines) {
    if ("label" in line) {
      const join = joins.get(line.label)!;
      if (isReached) join.arrive(machine);
      isReached = join.resume(machine);
    } else if (isReached) {
      const { mnemonic, locked, operands } = line;
      const isJump = mnemonic.startsWith("j") && operands.length === 1 && !locked;
      const holds = mnemonic === "jmp" ? (): ir.Expression => ir.constant(1) : conditionOf(mnemonic.slice(1));
      if (isJump && holds) machine.cx.code.when(holds(machine.flag), machine.span, () => jump(operands[0]));
      else execute(machine, reader, line);
      isReached = mnemonic !== "jmp";
    }
  }
  return isReached;
}

/** A register that changes behind the compiler's back may be one that holds a variable. */
function finish(machine: Machine, { clobbers, basic }: Assembly, bound: readonly Bound[]): void {
  const declared = new Set([
    ...clobbers.map((clobber) => namedRegister(clobber)?.name),
    ...bound.map(({ operand }) => (operand?.kind === "register" ? operand.name : undefined)),
  ]);
  for (const [name, { known }] of machine.registers)
    if (known > 0 && namedRegister(name) && !declared.has(name))
      refuse(
        `'${name}' is changed, but ${basic ? "the statement has no clobbers" : "is neither an operand nor a clobber"}`,
      );
  for (const { deliver } of bound) deliver?.();
}
