/** A procedure's body as a flat list with jumps, in which a place is one number. */

import type { Expression } from "../expressions.ts";
import type { Label, Local, Procedure } from "../program.ts";
import type { Atomic, Exit, Instruction, Mark, Observe, Return, Site, Statement } from "../statements.ts";
import { forEachPart, forEachUse, targetOf } from "../walk.ts";

interface Jump {
  readonly kind: "jump";
  readonly site: Site;
  /** If there is one, the jump is taken only when it is 0. */
  readonly unless?: Expression;
  readonly label: Label;
}

/** An `observe` stands for the use of its results; its body follows it. A label is one if the user wrote it. */
export type Operation = Instruction | Return | Exit | Observe | Jump | Mark;

export interface Code {
  readonly procedure: Procedure;
  readonly operations: readonly Operation[];
  readonly places: ReadonlyMap<Label, number>;
  /** For each place, the outermost statement around it in which no other thread may take over. */
  readonly within: readonly (Atomic | Observe | undefined)[];
  /** What `liveAt` has worked out. */
  readonly live: Map<number, readonly Local[]>;
}

export function flatten(procedure: Procedure): Code {
  const operations: Operation[] = [];
  const places = new Map<Label, number>();
  const within: Code["within"][number][] = [];
  const fresh = (): Label => ({ name: "", written: false });
  const place = (label: Label): unknown => places.set(label, operations.length);

  function emit(body: readonly Statement[], indivisible?: Atomic | Observe): void {
    const add = (operation: Operation, whole = indivisible): void => {
      operations.push(operation);
      within.push(whole);
    };
    for (const statement of body) {
      const jump = (label: Label, unless?: Expression): void =>
        add({ kind: "jump", site: statement.site, label, unless });
      switch (statement.kind) {
        case "if": {
          const [otherwise, end] = [fresh(), fresh()];
          jump(otherwise, statement.condition);
          emit(statement.then, indivisible);
          if (statement.otherwise.length > 0) jump(end);
          place(otherwise);
          emit(statement.otherwise, indivisible);
          place(end);
          break;
        }
        case "loop": {
          const start = fresh();
          place(start);
          emit(statement.body, indivisible);
          jump(start);
          break;
        }
        case "goto":
          jump(statement.label);
          break;
        case "label":
          place(statement.label);
          if (statement.label.written) add(statement);
          break;
        case "atomic":
          emit(statement.body, indivisible ?? statement);
          break;
        case "observe":
          add(statement, indivisible ?? statement);
          emit(statement.body, indivisible ?? statement);
          break;
        default:
          add(statement);
      }
    }
  }

  emit(procedure.body);
  return { procedure, operations, places, within, live: new Map() };
}

/** The locals whose values may still be used from a place on, always in the same order. */
export function liveAt(code: Code, start: number): readonly Local[] {
  if (!code.live.has(start)) {
    const locals = new Set(code.operations.flatMap(usesOf));
    code.live.set(
      start,
      [...locals].filter((local) => isUsedFrom(code, start, local)),
    );
  }
  return code.live.get(start)!;
}

export function isUsedFrom({ operations, places }: Code, start: number, local: Local): boolean {
  const reached = new Set([start]);
  for (const place of reached) {
    const operation = operations.at(place);
    if (!operation) continue;
    if (usesOf(operation).includes(local)) return true;
    if (operation.kind === "jump") reached.add(places.get(operation.label)!);
    const goesOn =
      operation.kind === "jump" ? operation.unless : operation.kind !== "return" && targetOf(operation) !== local;
    if (goesOn) reached.add(place + 1);
  }
  return false;
}

function usesOf(operation: Operation): Local[] {
  const uses: Local[] = [];
  if (operation.kind !== "jump") forEachUse(operation, (local) => uses.push(local));
  else if (operation.unless) forEachPart(operation.unless, (part) => part.kind === "variable" && uses.push(part.local));
  return uses;
}
