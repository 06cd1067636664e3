/**
 * The core as C, for people to read. Memory is reached only through `*`, and what C has no word for is written as a
 * call: `acquire(p, 1)`. Things that share a name get a number, so that the text is as exact as the program.
 */

import type { BinaryOperator, Expression } from "./expressions.ts";
import { floatingText } from "./floating/text.ts";
import type { Global, Local, Procedure, Program } from "./program.ts";
import type { MemoryOrder, PrintedValue, Statement } from "./statements.ts";
import { VOID, isFloating, type IntegerType, type RecordType, type Type } from "./types.ts";
import { allStatements, forEachPart, forEachStatement, forEachUse, operandsOf, targetOf } from "./walk.ts";

/** What to say beside a statement. */
export type Remarks = (statement: Statement) => string | undefined;

export function printProgram(program: Program, remarks?: Remarks): string {
  const printer = new Printer(new Names(), remarks);
  const globals = [...new Set([...program.globals, ...globalsUsedBy(program)])].map((global) => printer.global(global));
  const procedures = program.procedures.map((procedure) => printer.procedure(procedure));
  const roles = [
    ...(program.entry ? [`// entry: ${printer.names.of(program.entry)}`] : []),
    ...(program.threadEpilogue ? [`// thread epilogue: ${printer.names.of(program.threadEpilogue)}`] : []),
    ...program.conditions.map((condition) => `// condition: ${printer.names.of(condition)}`),
  ];
  const parts = [roles.join("\n"), ...printer.records(), globals.join("\n"), ...procedures];
  return `${parts.filter((part) => part !== "").join("\n\n")}\n`;
}

/** Passes do not list all the ghosts and cells that they add. */
function globalsUsedBy({ procedures }: Program): Global[] {
  const found: Global[] = [];
  for (const operand of procedures.flatMap(({ body }) => allStatements(body)).flatMap(operandsOf))
    forEachPart(operand, (part) => "global" in part && found.push(part.global));
  return found;
}

function remarksOn({ pinned, range, builtin }: Local): string {
  const remarks = [pinned && "pinned", builtin && "built in", range && `${range.lo} to ${range.hi}`].filter(Boolean);
  return remarks.length > 0 ? ` // ${remarks.join(", ")}` : "";
}

class Names {
  private readonly given = new Map<object, string>();
  private readonly taken = new Set<string>();
  private readonly counts = new Map<string, number>();

  constructor(private readonly outer?: Names) {}

  of(thing: { readonly name: string }): string {
    let name = this.given.get(thing);
    if (name !== undefined) return name;
    let count = this.counts.get(thing.name) ?? 1;
    for (name = thing.name; this.taken.has(name) || this.outer?.taken.has(name);) name = `${thing.name}_${++count}`;
    this.counts.set(thing.name, count);
    this.given.set(thing, name);
    this.taken.add(name);
    return name;
  }
}

const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];
const ADDITIVE = precedenceOf("+");
const UNARY = LEVELS.length + 1;

function precedenceOf(operator: BinaryOperator): number {
  return LEVELS.findIndex((level) => level.split(" ").includes(operator)) + 1;
}

const INTEGER_NAMES = { 8: "char", 16: "short", 32: "int", 64: "long", 128: "__int128" };

function integerName({ bits, signed, floating }: IntegerType): string {
  if (floating) return floating.name;
  return bits === 1 ? "_Bool" : `${signed ? "" : "unsigned "}${INTEGER_NAMES[bits]}`;
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `    ${line}`);
}

function ordered(order: MemoryOrder): string {
  return order === "plain" ? "" : ` // ${order}`;
}

class Printer {
  private readonly tags = new Names();
  private readonly used = new Set<RecordType>();
  private locals = new Names();
  private labels = new Names();

  constructor(
    readonly names: Names,
    private readonly remarks?: Remarks,
  ) {}

  /** The definitions of the records printed so far, and of those that they mention. */
  records(): string[] {
    const definitions: string[] = [];
    for (const record of this.used) {
      const fields = record.fields.map(({ type, name, offset }) => `${this.declare(type, name)}; // at ${offset}`);
      const tag = this.declare(record);
      definitions.push(fields.length === 0 ? `${tag};` : [`${tag} {`, ...indent(fields), "};"].join("\n"));
    }
    return definitions;
  }

  global(global: Global): string {
    const storage = { static: "", thread: "_Thread_local ", ghost: "ghost " }[global.storage];
    const values = global.initial.map(({ offset, value }) => `@${offset} = ${this.expression(value)}`);
    const initializer = values.length > 0 ? ` = { ${values.join(", ")} }` : "";
    return `${storage}${this.declare(global.type, this.names.of(global))}${initializer};`;
  }

  procedure(procedure: Procedure): string {
    this.locals = new Names(this.names);
    this.labels = new Names();
    const declare = (local: Local): string => this.declare(local.type, this.locals.of(local));
    const parameters = procedure.parameters.map(declare).join(", ") || "void";
    const locals = new Set<Local>();
    forEachStatement(procedure.body, (statement) => {
      const target = targetOf(statement);
      if (target) locals.add(target);
      forEachUse(statement, (local) => locals.add(local));
    });
    for (const parameter of procedure.parameters) locals.delete(parameter);
    return [
      this.declare(procedure.result ?? VOID, `${this.names.of(procedure)}(${parameters})`),
      "{",
      ...indent([...locals].map((local) => `${declare(local)};${remarksOn(local)}`)),
      ...this.block(procedure.body),
      "}",
    ].join("\n");
  }

  private declare(type: Type, declarator = ""): string {
    const after = (base: string): string => `${base} ${declarator}`.trimEnd();
    const tight = declarator.startsWith("*") ? `(${declarator})` : declarator;
    switch (type.kind) {
      case "void":
        return after("void");
      case "integer":
        return after(integerName(type));
      case "opaque":
        return after(type.name);
      case "record":
        this.used.add(type);
        return after(`${type.union ? "union" : "struct"} ${this.tags.of(type)}`);
      case "pointer":
        return this.declare(type.target, `*${declarator}`);
      case "array":
        return this.declare(type.element, `${tight}[${type.length || ""}]`);
      case "function": {
        const parameters = [...type.parameters.map((each) => this.declare(each)), ...(type.variadic ? ["..."] : [])];
        return this.declare(type.result, `${tight}(${parameters.join(", ") || "void"})`);
      }
    }
  }

  private block(body: readonly Statement[]): string[] {
    return indent(
      body.flatMap((statement) => {
        const [first, ...rest] = [this.statement(statement)].flat();
        const remark = this.remarks?.(statement);
        return [remark ? `${first} // ${remark}` : first, ...rest];
      }),
    );
  }

  private call(name: string, ...operands: (Expression | string)[]): string {
    return `${name}(${operands.map((each) => (typeof each === "string" ? each : this.expression(each))).join(", ")})`;
  }

  private statement(statement: Statement): string | string[] {
    const target = targetOf(statement);
    const assigned = target ? `${this.locals.of(target)} = ` : "";
    const call = (name: string, ...operands: (Expression | string)[]): string =>
      `${assigned}${this.call(name, ...operands)};`;
    switch (statement.kind) {
      case "assign":
        return `${assigned}${this.expression(statement.value)};`;
      case "load":
        return `${assigned}${this.place(statement.address)};${ordered(statement.order)}`;
      case "store":
        return `${this.place(statement.address)} = ${this.expression(statement.value)};${ordered(statement.order)}`;
      case "await":
        return `await (${assigned}${this.place(statement.address)}, ${this.expression(statement.condition)});`;
      case "acquire":
      case "release":
        return call(statement.kind, statement.address, statement.owner);
      case "fence":
        return call("fence", statement.order);
      case "allocate": {
        const { storage, type, size, contents, written = [] } = statement;
        const bytes = written.map(([offset, length]) => `${offset} to ${offset + length - 1}`).join(", ");
        return call(`${storage}_allocate`, this.declare(type), size, contents) + (bytes && ` // written: ${bytes}`);
      }
      case "free":
        return call(`${statement.storage}_free`, statement.pointer);
      case "call":
        return call(this.expression(statement.callee, UNARY + 1), ...statement.arguments);
      case "spawn":
        return call("spawn", statement.callee, ...statement.arguments);
      case "join":
        return call("join", statement.thread);
      case "choose":
        return call(statement.spurious ? "choose_spurious" : "choose", String(statement.count));
      case "check":
        return call("check", statement.condition, JSON.stringify(`${statement.violation}: ${statement.message}`));
      case "assume":
        return call("assume", statement.condition);
      case "limit":
        return call("limit", statement.condition, JSON.stringify(statement.reason));
      case "print":
        return call("fprintf", statement.stream, ...printfArguments(statement.pieces));
      case "probe":
        return call(`probe_${statement.purpose}`, statement.address);
      case "yield":
        return call(
          "yield",
          ...(["progress", "idle"] as const).filter((mark) => statement[mark]),
          ...(statement.wait ? [`"wait ${statement.wait}"`] : []),
        );
      case "primitive":
        return call(statement.name, ...statement.operands);
      case "section":
        return call(`atomic_${statement.edge}`);
      case "unsupported":
        return call("unsupported", JSON.stringify(statement.message));
      case "if": {
        const otherwise = statement.otherwise.length > 0 ? ["} else {", ...this.block(statement.otherwise)] : [];
        return [`if (${this.expression(statement.condition)}) {`, ...this.block(statement.then), ...otherwise, "}"];
      }
      case "loop":
        return ["for (;;) {", ...this.block(statement.body), "}"];
      case "goto":
        return `goto ${this.labels.of(statement.label)};`;
      case "label":
        return `${this.labels.of(statement.label)}:;`;
      case "return":
        return statement.value ? `return ${this.expression(statement.value)};` : "return;";
      case "exit":
        return call(`exit_${statement.scope}`, ...(statement.value ? [statement.value] : []));
      case "atomic":
        return ["atomic {", ...this.block(statement.body), "}"];
      case "observe": {
        const heading = this.call(
          `observe_${statement.edge}`,
          ...(statement.calls ?? [statement.call]).map(({ text }) => JSON.stringify(text)),
          ...(statement.round ?? []),
          ...statement.result,
        );
        return [`${heading} {`, ...this.block(statement.body), "}"];
      }
    }
  }

  private place(address: Expression): string {
    if (address.kind === "cell") return this.expression(address);
    return address.kind === "global" ? this.names.of(address.global) : `*${this.expression(address, UNARY)}`;
  }

  /** In brackets if it binds less tightly than `context`. */
  private expression(expression: Expression, context = 0): string {
    const bracket = (level: number, text: string): string => (level < context ? `(${text})` : text);
    switch (expression.kind) {
      case "constant":
        if (expression.type.kind === "pointer" && expression.value === 0n) return "NULL";
        if (isFloating(expression.type)) return bracket(UNARY - 1, floatingText(expression.value, expression.type));
        return bracket(expression.value < 0n ? UNARY - 1 : UNARY + 1, String(expression.value));
      case "indeterminate":
      case "self":
        return `${expression.kind}()`;
      case "variable":
        return this.locals.of(expression.local);
      case "global":
        return bracket(UNARY, `&${this.names.of(expression.global)}`);
      case "cell":
        return this.names.of(expression.global) + expression.indices.map((at) => `[${this.expression(at)}]`).join("");
      case "procedure":
        return this.names.of(expression.procedure);
      case "offset": {
        const { base, index, scale } = expression;
        const bytes = this.expression(index, ADDITIVE + 1) + (scale === 1 ? "" : ` * ${scale}`);
        return bracket(ADDITIVE, `(char *)${this.expression(base, UNARY)} + ${bytes}`);
      }
      case "unary":
        return bracket(UNARY, expression.operator + this.expression(expression.operand, UNARY + 1));
      case "floating": {
        const { operator, operands, from, type } = expression;
        const name = operator === "convert" ? `to ${integerName(type)}` : operator;
        return `[${integerName(from)} ${name}](${operands.map((operand) => this.expression(operand)).join(", ")})`;
      }
      case "binary": {
        const { operator, left, right } = expression;
        if (operator === "distance") return this.call(operator, left, right);
        const level = precedenceOf(operator);
        return bracket(level, `${this.expression(left, level)} ${operator} ${this.expression(right, level + 1)}`);
      }
      case "cast":
        return bracket(UNARY, `(${this.declare(expression.type)})${this.expression(expression.operand, UNARY)}`);
      case "select": {
        const [condition, then, otherwise] = [expression.condition, expression.then, expression.otherwise].map((part) =>
          this.expression(part, 1),
        );
        return bracket(0, `${condition} ? ${then} : ${otherwise}`);
      }
    }
  }
}

function printfArguments(pieces: readonly (string | PrintedValue)[]): (string | Expression)[] {
  const format = pieces.map((piece) => (typeof piece === "string" ? piece.replaceAll("%", "%%") : piece.format));
  return [
    JSON.stringify(format.join("")),
    ...pieces.flatMap((piece) => (typeof piece === "string" ? [] : piece.value)),
  ];
}
