/** Reads the statements of one process into elements, expanding inlines, `for` and `select` on the way. */

import type { Declaration, Reference, Sequence, Statement } from "@c2pml/promela";
import { fail, type Span } from "@c2pml/source";
import type { Position } from "../interface.ts";
import { resolveAction, resolveAssignment } from "./actions.ts";
import { declareVariable } from "./declarations.ts";
import type { Body, Element } from "./elements.ts";
import { Labels } from "./labels.ts";
import { END, type Action, type Place, type Proctype, type Value } from "./program.ts";
import { plainName, positionOf, Scope, type Context, type Expansion } from "./scope.ts";
import type { Subroutines } from "./subroutines.ts";
import { cellsOf, constant, placeOf } from "./types.ts";
import { binary, resolveCell, resolveChannel, resolveValue, select, substitute } from "./values.ts";

const MAX_ELEMENTS = 4_000_000;
/** SPIN turns a `select` over at most this many literal values into an `if`, and any other into a loop. */
const MAX_LISTED_SELECT = 33;

const SKIP: Action = { kind: "condition", value: constant(1) };

/** A statement's surroundings. */
interface Setting extends Context {
  readonly inAtomic: boolean;
  readonly dStep?: Element;
  readonly escapes: Element["escapes"];
  /** The `break`s of the innermost loop. */
  readonly breaks?: Element[];
}

/** A sequence under construction. */
interface Chain {
  first?: Element;
  last?: Element;
}

type Filler = (chain: Chain, setting: Setting) => void;

export function readBody(body: Sequence, proctype: Proctype, scope: Scope, subroutines?: Subroutines): Body {
  return new BodyReader(proctype, scope, subroutines).read(body);
}

class BodyReader {
  private readonly labels = new Labels();
  /** The last element of each block. */
  private readonly ends = new Map<Element, Element>();
  private orders = 0;
  private numbers = 0;

  constructor(
    private readonly proctype: Proctype,
    private readonly scope: Scope,
    private readonly subroutines?: Subroutines,
  ) {}

  read(body: Sequence): Body {
    const setting: Setting = { scope: this.scope, inAtomic: false, escapes: [] };
    const chain: Chain = {};
    this.sequence(body, chain, setting);
    const { span } = this.proctype.position;
    const closing = span.end > 0 ? { ...span, start: span.end - 1 } : undefined;
    this.step({ kind: "exit" }, positionOf(closing), chain, setting).marks = END;
    return { first: chain.first!, labels: this.labels.resolve(this.scope) };
  }

  private create(kind: Element["kind"], position: Position, { inAtomic, dStep, escapes }: Setting): Element {
    if (this.orders > MAX_ELEMENTS) fail(position.inlinedAt ?? position.span, "the inlines expand to too much code");
    return {
      kind,
      position,
      order: this.orders++,
      number: 0,
      instruction: undefined,
      branches: NO_BRANCHES,
      next: undefined,
      block: undefined,
      inAtomic,
      atomic: inAtomic,
      dStep,
      escapes,
      marks: 0,
    };
  }

  private append(element: Element, chain: Chain): Element {
    element.number ||= ++this.numbers;
    if (!chain.last) chain.first = element;
    else if (chain.last.kind !== "goto") chain.last.next = element;
    return (chain.last = element);
  }

  private instructed(kind: Element["kind"], action: Action, position: Position, setting: Setting): Element {
    const { instructions } = this.scope.symbols;
    const element = this.create(kind, position, setting);
    element.instruction = { id: instructions.length, proctype: this.proctype, action, position };
    instructions.push(element.instruction);
    return element;
  }

  private step(action: Action, position: Position, chain: Chain, setting: Setting): Element {
    return this.append(this.instructed("step", action, position, setting), chain);
  }

  private join(position: Position, setting: Setting): Element {
    return this.instructed("join", JOIN, position, setting);
  }

  private jump(position: Position, chain: Chain, setting: Setting): Element {
    return this.append(this.instructed("goto", JUMP, position, setting), chain);
  }

  private sequence(statements: Sequence, chain: Chain, setting: Setting): void {
    for (const statement of statements) this.statement(statement, chain, setting);
  }

  private statement(statement: Statement, chain: Chain, setting: Setting): void {
    const position = positionOf(statement.span, setting.expansion);
    const element = this.form(statement, position, chain, setting);
    if (!statement.labels?.length) return;
    const labelled = element ?? this.step(SKIP, position, chain, setting);
    for (const label of statement.labels) {
      this.labels.define(plainName(label, setting.expansion), labelled, setting.scope, statement.span);
    }
  }

  /** Gives the element that a label on the statement names. */
  private form(statement: Statement, position: Position, chain: Chain, setting: Setting): Element | undefined {
    const { span } = statement;
    switch (statement.kind) {
      case "declaration":
        return this.declaration(statement, position, chain, setting);
      case "xr":
      case "xs":
        resolveChannel(statement.channel, setting);
        return undefined;
      case "else":
        return this.step({ kind: "else" }, position, chain, setting);
      case "break": {
        const jump = this.jump(position, chain, setting);
        (setting.breaks ?? fail(span, "'break' is not inside a loop")).push(jump);
        return jump;
      }
      case "goto": {
        const jump = this.jump(position, chain, setting);
        this.labels.use(plainName(statement.label, setting.expansion), jump, setting.scope, span);
        return jump;
      }
      case "if":
      case "do":
        return this.choice(statement.kind, this.options(statement.options, span), position, chain, setting);
      case "block":
      case "atomic":
      case "d_step":
        return this.block(statement.kind, statement.body, position, chain, setting);
      case "unless":
        return this.unless(statement.body, statement.escape, position, chain, setting);
      case "for":
      case "select":
        return this.range(statement, position, chain, setting);
      case "forIn":
        return this.forIn(statement, position, chain, setting);
      case "inlineCall": {
        const expansion = expand(statement, setting);
        const isUnseen = setting.inAtomic && setting.escapes.length === 0 && this.proctype.role === "process";
        const call = isUnseen && this.subroutines?.resolve(statement, setting);
        if (call) return this.step(call, positionOf(expansion.inline.span, expansion), chain, setting);
        return this.block("block", expansion.inline.body, position, chain, { ...setting, expansion });
      }
      case "return": {
        const { scope, expansion } = setting;
        const target = expansion?.result ?? fail(span, "'return' belongs in an inline whose result is assigned");
        const action = resolveAssignment(target, { scope, expansion: expansion?.caller }, statement.value, setting);
        return this.step(action, position, chain, setting);
      }
      default:
        return this.step(resolveAction(statement, setting), position, chain, setting);
    }
  }

  /** After the first statement a declaration is a step, which sets a scalar, or an array's first element, again. */
  private declaration(syntax: Declaration, position: Position, chain: Chain, setting: Setting): Element | undefined {
    const { initial } = syntax;
    const late = this.orders > 0;
    const listed = initial?.kind === "channel" || initial?.kind === "list";
    const value = late && initial && !listed ? resolveValue(initial, setting) : constant(0);
    const variable = declareVariable(syntax, setting, late);
    if (!late || listed) return undefined;
    const target = placeOf(variable) as Place;
    return this.step(
      variable.type.kind === "struct" ? SKIP : { kind: "assign", target, value },
      position,
      chain,
      setting,
    );
  }

  private options(options: readonly Sequence[], span: Span | undefined): Filler[] {
    const elses = options.filter((option) => option[0]?.kind === "else");
    if (elses.length > 1) fail(elses[1][0].span ?? span, "a choice can have only one 'else'");
    const ordered = elses.length === 0 ? options : [...options.filter((option) => option !== elses[0]), elses[0]];
    const prune = this.proctype.role === "process" ? withoutRepeatedSkips : (option: Sequence) => option;
    return ordered.map((option) => (chain, setting) => this.sequence(prune(option), chain, setting));
  }

  /** Fills a chain of its own, which is never left empty. */
  private branch(fill: Filler, position: Position, setting: Setting): Required<Chain> {
    const chain: Chain = {};
    fill(chain, setting);
    if (!chain.first) this.step(SKIP, position, chain, setting);
    return chain as Required<Chain>;
  }

  private choice(kind: "if" | "do", options: Filler[], position: Position, chain: Chain, setting: Setting): Element {
    const head = kind === "do" ? this.join(position, setting) : undefined;
    const choice = this.create("group", position, setting);
    const inner = head ? { ...setting, breaks: [] } : setting;
    const branches = options.map((option) => this.branch(option, position, inner));
    const after = this.join(position, setting);
    choice.branches = branches.map(({ first }) => first);
    choice.number = ++this.numbers;
    for (const branch of branches) this.append(head ?? after, branch);
    if (head) {
      this.append(head, chain);
      for (const jump of inner.breaks!) jump.next = after;
    }
    this.append(choice, chain);
    this.append(after, chain);
    return choice;
  }

  private block(
    written: "block" | "atomic" | "d_step",
    body: Sequence,
    position: Position,
    chain: Chain,
    setting: Setting,
  ): Element {
    const kind = setting.dStep || (written === "atomic" && setting.inAtomic) ? "block" : written;
    const block = this.create(kind === "d_step" ? "d_step" : "group", position, setting);
    const inner: Setting = {
      scope: new Scope(setting.scope.symbols, setting.scope),
      expansion: setting.expansion,
      inAtomic: setting.inAtomic || kind === "atomic",
      dStep: kind === "d_step" ? block : setting.dStep,
      escapes: setting.escapes,
      breaks: setting.breaks,
    };
    const { first, last } = this.branch((parts) => this.sequence(body, parts, inner), position, inner);
    block.branches = [first];
    last.block = block;
    if (kind !== "d_step") this.ends.set(block, last);
    if (kind === "atomic") {
      let end = last;
      while (this.ends.has(end)) end = this.ends.get(end)!;
      end.atomic = false;
    }
    return this.append(block, chain);
  }

  private unless(body: Statement, escape: Statement, position: Position, chain: Chain, setting: Setting): Element {
    const unless = this.create("unless", position, setting);
    const side = (statement: Statement, within: Setting): Required<Chain> => {
      const braced = statement.kind === "block" && !statement.labels?.length;
      const scope = braced ? new Scope(within.scope.symbols, within.scope) : within.scope;
      const statements = braced ? statement.body : [statement];
      return this.branch((parts) => this.sequence(statements, parts, { ...within, scope }), position, within);
    };
    const guard: { first?: Element } = {};
    // SPIN ignores an escape that is inside a d_step.
    const main = side(body, setting.dStep ? setting : { ...setting, escapes: [...setting.escapes, guard] });
    const way = side(escape, setting);
    guard.first = way.first;
    unless.branches = [main.first];
    this.append(unless, chain);
    const after = this.join(position, setting);
    for (const parts of [main, way, chain]) this.append(after, parts);
    return unless;
  }

  private range(syntax: Statement & { kind: "for" | "select" }, at: Position, chain: Chain, setting: Setting): Element {
    const target = resolveCell(syntax.variable, setting);
    const [from, to] = [syntax.from, syntax.to].map((bound) => resolveValue(bound, setting));
    if (syntax.kind === "for") return this.loop(target, from, "<=", to, this.loopBody(syntax.body), at, chain, setting);
    const [[low], [high]] = [syntax.from, syntax.to].map((bound) => substitute(bound, setting));
    const count = low.kind === "number" && high.kind === "number" ? high.value - low.value + 1 : undefined;
    if (count !== undefined && count < 1) fail(syntax.span, "the range of this 'select' is empty");
    if (count === undefined || count > MAX_LISTED_SELECT)
      return this.loop(target, from, "<", to, undefined, at, chain, setting);
    const options = Array.from({ length: count }, (_, offset): Filler => {
      const value = binary("+", from, constant(offset));
      return (parts, inner) => this.step({ kind: "assign", target, value }, at, parts, inner);
    });
    return this.choice("if", options, at, chain, setting);
  }

  private forIn(syntax: Statement & { kind: "forIn" }, at: Position, chain: Chain, setting: Setting): Element {
    const body = this.loopBody(syntax.body);
    const { array } = select(syntax.collection, setting);
    if (array?.length) {
      const target = resolveCell(syntax.variable, setting);
      return this.loop(target, constant(0), "<=", constant(array.length - 1), body, at, chain, setting);
    }
    // Each message is received and sent again, so a whole loop leaves the channel as it was.
    const channel = resolveChannel(syntax.collection, setting);
    const cells = cellsOf(select(syntax.variable, setting).place);
    const rotate: Filler = (parts, inner) => {
      const patterns = cells.map((target) => ({ target }));
      const values = cells.map((place): Value => ({ kind: "load", place }));
      this.step({ kind: "receive", channel, random: false, copy: false, patterns }, at, parts, inner);
      this.step({ kind: "send", channel, sorted: false, values }, at, parts, inner);
      body(parts, inner);
    };
    const own = { scope: new Scope(setting.scope.symbols, setting.scope) };
    const counter = declareVariable({ kind: "declaration", type: "short", name: "_visited" }, own);
    const length: Value = { kind: "channel", query: "len", channel };
    return this.loop(placeOf(counter) as Place, constant(0), "<", length, rotate, at, chain, setting);
  }

  private loopBody(body: Sequence): Filler {
    return (chain, setting) =>
      this.sequence(body, chain, { ...setting, scope: new Scope(setting.scope.symbols, setting.scope) });
  }

  /**
   *     for (i : a .. b) { body }   ⟶   i = a; do :: i <= b -> body; i++ :: else -> break od
   *     select (i : a .. b)         ⟶   i = a; do :: break :: i < b -> i++ od
   */
  private loop(
    target: Place,
    from: Value,
    comparison: "<" | "<=",
    to: Value,
    body: Filler | undefined,
    position: Position,
    chain: Chain,
    setting: Setting,
  ): Element {
    const counter: Value = { kind: "load", place: target };
    const repeat: Filler = (parts, inner) => {
      this.step({ kind: "condition", value: binary(comparison, counter, to) }, position, parts, inner);
      body?.(parts, inner);
      this.step({ kind: "assign", target, value: binary("+", counter, constant(1)) }, position, parts, inner);
    };
    const leave: Filler = (parts, inner) => {
      if (body) this.step({ kind: "else" }, position, parts, inner);
      inner.breaks!.push(this.jump(position, parts, inner));
    };
    this.step({ kind: "assign", target, value: from }, position, chain, setting);
    return this.choice("do", body ? [repeat, leave] : [leave, repeat], position, chain, setting);
  }
}

const NO_BRANCHES: readonly Element[] = [];
const JOIN: Action = { kind: "join" };
const JUMP: Action = { kind: "jump" };

function expand(call: Statement & { kind: "inlineCall"; target?: Reference }, context: Context): Expansion {
  const { span, arguments: given } = call;
  const caller = context.expansion;
  const name = plainName(call.name, caller);
  const inline = context.scope.symbols.inlines.get(name) ?? fail(span, `there is no inline '${name}'`);
  const wanted = inline.parameters.length;
  if (given.length !== wanted)
    fail(span, `'${name}' takes ${wanted} argument${wanted === 1 ? "" : "s"}, not ${given.length}`);
  for (let outer = caller; outer; outer = outer.caller) {
    if (outer.inline === inline) fail(span, `the inline '${name}' calls itself`);
  }
  return { inline, arguments: given, result: call.target, caller, site: caller?.site ?? span };
}

/** In the middle of an option, SPIN drops a `skip` that follows another or a `printf`. */
function withoutRepeatedSkips(option: Sequence): Sequence {
  if (option.length < 3) return option;
  const isSkip = (statement: Statement): boolean =>
    statement.kind === "condition" && statement.expression.kind === "number" && statement.expression.value === 1;
  const isIdle = (statement: Statement): boolean =>
    !statement.labels?.length && (isSkip(statement) || statement.kind === "printf" || statement.kind === "printm");
  return option.filter(
    (statement, at) =>
      at === 0 || at === option.length - 1 || !(isSkip(statement) && isIdle(statement) && isIdle(option[at - 1])),
  );
}
