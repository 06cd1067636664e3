/**
 * A compiler's arguments in, its flags out, each in one spelling and in the order in which the preprocessor gets them:
 *
 *     -Wp,-DA --include=b.h -D C   ⟶   -include b.h, -D C, -D A
 *
 * The flags remember which of them have been asked for, so none can be dropped without a word.
 */

import { Unfollowable, withResponseFiles } from "./words.ts";

export interface Flag {
  /** `-I`, or the whole of a flag that takes no word of its own, such as `-std=c11`. */
  readonly name: string;
  readonly value: string;
  /** As it was written. */
  readonly word: string;
}

export const anyOf = (list: string): RegExp => new RegExp(`^(?:${list.trim().replace(/\s+/g, "|")})$`, "s");

/** The value is the rest of the word, or else the next word. A name stands before any that it starts with. */
const JOINED_OR_SEPARATE =
  /^(-(?:include-pch|include|imacros|iquote|isystem-after|isystem|idirafter|iprefix|iwithprefixbefore|iwithprefix|isysroot|imultilib|imultiarch|M[FTQJ]|[DUIABLlox]))(.*)$/s;

const SEPARATE = anyOf(`
  -X(?:preprocessor|clang|assembler|linker) -target -triple -arch -mllvm -aux-info -dump(?:base|base-ext|dir) -wrapper
  -[Tuze] -specs --sysroot --param -serialize-diagnostics -dependency-file -ivfsoverlay -gcc-toolchain -main-file-name`);

/** gcc's long spellings, whose values follow `=` or are the next word. */
const LONG_WITH_VALUE = new Map(
  Object.entries({
    "define-macro": "-D",
    "undefine-macro": "-U",
    include: "-include",
    imacros: "-imacros",
    "include-directory": "-I",
    "include-directory-after": "-idirafter",
    "include-prefix": "-iprefix",
    "include-with-prefix": "-iwithprefix",
    "include-with-prefix-after": "-iwithprefix",
    "include-with-prefix-before": "-iwithprefixbefore",
    language: "-x",
    output: "-o",
    assert: "-A",
    prefix: "-B",
    "library-directory": "-L",
    "for-linker": "-Xlinker",
    "for-assembler": "-Xassembler",
    "serialize-diagnostics": "-serialize-diagnostics",
    target: "-target",
    specs: "-specs",
    sysroot: "--sysroot",
    param: "--param",
    std: "-std=",
    machine: "-m",
  }),
);

/** The other long spellings. gcc takes any that is left as an `-f` flag. */
const LONG: readonly (readonly [RegExp, string])[] = [
  [/^--(ansi|pedantic.*|trigraphs|traditional.*|pipe|save-temps.*|static.*|shared|coverage|pie)$/, "-$1"],
  [/^--no-standard-includes$/, "-nostdinc"],
  [/^--include-barrier$/, "-I-"],
  [/^--optimize=?/, "-O"],
  [/^--debug=?/, "-g"],
  [/^--machine-/, "-m"],
  [/^--(?:warn-|(?:all|extra|no)-warnings$)/, "-W"],
  [/^--(?:compile|assemble|preprocess|verbose)$/, "-c"],
  [/^--(?:write-)?(?:user-)?dependencies$/, "-M"],
  [/^--(?!$|driver-mode=|gcc-toolchain=)/, "-f"],
];

/** The preprocessor's own `-MD` takes a file's name, which the driver's does not, and its `-load` names no library. */
function parse(words: readonly string[], forPreprocessor = false): Flag[] {
  const flags: Flag[] = [];
  for (let at = 0; at < words.length; at++) {
    const word = words[at];
    const add = (name: string, joined?: string): void => {
      const value = joined ?? words.at(++at);
      if (value === undefined) throw new Unfollowable(word, `${word} needs a value`);
      flags.push(name === "-std=" || name === "-m" ? { name: name + value, value: "", word } : { name, value, word });
    };
    const long = /^--([^=]+)(?:=(.*))?$/s.exec(word);
    const longName = long && LONG_WITH_VALUE.get(long[1]);
    if (longName) {
      add(longName, long[2]);
      continue;
    }
    const respelling = LONG.find(([pattern]) => pattern.test(word));
    const name = respelling ? word.replace(...respelling) : word;
    const joined = forPreprocessor && /^-[lo]./.test(name) ? null : JOINED_OR_SEPARATE.exec(name);
    if (SEPARATE.test(name) || (forPreprocessor && /^-MM?D$/.test(name))) add(name);
    else if (joined) add(joined[1], joined[2] || undefined);
    else add(name, "");
  }
  return flags;
}

/** The words that a flag hands on to a later stage of the compiler. */
function handedOn({ name, value }: Flag): string[] {
  if (name.startsWith("-Wp,")) return name.split(",").slice(1);
  return name === "-Xpreprocessor" || name === "-Xclang" ? [value] : [];
}

export class Flags {
  private readonly list: readonly Flag[];
  private readonly unread: Set<Flag>;

  constructor(words: readonly string[], directory: string) {
    const direct = parse(withResponseFiles(words, directory));
    const handed = parse(withResponseFiles(direct.flatMap(handedOn), directory), true);
    // What is handed on comes last, except that gcc puts it before the flags of the compiler proper.
    const isClang = direct.some(({ name }) => name === "-Xclang");
    const isLate = ({ name }: Flag): boolean => isClang || !/^-(?:[fmO]|std=|ansi$)/.test(name);
    this.list = [
      ...handed.filter((flag) => !isLate(flag)),
      ...direct.filter(({ name }) => name === "-I"),
      ...direct.filter((flag) => flag.name !== "-I" && handedOn(flag).length === 0),
      ...handed.filter(isLate),
    ];
    this.unread = new Set(this.list);
  }

  /** Whoever asks for a flag answers for it. */
  all(pattern: RegExp): Flag[] {
    const found = this.list.filter(({ name }) => pattern.test(name));
    for (const flag of found) this.unread.delete(flag);
    return found;
  }

  /** Of flags that override one another, the one that counts. */
  last(pattern: RegExp): Flag | undefined {
    return this.all(pattern).at(-1);
  }

  /** Whether `-fNAME` or `-fno-NAME` came last; nothing if neither is there. */
  isOn(name: string): boolean | undefined {
    const flag = this.last(anyOf(`-f(?:no-)?${name}`));
    return flag && !flag.name.startsWith("-fno-");
  }

  rest(): Flag[] {
    return [...this.unread];
  }
}

export function spell({ name, value, word }: Flag): string {
  return value && (word === name || !word.endsWith(value)) ? `${word} ${value}` : word;
}
