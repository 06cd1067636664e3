export type { MacroOption, PrefixHeader, PreprocessOptions } from "./options.ts";
export { preprocess, preprocessFile, type PreprocessedFile } from "./preprocess.ts";
export type { Token } from "./token.ts";
