import type { SourceFile } from "@c2pml/source";

/** `-D name=value` or, without a value, `-U name`. A name may carry parameters: `MAX(a,b)`. */
export interface MacroOption {
  readonly name: string;
  readonly value?: string;
}

/** `-include name` or, for its macros alone, `-imacros name`. */
export interface PrefixHeader {
  readonly name: string;
  /** The compiler's working folder, which is searched first. The source file's is not searched. */
  readonly directory: string;
  readonly macrosOnly: boolean;
  /** Reports, at the place that names it, that there is no such header. */
  failMissing(): never;
}

export interface PreprocessOptions {
  /** Promela has punctuators of its own (`::`, `..`, `!!`, `??`, `@`), and `1..3` is no number there. */
  readonly language: "c" | "promela";
  /** Applied in order, the predefined macros first. */
  readonly macros?: readonly MacroOption[];
  /** `-undef`: only the macros that C itself requires are predefined. */
  readonly onlyStandardMacros?: boolean;
  /** Read in order, after the macros and before the file. */
  readonly prefixHeaders?: readonly PrefixHeader[];
  /** `-iquote`: searched first, and only for a name in quotes. */
  readonly quoteDirectories?: readonly string[];
  /** `-I`. */
  readonly includeDirectories?: readonly string[];
  /** `-isystem`. */
  readonly systemDirectories?: readonly string[];
  /** Searched next, where a compiler has the system's headers. Its files are marked `bundled`. */
  readonly bundledDirectory?: string;
  /**
   * The system's own headers are read, with the bundled folder `overrides` before them. Of the other bundled headers,
   * only those that the system lacks are left, which are the compiler's.
   */
  readonly system?: { readonly overrides: string; readonly directories: readonly string[] };
  /** `-nostdinc`: the bundled headers are searched only if a folder that they stand for is named. */
  readonly noStandardDirectories?: boolean;
  /** `-idirafter`. */
  readonly lateDirectories?: readonly string[];
  /** Reads the user's headers in place of the file system, and gives nothing for one that does not exist. */
  readonly read?: (path: string) => SourceFile | undefined;
}
