/**
 * Checks the invariants that the types of the IR document and cannot enforce. It gives one line for each that is
 * broken, so a sound program gives none. levels.ts has those of each level. Tests run it after the front end and
 * after every pass.
 */

import { placeOf } from "@c2pml/source";
import { isComparison } from "./build.ts";
import type { Binary, Expression } from "./expressions.ts";
import { isConversion } from "./format.ts";
import { checkSteps, checkYields, faultAt, hasReached, isTypeAt, kindsAbsentAt } from "./levels.ts";
import type { Exemptions, Level } from "./levels.ts";
import type { Global, Label, Local, Procedure, Program } from "./program.ts";
import type { Atomic, Call, Observe, Spawn, Statement } from "./statements.ts";
import { INT, LONG, sizeOf, UNSIGNED_LONG, wrap, type ScalarType } from "./types.ts";
import {
  allStatements,
  blocksOf,
  calleeOf,
  childrenOf,
  forEachPart,
  forEachStatement,
  forEachUse,
  isAccess,
  operandsOf,
  somePart,
  someStatement,
  targetOf,
} from "./walk.ts";

export function validate(program: Program, level: Level = "core", exemptions: Exemptions = {}): string[] {
  return new Validator(program, level, exemptions).faults;
}

function agree(left: ScalarType | undefined, right: ScalarType | undefined): boolean {
  return left === right || (left?.kind === "pointer" && right?.kind === "pointer");
}

/** The list of globals is where initial values come from, so a pass need not enter a ghost that has none. */
function isBlankGhost({ storage, initial }: Global): boolean {
  return storage === "ghost" && initial.length === 0;
}

function isWellTyped({ operator, type, left, right }: Binary): boolean {
  if (operator === "distance") return type === LONG && left.type.kind === "pointer" && right.type.kind === "pointer";
  if (operator === "&&" || operator === "||") return type === INT;
  if (isComparison(operator)) return type === INT && agree(left.type, right.type);
  if (operator === "<<" || operator === ">>") return left.type === type && right.type.kind === "integer";
  return left.type === type && right.type === type;
}

/** Whether control can reach the end of a block, given whether it can enter at the top. */
function reachesEnd(body: readonly Statement[], entered: boolean, targets: Set<Label>): boolean {
  let live = entered;
  for (const statement of body) {
    if (statement.kind === "label") live ||= targets.has(statement.label);
    else if (statement.kind === "goto" && live) targets.add(statement.label);
    const ends = blocksOf(statement).map((block) => reachesEnd(block, live, targets));
    if (statement.kind === "loop" && ends[0] && !live) reachesEnd(statement.body, true, targets);
    live = !stops(statement) && (ends.length > 0 ? ends.includes(true) : live);
  }
  return live;
}

function stops(statement: Statement): boolean {
  if (statement.kind === "check" || statement.kind === "assume" || statement.kind === "limit")
    return statement.condition.kind === "constant" && statement.condition.value === 0n;
  if (statement.kind === "primitive") return statement.name === "park";
  if (statement.kind === "unsupported") return !statement.passable;
  return ["loop", "goto", "return", "exit"].includes(statement.kind);
}

export function runsOffEnd(body: readonly Statement[]): boolean {
  const targets = new Set<Label>();
  for (let known = -1; known < targets.size;) {
    known = targets.size;
    if (reachesEnd(body, true, targets)) return true;
  }
  return false;
}

const OBSERVING = new Set(["assign", "load", "store", "check", "limit", "assume", "if", "loop", "goto", "label"]);

class Validator {
  readonly faults: string[] = [];
  private readonly members: ReadonlySet<Global | Procedure>;
  private readonly statements = new Set<Statement>();
  private readonly expressions = new Set<Expression>();
  private readonly owners = new Map<Local, Procedure>();
  private where = "the program";
  private current?: Statement;

  private readonly absent: ReadonlySet<string>;
  private readonly isLowered: boolean;

  constructor(
    program: Program,
    private readonly level: Level,
    private readonly exemptions: Exemptions,
  ) {
    this.absent = kindsAbsentAt(level);
    this.isLowered = hasReached(level, "cells");
    const { globals, procedures, entry, threadEpilogue, conditions } = program;
    this.members = new Set([...globals, ...procedures]);
    this.expect(this.members.size === globals.length + procedures.length, "a global or procedure is listed twice");
    for (const root of [entry, threadEpilogue, ...conditions]) {
      if (!root) continue;
      this.expect(this.members.has(root), `${root.name} is not among the procedures`);
      this.expect(root.parameters.length === 0, `${root.name} must have no parameters`);
    }
    this.expect(level === "core" || !threadEpilogue, "the threads' epilogue is not spelled out");
    for (const condition of conditions) this.expect(!!condition.result, `${condition.name} must have a result`);
    for (const global of globals) this.global(global);
    for (const procedure of procedures) this.procedure(procedure);
  }

  private expect(holds: boolean, fault: string): void {
    if (holds) return;
    const statement = this.current ? `, ${this.current.kind} at line ${placeOf(this.current.site.span).line}` : "";
    this.faults.push(`${this.where}${statement}: ${fault}`);
  }

  private global(global: Global): void {
    this.where = global.name;
    this.expect(this.level === "core" || global.storage !== "thread", "it is thread-local");
    let end = 0;
    for (const { offset, value } of global.initial.toSorted((a, b) => a.offset - b.offset)) {
      this.expect(offset >= end, `the initial value at ${offset} overlaps another`);
      end = offset + sizeOf(value.type);
      this.expect(end <= sizeOf(global.type), `the initial value at ${offset} lies outside the object`);
      this.expect(
        !somePart(value, ({ kind }) => kind === "variable" || kind === "self" || kind === "indeterminate"),
        `the initial value at ${offset} is not constant`,
      );
      this.expression(value);
    }
  }

  private procedure(procedure: Procedure): void {
    this.where = procedure.name;
    this.current = undefined;
    this.expect(!!this.exemptions.isPruned || !runsOffEnd(procedure.body), "control runs off the end");
    this.expect(new Set(procedure.parameters).size === procedure.parameters.length, "a parameter is listed twice");
    const own = (local: Local): void => {
      if (local.builtin) return;
      this.expect((this.owners.get(local) ?? procedure) === procedure, `${local.name} belongs to another procedure`);
      if (!isTypeAt(this.level, local.type)) this.expect(false, `${local.name} has no type of this level`);
      this.owners.set(local, procedure);
    };
    procedure.parameters.forEach(own);
    forEachStatement(procedure.body, (statement) => {
      this.current = statement;
      this.expect(!this.statements.has(statement), "the statement stands in the program twice");
      this.statements.add(statement);
      const target = targetOf(statement);
      if (target) own(target);
      forEachUse(statement, own);
      for (const operand of operandsOf(statement)) this.expression(operand);
      if (isAccess(statement) && !this.isLowered)
        this.expect(statement.address.type.kind === "pointer", "the address is no pointer");
      this.expect(!this.absent.has(statement.kind), "this level has no such statement");
      const fault = faultAt(this.level, statement, procedure, this.exemptions);
      if (fault) this.expect(false, fault);
      this.statement(statement, procedure);
    });
    this.jumps(procedure.body);
    if (this.exemptions.isPartOfStep?.(procedure)) return;
    const report = (statement: Statement, fault: string): void => {
      this.current = statement;
      this.expect(false, fault);
    };
    if (this.level === "stepped") checkYields(procedure, this.exemptions, report);
    if (this.level === "blocks") checkSteps(procedure.body, report);
  }

  private jumps(body: readonly Statement[]): void {
    const regions = new Map<Label, Statement | undefined>();
    const jumps: [Statement, Label, Statement | undefined][] = [];
    const visit = (block: readonly Statement[], region: Statement | undefined): void => {
      for (const statement of block) {
        this.current = statement;
        if (statement.kind === "goto") jumps.push([statement, statement.label, region]);
        if (statement.kind === "label") {
          this.expect(!regions.has(statement.label), `${statement.label.name} is placed twice`);
          regions.set(statement.label, region);
        }
        const encloses = statement.kind === "atomic" || statement.kind === "observe";
        for (const inner of blocksOf(statement)) visit(inner, encloses ? statement : region);
      }
    };
    visit(body, undefined);
    for (const [jump, label, region] of jumps) {
      this.current = jump;
      if (!regions.has(label)) this.expect(false, `${label.name} is not in the procedure`);
      else if (this.level === "blocks")
        this.expect((regions.get(label) ?? region) === region, "the jump enters a step");
      else this.expect(regions.get(label) === region, "the jump enters or leaves an atomic or observe");
    }
  }

  private statement(statement: Statement, procedure: Procedure): void {
    switch (statement.kind) {
      case "assign":
        return this.expect(agree(statement.target.type, statement.value.type), "the value has another type");
      case "acquire":
      case "release": {
        const { owner } = statement;
        const free = statement.kind === "acquire" && owner.kind === "constant" && owner.value === 0n;
        return this.expect(owner.type === INT && !free, "the owner must be an int other than 0");
      }
      case "allocate":
        this.expect(statement.size.type === UNSIGNED_LONG, "the size is no unsigned long");
        if (typeof statement.contents !== "string")
          this.expect(statement.contents.type.kind === "pointer", "the old block is no pointer");
        return this.expect(statement.target.type.kind === "pointer", "the target is no pointer");
      case "free":
        return this.expect(statement.pointer.type.kind === "pointer", "the operand is no pointer");
      case "call":
      case "spawn":
        return this.call(statement);
      case "join":
        return this.expect(statement.thread.type.kind === "integer", "the thread is no integer");
      case "choose":
        return this.expect(statement.count > 0 && statement.target.type.kind === "integer", "nothing can be chosen");
      case "print":
        for (const piece of statement.pieces)
          if (typeof piece === "string") this.expect(!/[\u0100-\uffff]/.test(piece), "a character is no byte");
          // The further words of a value follow it without a format.
          else if (piece.format !== "" || !hasReached(this.level, "words"))
            this.expect(isConversion(piece.format), `${piece.format} is no conversion of a number`);
        return;
      case "return":
        return this.expect(agree(statement.value?.type, procedure.result), "the value does not match the result");
      case "atomic":
        return this.level === "blocks" ? undefined : this.atomic(statement);
      case "observe":
        return this.observe(statement);
      default:
        return;
    }
  }

  private call(statement: Call | Spawn): void {
    const { callee, target, arguments: values } = statement;
    this.expect(callee.type.kind === "pointer", "the callee is no pointer");
    if (callee.kind !== "procedure") return;
    const { name, parameters, result } = callee.procedure;
    const counted = statement.kind === "spawn" || values.length === parameters.length;
    this.expect(
      counted && parameters.every(({ type }, index) => agree(type, values.at(index)?.type)),
      `the arguments do not match the parameters of ${name}`,
    );
    if (target && statement.kind === "call")
      this.expect(agree(target.type, result), `the target does not match the result of ${name}`);
  }

  private atomic({ body }: Atomic): void {
    let accessed = false;
    forEachStatement(body, (statement) => {
      if (statement.kind === "await") this.expect(!accessed, "an await does not come first");
      accessed ||= isAccess(statement);
      this.expect(statement.kind !== "return", "a return leaves it");
      if (statement.kind === "call")
        this.expect(
          statement.callee.kind === "procedure" && statement.callee.procedure.origin === "library",
          "it calls something other than the library",
        );
    });
  }

  private observe({ edge, result, body }: Observe): void {
    this.expect(edge === "return" || result.length === 0, "a call has no result yet");
    const allowed = new Set(allStatements(body).map(targetOf));
    for (const value of result) forEachPart(value, (part) => part.kind === "variable" && allowed.add(part.local));
    forEachStatement(body, (statement) => {
      const callsMonitor = statement.kind === "call" && calleeOf(statement)?.origin === "monitor";
      this.expect(OBSERVING.has(statement.kind) || callsMonitor, `it holds a ${statement.kind}`);
      forEachUse(statement, (local) => this.expect(allowed.has(local), `it uses ${local.name} from outside`));
    });
    const isReal = (part: Expression): boolean => part.kind === "global" && part.global.storage !== "ghost";
    this.expect(
      !someStatement(body, (statement) => isAccess(statement) && somePart(statement.address, isReal)),
      "it touches a global that is no ghost",
    );
  }

  private expression(expression: Expression): void {
    if (this.expressions.has(expression)) return;
    this.expressions.add(expression);
    const name = "operator" in expression ? expression.operator : expression.kind;
    this.expect(this.isSound(expression), `a \`${name}\` expression breaks its invariant`);
    if (this.absent.has(expression.kind)) this.expect(false, `this level has no \`${name}\` expression`);
    if (expression.kind !== "procedure" && !isTypeAt(this.level, expression.type))
      this.expect(false, `a \`${name}\` expression has no type of this level`);
    for (const child of childrenOf(expression)) this.expression(child);
  }

  private isSound(expression: Expression): boolean {
    switch (expression.kind) {
      case "constant":
        return wrap(expression.value, expression.type) === expression.value;
      case "variable":
        return agree(expression.type, expression.local.type);
      case "global":
        return this.members.has(expression.global) || (this.level !== "core" && isBlankGhost(expression.global));
      case "procedure":
        return this.members.has(expression.procedure);
      case "offset":
        return expression.base.type.kind === "pointer" && expression.index.type.kind === "integer";
      case "unary":
        return expression.type === (expression.operator === "!" ? INT : expression.operand.type);
      case "binary":
        return isWellTyped(expression);
      case "floating": {
        const { operator, operands, from, type } = expression;
        const isTyped = operands.every((operand, at) => operand.type === (at > 0 && operator === "ldexp" ? INT : from));
        if (operator === "convert") return isTyped && !!(from.floating ?? type.floating);
        return isTyped && !!from.floating && type === (isComparison(operator) ? INT : from);
      }
      case "select":
        return agree(expression.type, expression.then.type) && agree(expression.type, expression.otherwise.type);
      case "self":
        return expression.type === INT;
      case "cell":
      case "cast":
      case "indeterminate":
        return true;
    }
  }
}
