export type * from "./syntax.ts";
export { parseFormula, parseFormulaOverText, parsePromela, type ParseOptions } from "./parser/index.ts";
export { printExpression } from "./printer/expressions.ts";
export { printFormula, suitsLtlBlock } from "./printer/formulas.ts";
export { printModel, type PrintedModel } from "./printer/index.ts";
export { RESERVED_NAMES, type NameRole } from "./reserved.ts";
export { KEYWORDS } from "./vocabulary.ts";
