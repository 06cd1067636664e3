/** From the states that `pan` lists as unreached to the statements that no process executed. */

import type { Position } from "../interface.ts";
import type { Instruction, Node, Proctype, Program } from "../model/program.ts";
import type { SpinInput } from "./input.ts";
import { unreachedStates } from "./output.ts";

export function unreachedIn(program: Program, input: SpinInput, output: string): Position[] {
  const listed = unreachedStates(output);
  return program.proctypes.flatMap((proctype) => {
    // Our states have SPIN's numbers. The line is compared too, so that a slip cannot accuse the wrong statement.
    const isListed = ({ number, edges }: Node): boolean => {
      const span = input.statementAt(listed.get(input.names.of(proctype.name))?.get(number) ?? 0)?.span;
      return edges.some(({ instruction: { position } }) => {
        const { file, start } = position.span;
        return file === span?.file && start >= span.start && start < span.end;
      });
    };
    return instructionsBehind(proctype, isListed).map(({ position }) => position);
  });
}

/** The written statements to which every path leads through a node that was not reached. */
function instructionsBehind({ start, nodes }: Proctype, isUnreached: (node: Node) => boolean): Instruction[] {
  const behind = new Set(nodes.flatMap(({ edges }) => edges.map(({ instruction }) => instruction)));
  const seen = new Set(start && [start]);
  for (const node of seen) {
    for (const { instruction, target } of isUnreached(node) ? [] : node.edges) {
      behind.delete(instruction);
      seen.add(target);
    }
  }
  return [...behind].filter(({ action: { kind } }) => kind !== "join" && kind !== "jump" && kind !== "exit");
}
