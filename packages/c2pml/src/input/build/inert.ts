/**
 * The flags that are known to change nothing: they leave the macros, the types and the meaning of a program without
 * undefined behaviour as they are. A flag that is in doubt does not belong here, since it then gets a warning.
 */

import { anyOf, type Flag } from "./flags.ts";

const DRIVER = String.raw`
  -[cSEovwHPC] -CC -pipe -- -### -save-temps.* -time -M[MDGPFTQJ]? -MMD -dump(?:base|base-ext|dir) -aux-info --param
  -W(?!l,).* -R(?:no-)?pass.* -pedantic(?:-errors)? -g(?!cc-).* -pg? -coverage -Xassembler -(?:no-)?canonical-prefixes
  -Qunused-arguments -(?:no-)?integrated-as -serialize-diagnostics -dependency-file -main-file-name -nostdinc\+\+
  -std=(?:c|gnu)\+\+\w+ -stdlib=.*`;

const LINKER = `
  -[lLsz] -shared(?:-lib.*)? -static(?:-.*)? -rdynamic -(?:no-)?pie -fuse-ld=.* -fuse-linker-plugin`;

/** After `-f` or `-fno-`, with any value. */
const DIAGNOSTICS = `
  diagnostics-.* (?:color|caret)-diagnostics ansi-escape-codes message-length max-errors error-limit show-.* syntax-only
  spell-checking macro-backtrace-limit track-macro-expansion tabstop analyzer.* dump-.* opt-info.* (?:time|mem)-report.*
  time-trace.* stack-usage callgraph-info verbose-asm save-optimization-record checking compare-debug report-bug
  crash-diagnostics.* permissive large-source-files max-include-depth bracket-depth`;

const DEBUGGING = `
  (?:debug|file|macro|profile|coverage)-prefix-map debug-.* eliminate-unused-debug-.* emit-.*debug.* var-tracking.*
  (?:standalone|limit)-debug(?:-info)? dwarf2-cfi-asm merge-debug-strings record-(?:gcc-switches|command-line) ident
  random-seed working-directory canonical-system-headers pch-.* profile.* auto-profile test-coverage coverage-mapping
  sanitize-(?!coverage).* (?:asynchronous-)?unwind-tables omit-frame-pointer patchable-function-entry`;

const OPTIMIZATION = String.raw`
  (?:tree|ipa|sched|sel-sched|ira|lra|loop|align|split|ssa|gcse|cse|graphite|reorder|rerun|modulo-sched|lto)(?:-.*)?
  (?:inline|unroll|peel|unswitch|optimize|move-loop|isolate-erroneous|devirtualize|shrink-wrap|harden)-.* devirtualize
  schedule-(?:insns2?|fusion) selective-scheduling2? if-conversion2? peephole2? d[cs]e ree web vpt tracer ivopts
  (?:early|partial|indirect)-inlining (?:slp-)?vectorize (?:vect|simd)-cost-model shrink-wrap fat-lto-objects
  aggressive-loop-optimizations allocation-dce auto-inc-dec bit-tests branch-(?:count-reg|probabilities) caller-saves
  code-hoisting combine-stack-adjustments compare-elim conserve-stack cprop-registers crossjumping defer-pop
  delayed-branch delete-null-pointer-checks expensive-optimizations float-store forward-propagate function-cse
  guess-branch-probability hoist-adjacent-loads jump-tables lifetime-dse limit-function-alignment live-range-shrinkage
  predictive-commoning prefetch-loop-arrays printf-return-value rename-registers section-anchors stdarg-opt
  store-merging strength-reduce strict-aliasing strict-volatile-bitfields thread-jumps toplevel-reorder unit-at-a-time
  variable-expansion-in-unroller version-loops-for-strides whole-program wrapv-pointer strict-flex-arrays`;

const CODE = `
  (?:function|data)-sections common visibility(?:-.*)? plt semantic-interposition tls-model builtin(?:-.*)? addrsig
  merge-constants keep-(?:inline|static)-.* zero-initialized-in-bss stack-(?:check|clash-protection|reuse)
  zero-call-used-regs (?:pcc|reg)-struct-return (?:fixed|call-used|call-saved)-.* gnu-unique direct-access-external-data
  asm dollars-in-identifiers extended-identifiers lax-vector-conversions openmp-simd rtti threadsafe-statics`;

/** After `-m` or `-mno-`, with any value. */
const MACHINE = `
  red-zone omit-leaf-frame-pointer stackrealign (?:preferred|incoming)-stack-boundary stack-protector-guard.* asm
  indirect-branch.* function-return harden-sls retpoline.* fentry.* (?:record|nop)-mcount tls-.* vzeroupper
  prefer-(?:vector-width|avx128) (?:accumulate-outgoing|push)-args (?:inline-all|align)-stringops skip-rax-setup
  (?:stringop|memcpy|memset)-strategy branch-cost fp-ret-in-387 ieee-fp hard-float glibc relax-all direct-extern-access`;

const valued = (prefix: string, names: string): string =>
  `${prefix}(?:no-)?(?:${names.trim().replace(/\s+/g, "|")})(?:=.*)?`;

const INERT = anyOf(`
  ${DRIVER} ${LINKER} ${valued("-f", DIAGNOSTICS + DEBUGGING + OPTIMIZATION + CODE)} ${valued("-m", MACHINE)}
  -finput-charset=[Uu][Tt][Ff]-?8 -ftrivial-auto-var-init=(?:uninitialized|zero) -fno-merge-all-constants`);

/** The linker can send a call to another function than the one that it names. */
const REDIRECTS = /(?:^|,)--?(?:wrap|defsym|entry|allow-multiple-definition)\b|muldefs/;

/** The name of a source or object file, as opposed to a word that only a shell would understand. */
const INPUT = /^(?!-)[^$`]*\.(?:[chisSoa]|cc|cpp|cxx|C|so[.\d]*|lo)$/;

export function isInert({ name, value }: Flag): boolean {
  if (name.startsWith("-Wl,") || name === "-Xlinker") return !REDIRECTS.test(value || name);
  return INERT.test(name) || INPUT.test(name);
}
