export {
  DiagnosticError,
  diagnosticAt,
  fail,
  formatDiagnostic,
  harmless,
  type Diagnostic,
  type Missing,
} from "./diagnostic.ts";
export { lineAt, placeOf, textOf, type LineMarker, type Place, type SourceFile, type Span } from "./file.ts";
export { decodeSource } from "./decode.ts";
export { readHeader, readSource } from "./read.ts";
export { failInFile } from "./diagnostic.ts";
export { pace, paced } from "./pace.ts";
