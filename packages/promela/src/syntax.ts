/**
 * Promela's syntax tree, as the parser gives it and the printer takes it. Names are not resolved and `inline` calls
 * are not expanded. Parsed nodes have a span; generated ones have none.
 */

import type { Span } from "@c2pml/source";

interface Node {
  readonly span?: Span;
}

/** The printer writes a comment on the lines before its node. The parser drops comments. */
interface Commented extends Node {
  readonly comment?: string;
}

export interface Model {
  readonly units: readonly Unit[];
}

export type Unit = Comment | Declaration | Typedef | MtypeDeclaration | Inline | Proctype | Claim | LtlBlock;

/** A comment that stands alone, such as a heading. */
export interface Comment extends Node {
  readonly kind: "comment";
  readonly text: string;
}

/** One variable, field or parameter. */
export interface Declaration extends Commented {
  readonly kind: "declaration";
  /** `bit`, `bool`, `byte`, `pid`, `short`, `int`, `unsigned`, `chan`, `mtype`, `mtype:name` or a typedef's name. */
  readonly type: string;
  readonly name: string;
  readonly length?: Expression;
  /** For `unsigned`. */
  readonly bits?: number;
  readonly initial?: Expression | ChannelInitializer | ListInitializer;
  readonly visibility?: "hidden" | "show" | "local";
}

export interface ChannelInitializer extends Node {
  readonly kind: "channel";
  readonly capacity: Expression;
  readonly fields: readonly string[];
}

export interface ListInitializer extends Node {
  readonly kind: "list";
  readonly values: readonly number[];
}

export interface Typedef extends Commented {
  readonly kind: "typedef";
  readonly name: string;
  readonly fields: readonly Declaration[];
}

export interface MtypeDeclaration extends Commented {
  readonly kind: "mtype";
  readonly subtype?: string;
  readonly names: readonly string[];
}

export interface Inline extends Commented {
  readonly kind: "inline";
  readonly name: string;
  readonly parameters: readonly string[];
  readonly body: Sequence;
  /**
   * A promise that the text cannot make: it always ends, names only globals and its parameters, and means the same if its
   * arguments are evaluated at the call.
   */
  readonly isSubroutine?: boolean;
}

/** `init` is an active proctype with that name. */
export interface Proctype extends Commented {
  readonly kind: "proctype";
  readonly name: string;
  /** How many instances start active. */
  readonly active?: Expression;
  readonly deterministic?: boolean;
  readonly parameters: readonly Declaration[];
  readonly priority?: number;
  readonly provided?: Expression;
  readonly body: Sequence;
}

export interface Claim extends Commented {
  readonly kind: "never" | "trace" | "notrace";
  readonly name?: string;
  readonly body: Sequence;
}

export interface LtlBlock extends Commented {
  readonly kind: "ltl";
  readonly name?: string;
  readonly formula: Formula<Expression>;
}

export type Formula<Atom> =
  | { readonly kind: "truth"; readonly value: boolean }
  | { readonly kind: "atom"; readonly atom: Atom }
  | { readonly kind: "not" | "always" | "eventually" | "next"; readonly operand: Formula<Atom> }
  | {
      readonly kind: "and" | "or" | "implies" | "equivalent" | "until" | "weakUntil" | "release";
      readonly left: Formula<Atom>;
      readonly right: Formula<Atom>;
    };

export type Sequence = readonly Statement[];

export type Statement = Commented & { readonly labels?: readonly string[] } & StatementForm;

/** `x++` is parsed as `x = x + 1`, and printed as `x++`. `skip` is the condition 1. */
export type StatementForm =
  | Declaration
  | { readonly kind: "assign"; readonly target: Reference; readonly value: Expression }
  | { readonly kind: "condition"; readonly expression: Expression }
  | { readonly kind: "else" | "break" }
  | { readonly kind: "goto"; readonly label: string }
  | { readonly kind: "assert"; readonly expression: Expression }
  /** The format is the text between the quotes, with its escapes as written. */
  | { readonly kind: "printf"; readonly format: string; readonly arguments: readonly Expression[] }
  | { readonly kind: "printm"; readonly value: Expression }
  | {
      readonly kind: "send";
      readonly channel: Reference;
      readonly sorted?: boolean;
      readonly arguments: readonly Expression[];
    }
  | {
      readonly kind: "receive";
      readonly channel: Reference;
      readonly random?: boolean;
      /** `c ? <x>` leaves the message in the channel. */
      readonly copy?: boolean;
      readonly arguments: readonly Expression[];
    }
  | { readonly kind: "if" | "do"; readonly options: readonly Sequence[] }
  | { readonly kind: "block" | "atomic" | "d_step"; readonly body: Sequence }
  | { readonly kind: "unless"; readonly body: Statement; readonly escape: Statement }
  | {
      readonly kind: "for";
      readonly variable: Reference;
      readonly from: Expression;
      readonly to: Expression;
      readonly body: Sequence;
    }
  | { readonly kind: "forIn"; readonly variable: Reference; readonly collection: Reference; readonly body: Sequence }
  | { readonly kind: "select"; readonly variable: Reference; readonly from: Expression; readonly to: Expression }
  /** With a target, `x = name(…)`, whose inline ends in `return`. */
  | {
      readonly kind: "inlineCall";
      readonly name: string;
      readonly arguments: readonly Expression[];
      readonly target?: Reference;
    }
  | { readonly kind: "return"; readonly value: Expression }
  | { readonly kind: "xr" | "xs"; readonly channel: Reference }
  | { readonly kind: "setPriority"; readonly process: Expression; readonly priority: Expression };

/** `a[i].b`. Also an mtype name, and the predefined `_`, `_pid`, `_last`, `_nr_pr`, `_priority`, `np_` and `timeout`. */
export interface Reference extends Node {
  readonly kind: "reference";
  readonly name: string;
  readonly index?: Expression;
  readonly field?: Reference;
}

export type BinaryOperator =
  ("+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>") | ("==" | "!=" | "<" | "<=" | ">" | ">=" | "&&" | "||");

export type Builtin = "len" | "empty" | "nempty" | "full" | "nfull" | "eval" | "enabled" | "pc_value" | "get_priority";

export type Expression = Node & ExpressionForm;

export type ExpressionForm =
  | Reference
  /** Any 32-bit value. The spelling, if there is one, is what the printer writes. */
  | { readonly kind: "number"; readonly value: number; readonly spelling?: "true" | "false" | "skip" }
  | { readonly kind: "unary"; readonly operator: "-" | "~" | "!"; readonly operand: Expression }
  | {
      readonly kind: "binary";
      readonly operator: BinaryOperator;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly kind: "conditional";
      readonly condition: Expression;
      readonly then: Expression;
      readonly otherwise: Expression;
    }
  | { readonly kind: "builtin"; readonly name: Builtin; readonly argument: Expression }
  | {
      readonly kind: "poll";
      readonly channel: Reference;
      readonly random?: boolean;
      readonly arguments: readonly Expression[];
    }
  | {
      readonly kind: "run";
      readonly proctype: string;
      readonly arguments: readonly Expression[];
      readonly priority?: number;
    }
  | { readonly kind: "remoteLabel"; readonly proctype: string; readonly pid?: Expression; readonly label: string }
  | {
      readonly kind: "remoteVariable";
      readonly proctype: string;
      readonly pid?: Expression;
      readonly variable: Reference;
    };
