export { compile, type CompileOptions, type FileOptions } from "./compile.ts";
export { orderUses, reachableIn, type OrderedOperation, type OrderUse } from "./order-survey.ts";
export type { Dialect } from "./dialect.ts";
