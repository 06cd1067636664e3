/** C as the lowering reads it: plain data without parentheses, in which nothing is typed or resolved yet. */

import type { Token } from "@c2pml/preprocessor";
import type { Span } from "@c2pml/source";

export type Expression = { readonly span: Span } & (
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "number" | "character"; readonly text: string }
  | { readonly kind: "string"; readonly parts: readonly string[] }
  /** The operand of `sizeof(T)`, or an argument of a builtin that takes types. */
  | { readonly kind: "type"; readonly type: TypeName }
  | { readonly kind: "label-address"; readonly label: string }
  /** `accessed` marks an `&` whose object is read or written at once. */
  | { readonly kind: "unary"; readonly operator: UnaryOperator; readonly operand: Expression; readonly accessed?: true }
  | { readonly kind: "update"; readonly operator: "+" | "-"; readonly prefix: boolean; readonly operand: Expression }
  | ({ readonly kind: "binary"; readonly operator: BinaryOperator } & Operands)
  | ({ readonly kind: "logical"; readonly operator: "&&" | "||" } & Operands)
  | ({ readonly kind: "assignment"; readonly operator?: BinaryOperator } & Operands)
  | ({ readonly kind: "comma" } & Operands)
  | ({ readonly kind: "subscript" } & Operands)
  | {
      readonly kind: "conditional";
      readonly condition: Expression;
      readonly then?: Expression;
      readonly otherwise: Expression;
    }
  | { readonly kind: "cast"; readonly type: TypeName; readonly operand: Expression }
  | { readonly kind: "compound-literal"; readonly type: TypeName; readonly initializer: InitializerList }
  | { readonly kind: "call"; readonly callee: Expression; readonly arguments: readonly Expression[] }
  | { readonly kind: "member"; readonly object: Expression; readonly arrow: boolean; readonly name: string }
  | { readonly kind: "generic"; readonly subject: Expression; readonly choices: readonly GenericChoice[] }
  | { readonly kind: "statements"; readonly items: readonly Statement[] }
);

export type ExpressionOf<Kind extends Expression["kind"]> = Expression & { readonly kind: Kind };

interface Operands {
  readonly left: Expression;
  readonly right: Expression;
}

export type UnaryOperator = "+" | "-" | "!" | "~" | "*" | "&" | "sizeof" | "_Alignof" | "__real__";

export type BinaryOperator =
  "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>" | "==" | "!=" | "<" | "<=" | ">" | ">=";

export interface GenericChoice {
  /** Absent for `default`. */
  readonly type?: TypeName;
  readonly value: Expression;
}

export type Initializer = Expression | InitializerList;

export interface InitializerList {
  readonly kind: "list";
  readonly span: Span;
  readonly items: readonly { readonly designators: readonly Designator[]; readonly value: Initializer }[];
}

export type Designator = { readonly span: Span } & (
  | { readonly kind: "member"; readonly name: string }
  | { readonly kind: "index"; readonly first: Expression; readonly last?: Expression }
);

export type Statement = { readonly span: Span } & (
  | Declaration
  | { readonly kind: "expression"; readonly expression?: Expression }
  | { readonly kind: "block"; readonly items: readonly Statement[] }
  | { readonly kind: "if"; readonly condition: Expression; readonly then: Statement; readonly otherwise?: Statement }
  | { readonly kind: "switch"; readonly subject: Expression; readonly body: Statement }
  /** `while` too. */
  | {
      readonly kind: "for";
      readonly start?: Statement;
      readonly condition?: Expression;
      readonly step?: Expression;
      readonly body: Statement;
    }
  | { readonly kind: "do"; readonly body: Statement; readonly condition: Expression }
  | { readonly kind: "labelled"; readonly labels: readonly Label[]; readonly body: Statement }
  | { readonly kind: "goto"; readonly label: string }
  | { readonly kind: "computed-goto"; readonly target: Expression }
  | { readonly kind: "break" | "continue" }
  | { readonly kind: "return"; readonly value?: Expression }
  | {
      readonly kind: "asm";
      readonly template: readonly string[];
      readonly outputs: readonly AsmOperand[];
      readonly inputs: readonly AsmOperand[];
      readonly clobbers: readonly string[];
      /** Where an `asm goto` may go. */
      readonly labels: readonly string[];
      /** It has no colon, so a `%` in it is the assembler's. */
      readonly basic: boolean;
    }
);

export type StatementOf<Kind extends Statement["kind"]> = Statement & { readonly kind: Kind };

export type Label = { readonly span: Span } & (
  | { readonly kind: "name"; readonly name: string }
  | { readonly kind: "case"; readonly first: Expression; readonly last?: Expression }
  | { readonly kind: "default" }
);

export interface AsmOperand {
  readonly name?: string;
  readonly constraint: string;
  readonly value: Expression;
}

/** Whether the first alternative of a constraint allows memory and no register. */
export function isInMemory(constraint: string): boolean {
  return /^[^,]*[moV]/.test(constraint) && !/^[^,]*[rqQRlgXabcdSD[]/.test(constraint);
}

export interface Declaration {
  readonly kind: "declaration";
  readonly span: Span;
  readonly specifiers: Specifiers;
  /** Never empty: `struct s;` has one without a name. */
  readonly declarators: readonly Declarator[];
  readonly body?: Body;
}

/** A function's body stays tokens until it is needed. */
export interface Body {
  readonly tokens: readonly Token[];
  readonly start: number;
  /** The parameter declarations of an old-style definition. */
  readonly oldStyle: readonly Declaration[];
}

export const CONST = 1;
export const VOLATILE = 2;
export const RESTRICT = 4;
export const ATOMIC = 8;

export interface Specifiers {
  span: Span;
  storage?: "typedef" | "extern" | "static" | "automatic";
  threadLocal?: boolean;
  inline?: boolean;
  qualifiers: number;
  /** `unsigned`, `long`, `int` and their like, in their standard spelling. */
  readonly keywords: string[];
  base?: BaseType;
  readonly attributes: Attribute[];
  /** `_Static_assert` is a declaration that has only this. */
  assertion?: { readonly condition: Expression; readonly message: string };
}

export type BaseType =
  | { readonly kind: "typedef"; readonly name: string }
  | { readonly kind: "typeof"; readonly operand: Expression; readonly unqualified: boolean }
  | { readonly kind: "auto" }
  | RecordSpecifier
  | EnumSpecifier;

interface Tagged {
  readonly span: Span;
  readonly tag?: string;
  readonly attributes: readonly Attribute[];
}

export interface RecordSpecifier extends Tagged {
  readonly kind: "struct" | "union";
  readonly members?: readonly Declaration[];
  /** The `#pragma pack` in force. */
  readonly pack?: number;
  /** `struct s;` declares a new type even if an outer scope has the tag. */
  readonly alone: boolean;
}

export interface EnumSpecifier extends Tagged {
  readonly kind: "enum";
  readonly underlying?: Specifiers;
  readonly enumerators?: readonly Enumerator[];
}

export interface Enumerator {
  readonly name: string;
  readonly span: Span;
  readonly value?: Expression;
}

/** Only those that change behaviour or layout are kept. `_Alignas` is `aligned`, and an assembler label is `asm`. */
export interface Attribute {
  readonly name: string;
  readonly span: Span;
  readonly argument?: Expression;
}

export interface Declarator {
  readonly name: Name;
  /** In the order in which they apply to the type of the specifiers. */
  readonly derivations: readonly Derivation[];
  readonly initializer?: Initializer;
  readonly width?: Expression;
}

export interface Name {
  /** Absent in an abstract declarator. */
  text?: string;
  span: Span;
  readonly attributes: Attribute[];
  addressTaken: boolean;
}

export function newName({ text, span }: Pick<Name, "text" | "span">): Name {
  return { text, span, attributes: [], addressTaken: false };
}

export type Derivation =
  | { readonly kind: "pointer"; readonly qualifiers: number }
  | { readonly kind: "array"; readonly length?: Expression }
  | {
      readonly kind: "function";
      readonly parameters: readonly TypeName[];
      readonly variadic: boolean;
      readonly prototyped: boolean;
    };

/** A parameter too. */
export interface TypeName {
  readonly specifiers: Specifiers;
  readonly declarator: Declarator;
}
