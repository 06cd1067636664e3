/** The flags of a command in; out come the macros that gcc predefines for them, and then those of `-D` and `-U`. */

import type { MacroOption } from "@c2pml/preprocessor";
import { macroOf } from "../input.ts";
import { otherRounding, unsettledMacros, type Caveat } from "./caveats.ts";
import { anyOf, spell, type Flags } from "./flags.ts";
import { processorMacros } from "./processors.ts";
import { Unfollowable } from "./words.ts";

/** `true` is 1, and `false` leaves the macro undefined. */
type Predefined = Record<string, boolean | number | string>;

/** The names of each edition of C, after `c`, `gnu` or `iso9899:`, and its `__STDC_VERSION__`. The first has none. */
const EDITIONS: readonly (readonly [string, number])[] = [
  ["89|90|1990", 0],
  ["199409", 199409],
  ["99|9x|1999|199x", 199901],
  ["11|1x|2011", 201112],
  ["17|18|2017|2018", 201710],
  ["2x", 202000],
  ["23|2024", 202311],
];

const STANDARD = anyOf(`-ansi -std=(?:c|gnu|iso9899:)(?:${EDITIONS.map(([names]) => names).join("|")})`);

function languageMacros(flags: Flags, caveats: Caveat[]): Predefined {
  const standard = flags.last(STANDARD);
  const name = standard?.name.replace("-ansi", "-std=c90") ?? "-std=gnu17";
  const [, version] = EDITIONS.find(([names]) => anyOf(names).test(name.replace(/^-std=(?:c|gnu|iso9899:)/, "")))!;
  const strict = !name.startsWith("-std=gnu");
  const trigraphs = flags.last(/^-f?trigraphs$/) ?? (strict && version < 202311 ? standard : undefined);
  if (trigraphs) {
    caveats.push({
      pattern: /\?\?[=/'()!<>-]/g,
      message: (found, place) =>
        `under the build's ${trigraphs.word}, ${found} at ${place} is a trigraph, which is not followed`,
    });
  }
  const gnuInline = (flags.isOn("gnu89-inline") ?? false) || version < 199901;
  const unicode = version >= (strict ? 201112 : 199901);
  const hosted = flags.last(/^-f(?:no-)?(?:hosted|freestanding)$/)?.name ?? "-fhosted";
  return {
    __STDC_VERSION__: version > 0 && `${version}L`,
    __STDC_UTF_16__: unicode,
    __STDC_UTF_32__: unicode,
    __STDC_HOSTED__: hosted === "-fhosted" || hosted === "-fno-freestanding" ? 1 : 0,
    __STRICT_ANSI__: strict,
    linux: !strict,
    unix: !strict,
    __GNUC_GNU_INLINE__: gnuInline,
    __GNUC_STDC_INLINE__: !gnuInline,
  };
}

const MATH = anyOf(`
  -Ofast -f(?:no-)?(?:fast-math|math-errno|finite-math-only|unsafe-math-optimizations|signed-zeros|signaling-nans)
  -f(?:no-)?(?:(?:associative|reciprocal|trapping|rounding)-math|cx-limited-range|cx-fortran-rules) -mfpmath=.*
  -f(?:excess-precision|fp-contract|fp-model)=.* -msoft-float -mno-80387 -mgeneral-regs-only`);
const MATH_MACROS = String.raw`__(?:FINITE_MATH_ONLY|NO_MATH_ERRNO|NO_SIGNED_ZEROS|SUPPORT_SNAN|FLT_EVAL_METHOD|(?:ASSOCIATIVE|RECIPROCAL|NO_TRAPPING|ROUNDING|SSE2?)_MATH)__|__(?:GCC|STDC)_IEC_\w+|_SOFT_FLOAT`;

const LOOSE_MATH = anyOf(`
  -Ofast -f(?:fast-math|finite-math-only|unsafe-math-optimizations|no-signed-zeros|associative-math|reciprocal-math)
  -fno-math-errno -mfpmath=(?!sse$).* -ffp-model=fast`);

function optimizationMacros(flags: Flags, caveats: Caveat[]): Predefined {
  const level = flags.last(/^-O(?:\d*|[sgz]|fast)$/)?.name ?? "-O0";
  const optimizes = !/^-O0+$/.test(level);
  const math = flags.last(MATH);
  if (math) caveats.push(unsettledMacros(`the build's ${math.word}`, MATH_MACROS));
  const loose = flags.last(LOOSE_MATH);
  if (loose) caveats.push(otherRounding(`the build's ${loose.word}`));
  if (flags.isOn("allow-store-data-races") ?? level === "-Ofast")
    caveats.push(
      "the build lets the compiler add stores that race (-Ofast, -fallow-store-data-races); the model has none",
    );
  return {
    __OPTIMIZE__: optimizes,
    __OPTIMIZE_SIZE__: level === "-Os" || level === "-Oz",
    __NO_INLINE__: flags.isOn("inline") === false || !optimizes,
    __FAST_MATH__: flags.isOn("fast-math") ?? level === "-Ofast",
  };
}

/** With no flag the code is position-independent, as the gcc of most distributions makes it. */
function codeMacros(flags: Flags): Predefined {
  const position = flags.last(/^-f(?:no-)?(?:pi[ce]|PI[CE])$/)?.name ?? "-fPIE";
  const pic = !position.startsWith("-fno-") && (position.startsWith("-fPI") ? 2 : 1);
  const pie = /e$/i.test(position) && pic;
  const protector = flags.last(/^-f(?:no-stack-protector|stack-protector(?:-all|-strong|-explicit)?)$/)?.name;
  const flow = flags.last(/^-fcf-protection(?:=(?:none|branch|return|full))?$/)?.name.split("=");
  const model = flags.last(/^-mcmodel=(?:small|kernel|medium|large)$/)?.name.split("=")[1] ?? "small";
  return {
    ...{ __pic__: pic, __PIC__: pic, __pie__: pie, __PIE__: pie },
    __SSP__: protector === "-fstack-protector",
    __SSP_ALL__: protector === "-fstack-protector-all" && 2,
    __SSP_STRONG__: protector === "-fstack-protector-strong" && 3,
    __SSP_EXPLICIT__: protector === "-fstack-protector-explicit" && 4,
    __CET__: (flow && ["none", "branch", "return", "full"].indexOf(flow[1] ?? "full")) || false,
    [`__code_model_${model}__`]: true,
  };
}

function runtimeMacros(flags: Flags, caveats: Caveat[]): Predefined {
  const sanitizers = new Set<string>();
  for (const { name } of flags.all(/^-f(?:no-)?sanitize=/)) {
    for (const sanitizer of name.split("=")[1].split(",")) {
      if (!name.startsWith("-fno-")) sanitizers.add(sanitizer);
      else if (sanitizer === "all") sanitizers.clear();
      else sanitizers.delete(sanitizer);
    }
  }
  if (sanitizers.size > 0)
    caveats.push({
      pattern: /__has_feature\s*\(\s*\w+_sanitizer/g,
      message: (_, place) =>
        `${place} asks __has_feature about a sanitizer, and is told no despite the build's -fsanitize`,
    });
  const exceptions = flags.isOn("exceptions") ?? false;
  if (exceptions)
    caveats.push({
      pattern: /\(\s*\(\s*(?:\w+\s*,\s*)*(?:__)?cleanup(?:__)?\s*\(|gnu::cleanup/g,
      message: (_, place) =>
        `under the build's -fexceptions a thread that exits runs the cleanup at ${place}; the model's does not`,
    });
  return {
    __SANITIZE_ADDRESS__: sanitizers.has("address") || sanitizers.has("kernel-address"),
    __SANITIZE_THREAD__: sanitizers.has("thread"),
    __EXCEPTIONS: exceptions,
  };
}

function threadMacros(flags: Flags): Predefined {
  const [openmp, openacc] = [flags.isOn("openmp(?:=lib[gi]?omp5?)?") ?? false, flags.isOn("openacc") ?? false];
  return {
    _REENTRANT: flags.last(/^-pthread$/) !== undefined || openmp || openacc,
    _POSIX_SOURCE: flags.last(/^-posix$/) !== undefined,
    _OPENMP: openmp && 201511,
    _OPENACC: openacc && 201711,
  };
}

/** `-undef` spares the macros that C requires, and those that the driver passes on as `-D`. */
export function macrosOf(flags: Flags, caveats: Caveat[]): { macros: MacroOption[]; onlyStandardMacros: boolean } {
  const onlyStandardMacros = flags.last(/^-undef$/) !== undefined;
  const predefined = Object.entries({
    ...languageMacros(flags, caveats),
    ...optimizationMacros(flags, caveats),
    ...codeMacros(flags),
    ...runtimeMacros(flags, caveats),
    ...threadMacros(flags),
    ...processorMacros(flags, caveats),
  })
    .filter(([name]) => !onlyStandardMacros || /^(?:__STDC_|_REENTRANT|_POSIX_SOURCE)/.test(name))
    .map(([name, value]) => (value === false ? { name } : { name, value: value === true ? "1" : String(value) }));
  const given = flags.all(/^-[DU]$/).map((flag) => {
    if (!/^[A-Za-z_$][\w$]*(?:\([^)]*\))?(?:=|$)/.test(flag.value))
      throw new Unfollowable(flag.word, `${spell(flag)} names no macro`);
    return flag.name === "-D" ? macroOf(flag.value) : { name: flag.value };
  });
  return { macros: [...predefined, ...given], onlyStandardMacros };
}
