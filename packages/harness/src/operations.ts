/** Finds the C function behind each letter and the initializer, and reads from its parameters how to call it. */

import { isFloating, isScalar, wrap, type Procedure, type Program, type ScalarType, type Type } from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { endsInConstant, wrapperFor } from "./wrapper.ts";

export type SpecificationName = "queue" | "stack" | "set" | "sequential" | "none";

export interface BindingOptions {
  /** The function that each letter calls. */
  readonly operations?: Readonly<Record<string, string>>;
  /** A function's name, with its numbers if it takes any: `ring_init(4)`. */
  readonly initializer?: string;
  readonly specification?: SpecificationName;
  /** A sequential implementation with the same function names, which is then the specification. */
  readonly reference?: Program;
  /** The function that runs after the last call. */
  readonly invariant?: string;
}

export interface Operation {
  readonly procedure: Procedure;
  /** The type of the shared object, if the first parameter points to it. */
  readonly object?: Type;
  /** The parameters that take a number: integers, and `void *` items that carry one. */
  readonly values: readonly ScalarType[];
  /** What the last parameter points to, if it receives a result. */
  readonly output?: ScalarType;
}

export interface Initializer {
  readonly operation: Operation;
  readonly values: readonly bigint[];
  /** It makes the shared object itself, and returns a pointer to it. */
  readonly creates: boolean;
}

export const DEFAULT_NAMES: Readonly<Record<string, string | undefined>> = { E: "enqueue", D: "dequeue" };

export class Bindings {
  private readonly functions: readonly Procedure[];
  private readonly operations = new Map<string, Operation>();
  readonly initializer?: Initializer;
  readonly invariant?: Operation;

  constructor(
    program: Program,
    private readonly options: BindingOptions,
  ) {
    this.functions = functionsOf(program);
    for (const [letter, name] of Object.entries(options.operations ?? {})) {
      if (!/^[A-Za-z]$/.test(letter)) fail(undefined, `--op ${letter}=${name}: expected one letter before '='`);
      this.operations.set(letter, operationOf(this.named(name, `--op ${letter}=${name}`)));
    }
    this.initializer = this.findInitializer();
    const { invariant } = options;
    if (invariant === undefined) return;
    this.invariant = operationOf(this.named(invariant, `--invariant ${invariant}`));
    if (this.invariant.values.length > 0 || this.invariant.output)
      fail(this.invariant.procedure.span, "an invariant takes the shared object, or nothing");
  }

  get boundLetters(): string[] {
    return Object.keys(this.options.operations ?? {});
  }

  get specification(): SpecificationName {
    if (this.options.reference) return "sequential";
    return this.options.specification ?? (this.boundLetters.length === 0 ? "queue" : "sequential");
  }

  operation(letter: string, span: Span | undefined): Operation {
    if (!this.operations.has(letter)) {
      const advice = `name one with --op ${letter}=FUNCTION`;
      const ending = DEFAULT_NAMES[letter] ?? fail(span, `the letter ${letter} stands for no function; ${advice}`);
      const procedure =
        this.ending(new RegExp(`${ending}$`, "i"), span, letter, advice) ??
        fail(span, `no function's name ends in '${ending}', so ${letter} stands for none; ${advice}`);
      this.operations.set(letter, operationOf(procedure));
    }
    return this.operations.get(letter)!;
  }

  private named(name: string, option: string): Procedure {
    const found = this.functions.filter((each) => each.name === name);
    if (found.length > 1) fail(found[1].span, `${option}: several files define a function '${name}'`);
    const known = this.functions.length <= 12 ? `; there are ${namesOf(this.functions) || "none"}` : "";
    return found.at(0) ?? fail(undefined, `${option}: the program defines no function '${name}'${known}`);
  }

  private ending(pattern: RegExp, span: Span | undefined, role: string, advice: string): Procedure | undefined {
    const found = this.functions.filter(({ name }) => pattern.test(name));
    if (found.length > 1) fail(span ?? found[1].span, `${role} could be any of ${namesOf(found)}; ${advice}`);
    return found.at(0);
  }

  private findInitializer(): Initializer | undefined {
    const text = this.options.initializer;
    const [, name = text, numbers = ""] = /^(.*?)\(([\d\s,]*)\)$/.exec(text ?? "") ?? [];
    const procedure =
      name === undefined
        ? this.ending(/(?<!(^|_)(de|un))init(ialize)?$/i, undefined, "the initializer", "name one with --init FUNCTION")
        : this.named(name, `--init ${text}`);
    if (!procedure) return undefined;
    const operation = operationOf(procedure);
    const values = (numbers.match(/\d+/g) ?? []).map(BigInt);
    if (values.length !== operation.values.length) {
      const example = `${procedure.name}(${operation.values.map(() => 4).join(", ")})`;
      fail(procedure.span, `the initializer needs a number for each integer parameter, as in --init "${example}"`);
    }
    checkRanges(operation, values, procedure.span);
    return { operation, values, creates: !operation.object && !!objectBehind(procedure.signature.result) };
  }
}

function functionsOf({ procedures, conditions }: Program): Procedure[] {
  return procedures.filter((each) => each.origin === "user" && !conditions.includes(each));
}

/** The function of the same name in another program. */
export function counterpartOf({ procedure }: Operation, program: Program): Operation | undefined {
  const found = functionsOf(program).find(({ name }) => name === procedure.name);
  return found && operationOf(found);
}

/** That of another program: the function that has the name of the `known` one, or else whichever counts by its name. */
export function findInitializer(program: Program, known: Initializer | undefined): Initializer | undefined {
  const same = known && counterpartOf(known.operation, program);
  const numbers = same?.values.length ? `(${known!.values.join()})` : "";
  return new Bindings(program, { initializer: same && same.procedure.name + numbers }).initializer;
}

export function checkRanges({ procedure, values: types }: Operation, values: readonly bigint[], span: Span): void {
  const misfit = values.find((value, index) => wrap(value, types[index]) !== value);
  if (misfit !== undefined) fail(span, `${misfit} does not fit the parameter of '${procedure.name}'`);
}

function namesOf(procedures: readonly Procedure[]): string {
  return procedures.map(({ name }) => name).join(", ");
}

/** A struct, or a pointer to one, as when a stack is just its top node's address. */
function objectBehind(type: Type | undefined): Type | undefined {
  if (type?.kind !== "pointer") return undefined;
  const { target } = type;
  return (target.kind === "pointer" ? target.target : target).kind === "record" ? target : undefined;
}

export function carriesNumber(type: Type): type is ScalarType {
  return isScalar(type) && (type.kind === "integer" ? !type.floating : type.target.kind === "void");
}

function operationOf(procedure: Procedure): Operation {
  const { parameters, result, variadic } = procedure.signature;
  const object = objectBehind(parameters.at(0));
  const rest = parameters.slice(object ? 1 : 0);
  const last = rest.at(-1);
  const output =
    last?.kind === "pointer" && carriesNumber(last.target) && !endsInConstant(procedure) ? last.target : undefined;
  const numbers = rest.slice(0, output ? -1 : undefined);
  const fits = [...(object ? [true] : []), ...numbers.map(carriesNumber), ...(output ? [true] : [])];
  const refuse = (why: string): never =>
    fail(
      procedure.span,
      `a harness cannot call '${procedure.name}': ${why}. Add a wrapper like this one after it, and name that instead:\n\n` +
        `${wrapperFor(procedure, fits).replace(/^/gm, "    ")}\n`,
    );
  if (variadic) refuse("it takes any number of arguments");
  if (result.kind !== "void" && (!isScalar(result) || isFloating(result))) refuse("its result is no integer");
  if (fits.includes(false)) refuse(`parameter ${fits.indexOf(false) + 1} is no integer`);
  return { procedure, object, values: numbers.filter(carriesNumber), output };
}
