/** `-march=` and the flags of single instruction sets in, the macros by which a program learns of them out. */

import { otherRounding, unsettledMacros, type Caveat } from "./caveats.ts";
import { anyOf, type Flags } from "./flags.ts";

/** Each instruction set that builds on others, and goes when one of them is turned off. */
const NEEDS: Readonly<Record<string, string>> = {
  ...{ sse2: "sse", sse3: "sse2", ssse3: "sse3", "sse4.1": "ssse3", "sse4.2": "sse4.1", sse4a: "sse3" },
  ...{ xsavec: "xsave", xsaveopt: "xsave", xsaves: "xsave", avx: "sse4.2 xsave", avx2: "avx", avxvnni: "avx2" },
  ...{ f16c: "avx", fma: "avx", fma4: "avx sse4a", xop: "fma4", aes: "sse2", pclmul: "sse2", sha: "sse2" },
  ...{ avx512f: "avx2", avx512vbmi: "avx512bw", avx512bf16: "avx512bw", avx512fp16: "avx512bw" },
  ...Object.fromEntries(
    "bw cd dq vl ifma vbmi2 vnni bitalg vpopcntdq".split(" ").map((x) => [`avx512${x}`, "avx512f"]),
  ),
};

/** gcc leaves these on all the same. */
const STAYING = ["aes", "pclmul", "sha"];

/** What comes with an instruction set unless it is turned off by name. */
const BRINGS: Readonly<Record<string, string>> = { "sse4.2": "popcnt crc32", abm: "popcnt lzcnt" };

const INSTRUCTION_SETS = [
  ...Object.keys(NEEDS),
  ...`mmx sse fxsr popcnt crc32 cx16 sahf xsave abm lzcnt bmi bmi2 movbe adx gfni vaes vpclmulqdq rdrnd rdseed rdpid
    fsgsbase prfchw clflushopt clwb clzero cldemote rtm tsxldtrk waitpkg mwaitx serialize movdiri movdir64b pku
    shstk`.split(/\s+/),
];

/** Each processor has all that the one before the `+` has. */
const PROCESSORS: Readonly<Record<string, string>> = {
  "x86-64": "+ mmx sse2 fxsr",
  "x86-64-v2": "x86-64 + sse4.2 popcnt cx16 sahf",
  "x86-64-v3": "x86-64-v2 + avx2 f16c fma lzcnt bmi bmi2 movbe",
  "x86-64-v4": "x86-64-v3 + avx512bw avx512cd avx512dq avx512vl",
  nocona: "x86-64 + sse3 cx16",
  core2: "nocona + ssse3 sahf",
  nehalem: "x86-64-v2 +",
  corei7: "nehalem +",
  westmere: "nehalem + pclmul",
  sandybridge: "westmere + avx xsaveopt",
  ivybridge: "sandybridge + f16c rdrnd fsgsbase",
  haswell: "ivybridge + avx2 fma lzcnt bmi bmi2 movbe",
  broadwell: "haswell + adx rdseed prfchw",
  skylake: "broadwell + xsavec xsaves aes clflushopt",
  "skylake-avx512": "skylake + avx512bw avx512cd avx512dq avx512vl clwb pku",
  cascadelake: "skylake-avx512 + avx512vnni",
  znver1: "skylake + sse4a abm sha clzero mwaitx",
  znver2: "znver1 + rdpid clwb",
  znver3: "znver2 + vaes vpclmulqdq pku",
};

/** The macros of the models of processor, and of the instruction sets that are not listed above. */
const OTHER_MACROS = String.raw`__(?:tune_\w+|k8|nocona|core2|core_avx2|corei7\w*|nehalem|\w+bridge|\w+well|\w*lake\w*|\w+rapids|atom|slm|\w+mont\w*|kn[lm]|amdfam10|(?:zn|bd|bt)ver\d)(?:__)?|__(?:3dNOW\w*|AMX_\w+|AVX512(?:ER|PF|VP2INTERSECT)|ENQCMD|HRESET|KL|WIDEKL|LWP|PCONFIG|PREFETCHWT1|PTWRITE|SGX|TBM|UINTR|WBNOINVD)__`;

/** Those that follow from the instruction sets. */
const DERIVED_MACROS = String.raw`__FP_FAST_FMA\w*|__BIGGEST_ALIGNMENT__`;

function macroOf(set: string): string {
  if (set === "cx16") return "__GCC_HAVE_SYNC_COMPARE_AND_SWAP_16";
  return set === "sahf" ? "__LAHF_SAHF__" : `__${set.toUpperCase().replace(".", "_")}__`;
}

function withNeeds(set: string): string[] {
  return [set, ...(NEEDS[set]?.split(" ").flatMap(withNeeds) ?? [])];
}

function setsOf(processor: string): string[] {
  const [base, own] = PROCESSORS[processor].split("+").map((part) => part.trim());
  return [...(base ? setsOf(base) : []), ...(own ? own.split(" ").flatMap(withNeeds) : [])];
}

/** A flag for one instruction set overrides `-march`, wherever it stands. */
function chosenSets(flags: Flags): Map<string, boolean> {
  const chosen = new Map<string, boolean>();
  const turnOff = (set: string): void => {
    const dependents = INSTRUCTION_SETS.filter((other) => withNeeds(other).includes(set) && !STAYING.includes(other));
    for (const other of [set, ...dependents]) chosen.set(other, false);
  };
  for (const { name } of flags.all(anyOf(`-m(?:no-)?(?:sse4|${INSTRUCTION_SETS.join("|")}) -mgeneral-regs-only`))) {
    if (name === "-mgeneral-regs-only") ["mmx", "sse"].forEach(turnOff);
    else if (name.startsWith("-mno-")) turnOff(name === "-mno-sse4" ? "sse4.1" : name.slice("-mno-".length));
    else for (const set of withNeeds(name === "-msse4" ? "sse4.2" : name.slice("-m".length))) chosen.set(set, true);
  }
  return chosen;
}

/** A macro that is `false` is undefined. */
export function processorMacros(flags: Flags, caveats: Caveat[]): Record<string, boolean | number> {
  const march = flags.last(/^-march=/);
  const processor = march?.name.slice("-march=".length) ?? "x86-64";
  const known = Object.hasOwn(PROCESSORS, processor);
  const base = setsOf(known ? processor : "x86-64");
  const chosen = chosenSets(flags);
  const has = (set: string): boolean =>
    chosen.get(set) ??
    (base.includes(set) || Object.entries(BRINGS).some(([by, sets]) => sets.split(" ").includes(set) && has(by)));

  const open = known ? [] : INSTRUCTION_SETS.filter((set) => !chosen.has(set) && !has(set));
  const tuning = flags.last(/^-m(?:tune|cpu)=/);
  const cause = march ?? tuning;
  const unsettled = [OTHER_MACROS, ...(known ? [] : [DERIVED_MACROS]), ...open.map(macroOf)];
  if (cause) caveats.push(unsettledMacros(`the build's ${cause.word}`, unsettled.join("|")));
  const scalar = flags.last(/^-mgeneral-regs-only$/);
  if (scalar) caveats.push(unsettledMacros(`the build's ${scalar.word}`, "__POPCNT__|__CRC32__"));
  const settled = INSTRUCTION_SETS.filter((set) => !open.includes(set));
  const fused = ["fma", "fma4", "avx512f"].some(has);
  if ((fused || !known) && flags.last(/^-ffp-contract=/)?.name !== "-ffp-contract=off")
    caveats.push(otherRounding("fusing multiplications with additions on the build's processor"));
  return {
    ...Object.fromEntries(settled.map((set) => [macroOf(set), has(set)])),
    ...Object.fromEntries(["", "F", "F32", "F32x", "F64"].map((type) => [`__FP_FAST_FMA${type}`, fused])),
    __BIGGEST_ALIGNMENT__: has("avx512f") ? 64 : has("avx") ? 32 : 16,
    __SSE_MATH__: has("sse"),
    __SSE2_MATH__: has("sse2"),
    __MMX_WITH_SSE__: has("sse2"),
  };
}
