export { compile, type CompileOptions, type FileOptions } from "./compile.ts";
export type { Dialect } from "./dialect.ts";
