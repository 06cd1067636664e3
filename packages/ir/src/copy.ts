/** Copies of statements and programs. A statement stands in a program once, so whatever is repeated is copied. */

import { remembered } from "./collections.ts";
import { addressOf, procedureAddress, variable } from "./build.ts";
import type { Expression, GlobalAddress } from "./expressions.ts";
import type { Global, Label, Local, Procedure, Program } from "./program.ts";
import type { Assign, Site, Statement } from "./statements.ts";
import { forEachStatement, mapOperands, substitute, targetOf } from "./walk.ts";

export interface CopyRules {
  local?(local: Local): Local;
  site?(site: Site): Site;
  expression?(part: Expression): Expression | undefined;
  /** Is told of each statement that has been copied. */
  copied?(copy: Statement, original: Statement): void;
}

type Writable<Form> = { -readonly [Name in keyof Form]: Form[Name] };

/** The labels inside the body are replaced by new ones. Jumps out of it keep their targets. */
export function copyBody(body: readonly Statement[], rules: CopyRules = {}): Statement[] {
  const labels = new Map<Label, Label>();
  forEachStatement(body, (statement) => {
    if (statement.kind === "label") labels.set(statement.label, { ...statement.label });
  });
  const replace = (part: Expression): Expression | undefined =>
    part.kind === "variable" && rules.local ? variable(rules.local(part.local)) : rules.expression?.(part);
  const copy = (original: Statement): Statement => {
    const mapped = mapOperands(original, substitute, replace);
    const made: Writable<Statement> = mapped === original ? { ...original } : mapped;
    if (rules.site) made.site = rules.site(original.site);
    const target = targetOf(made);
    if (target && rules.local) (made as Writable<Assign>).target = rules.local(target);
    if (made.kind === "observe" && made.precedents)
      made.precedents = (substitute(addressOf(made.precedents), replace) as GlobalAddress).global;
    if (made.kind === "goto" || made.kind === "label") made.label = labels.get(made.label) ?? made.label;
    else if (made.kind === "if") {
      made.then = made.then.map(copy);
      made.otherwise = made.otherwise.map(copy);
    } else if ("body" in made) made.body = made.body.map(copy);
    rules.copied?.(made, original);
    return made;
  };
  return body.map(copy);
}

/** Gives each local a new one in its place, the same each time. */
export function renaming(change: (local: Local) => Partial<Local> = () => ({})): (local: Local) => Local {
  const locals = new Map<Local, Local>();
  return (local) => {
    if (!locals.has(local)) locals.set(local, Object.assign({ ...local }, change(local)));
    return locals.get(local)!;
  };
}

export function copyProcedure(procedure: Procedure): Procedure {
  const local = renaming();
  return { ...procedure, parameters: procedure.parameters.map(local), body: copyBody(procedure.body, { local }) };
}

/** A copy of all that the program's entry and conditions can lead to, which passes are free to change. */
export function copyProgram(program: Program, copied?: CopyRules["copied"]): Program {
  const procedures = new Map<Procedure, Procedure>();
  const globals = new Map<Global, Global>();
  const unfilled: (Procedure | Global)[] = [];
  const procedureFor = (original: Procedure): Procedure =>
    remembered(procedures, original, () => (unfilled.push(original), { ...original }));
  const expression = (part: Expression): Expression | undefined => {
    if (part.kind === "procedure") return procedureAddress(procedureFor(part.procedure));
    if (part.kind !== "global") return undefined;
    const original = part.global;
    return addressOf(remembered(globals, original, () => (unfilled.push(original), { ...original, initial: [] })));
  };
  const entry = program.entry && procedureFor(program.entry);
  const threadEpilogue = program.threadEpilogue && procedureFor(program.threadEpilogue);
  const conditions = program.conditions.map(procedureFor);
  for (const original of unfilled) {
    if ("initial" in original) {
      const { initial } = globals.get(original)!;
      for (const { offset, value } of original.initial) initial.push({ offset, value: substitute(value, expression) });
    } else {
      const [copy, local] = [procedures.get(original)!, renaming()];
      copy.parameters = original.parameters.map(local);
      copy.body = copyBody(original.body, { local, expression, copied });
    }
  }
  const inOrder = <Item>(order: readonly Item[], copies: ReadonlyMap<Item, Item>): Item[] =>
    [...new Set([...order, ...copies.keys()])].flatMap((item) => copies.get(item) ?? []);
  return {
    globals: inOrder(program.globals, globals),
    procedures: inOrder(program.procedures, procedures),
    entry,
    threadEpilogue,
    conditions,
  };
}
