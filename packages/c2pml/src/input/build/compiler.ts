/**
 * The words that a command starts with: launchers, variables, and the compiler, whose name can say what it compiles for.
 *
 *     env CPATH=inc ccache x86_64-linux-gnu-gcc-12 -c a.c
 */

import { unsettledMacros, type Caveat } from "./caveats.ts";
import { anyOf, spell, type Flags } from "./flags.ts";
import { Unfollowable } from "./words.ts";

export interface Invocation {
  readonly variables: ReadonlyMap<string, string>;
  readonly compiler: string;
  readonly arguments: readonly string[];
}

const LAUNCHERS = anyOf("env s?ccache buildcache distcc icecc pump gomacc nice time");
const HARMLESS_VARIABLES = anyOf(String.raw`
  (?:S?CCACHE|DISTCC|ICECC|LC)_\w+ LANG PATH PWD TMPDIR TZ (?:LD_)?LIBRARY_PATH SOURCE_DATE_EPOCH GCC_COLORS`);

/** A prefix, the driver, and a version or a thread model. */
const DRIVER = /^(?:(.*)-)?(gcc|cc|clang|g\+\+|c\+\+|clang\+\+)(?:-?[\d.]+)?(?:-posix|-win32)?$/;
const FOREIGN_COMPILERS = anyOf(String.raw`
  (?:clang-)?cl emcc em\+\+ nvcc sdcc armcc armclang icc(?:arm|avr|430|riscv) xc(?:8|16|32)(?:-\w+)? cl(?:430|2000|6x)`);
const FOREIGN_PROCESSORS = anyOf(String.raw`
  i[3-7]86 arm\w* thumb\w* aarch64\w* avr\d* riscv\d* mips\w* (?:powerpc|ppc)\w* s390x? sparc\w* xtensa msp430 m68k sh\d?
  wasm\d+ loongarch\d+ bpf\w* mingw\d*`);

const programOf = (word: string): string => word.replace(/^.*[\\/]|\.exe$/gi, "");

export function invocationOf(words: readonly string[]): Invocation {
  const variables = new Map<string, string>();
  for (const [at, word] of words.entries()) {
    const variable = /^(\w+)=(.*)$/s.exec(word);
    if (variable) variables.set(variable[1], variable[2]);
    // Given flags and no compiler, a launcher runs `cc`.
    else if (/^[-@]/.test(word)) return { variables, compiler: "cc", arguments: words.slice(at) };
    else if (!LAUNCHERS.test(programOf(word))) return { variables, compiler: word, arguments: words.slice(at + 1) };
  }
  throw new Unfollowable("", "this command names no compiler");
}

export function variableCaveats({ variables }: Invocation): Caveat[] {
  return [...variables.keys()]
    .filter((name) => name !== "CPATH" && name !== "C_INCLUDE_PATH" && !HARMLESS_VARIABLES.test(name))
    .map((name) => `the build sets the variable ${name}, which is not followed`);
}

function targetCaveats(target: string, word: string, cause: string): Caveat[] {
  if (/^(?:x86_64|amd64)(?:-\w+)?-linux(?:-gnu)?$/.test(target) && !target.includes("alpine")) return [];
  if (/^x86_64(?:-\w+)?-linux(?:-musl|-uclibc|-android\d*)?$|^musl$/.test(target))
    return [`the build's ${cause} uses another C library, and the one that is modelled is glibc`];
  throw new Unfollowable(word, `${cause} compiles for another target, and only x86-64 Linux is modelled`);
}

/** Refuses another target, and gives what is in doubt about this compiler. */
export function compilerCaveats({ compiler }: Invocation, flags: Flags): Caveat[] {
  const program = programOf(compiler);
  const [, prefix = "", driver] = DRIVER.exec(program) ?? [];
  const caveats: Caveat[] = [];
  const target = flags.last(/^-(?:target|triple|arch)$/);
  const namesTarget = /^(?:x86_64|amd64)-|^musl$|-(?:linux|elf|none|eabi\w*|mingw32)\b/.test(prefix);
  if (target) caveats.push(...targetCaveats(target.value, target.word, spell(target)));
  else if (namesTarget || FOREIGN_PROCESSORS.test(prefix.split("-")[0]) || FOREIGN_COMPILERS.test(program))
    caveats.push(...targetCaveats(prefix, compiler, program));
  else if (prefix || !driver) caveats.push(`the build's compiler, ${program}, is not known, and was taken for gcc`);
  if (driver === "clang") caveats.push(unsettledMacros(`the build's ${program}`, String.raw`__clang\w*__|__llvm__`));
  return caveats;
}

export function checkLanguage({ compiler }: Invocation, flags: Flags): void {
  const language = flags.last(/^-x$/);
  const mode = flags.last(/^--driver-mode=/);
  const refuse = (word: string, cause: string): never => {
    throw new Unfollowable(word, `${cause} compiles this file as another language, and c2pml takes only C`);
  };
  if (language && language.value !== "none") {
    if (!/^(?:c|c-header|cpp-output)$/.test(language.value)) refuse(language.word, spell(language));
  } else if (mode) {
    if (!mode.name.endsWith("=gcc")) refuse(mode.word, mode.word);
  } else if (programOf(compiler).includes("++")) refuse(compiler, programOf(compiler));
}
