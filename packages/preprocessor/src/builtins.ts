/** The macros that no `#define` can express, because they depend on where they stand or ask about the compiler. */

import { basename } from "node:path";
import { fail, placeOf, type Span } from "@c2pml/source";
import { headerName, type HeaderName } from "./headers.ts";
import { quote, spell, unquote } from "./lexer.ts";
import type { Invocation, Macro } from "./macro.ts";
import type { Token } from "./token.ts";

/** What the built-in macros need from the file being preprocessed. */
export interface Surroundings {
  readonly basePath: string;
  includeLevel(): number;
  hasHeader(name: HeaderName, next: boolean): boolean;
  pragma(text: string, span: Span): Token[];
}

const words = (list: string): RegExp => new RegExp(`^(?:${list.trim().replace(/\s+/g, "|")})$`);

const attributes = words(`
  access alias aligned alloc_align alloc_size always_inline artificial assume_aligned cleanup cold const constructor
  deprecated destructor error fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias mode
  no_instrument_function no_sanitize(?:_address|_thread|_undefined)? noclone noinline noipa nonnull nonstring noreturn
  nothrow optimize packed pure returns_nonnull returns_twice section sentinel target tls_model transparent_union unused
  used visibility warn_unused_result warning weak weakref`);
const standardAttributes = words("deprecated fallthrough maybe_unused nodiscard noreturn");
const features = words("c_alignas c_alignof c_atomic c_generic_selections c_static_assert c_thread_local");
const builtinFunctions = words(String.raw`
  __atomic_\w+ __sync_(?!swap)\w+ __builtin_[su]?(?:add|sub|mul)l{0,2}_overflow __builtin_bswap(?:16|32|64)
  __builtin_(?:clz|ctz|clrsb|ffs|parity|popcount)l{0,2} __builtin_l{0,2}abs __builtin_va_(?:start|end|copy)
  __builtin_mem(?:cpy|move|set|cmp|chr) __builtin_str(?:len|n?cmp|n?cpy|n?cat|r?chr|str)
  __builtin_(?:abort|alloca|assume_aligned|choose_expr|constant_p|expect|expect_with_probability|ia32_pause)
  __builtin_(?:offsetof|prefetch|trap|types_compatible_p|unreachable)`);

function yielding(compute: (invocation: Invocation) => string | number | boolean): Macro {
  return {
    builtin(invocation) {
      const value = compute(invocation);
      const [kind, text] = typeof value === "string" ? ["string" as const, quote(value)] : ["number" as const, +value];
      return [{ kind, text: String(text), span: invocation.span, spaceBefore: false, startsLine: false }];
    },
  };
}

function asking(...known: RegExp[]): Macro {
  return yielding(({ operand, expand }) => {
    const name = spell(expand(operand())).replace(/^(?:gnu::)?(?:__(\w+)__$)?/, "$1");
    return known.some((pattern) => pattern.test(name));
  });
}

export function builtinMacros(surroundings: Surroundings): [string, Macro][] {
  let counter = 0;
  const hasInclude = (next: boolean): Macro =>
    yielding(({ operand, expand, span }) => surroundings.hasHeader(headerName(operand(), expand, span), next));
  return Object.entries({
    __FILE__: yielding(({ span }) => placeOf(span).file),
    __FILE_NAME__: yielding(({ span }) => basename(placeOf(span).file)),
    __BASE_FILE__: yielding(() => surroundings.basePath),
    __LINE__: yielding(({ span }) => placeOf(span).line),
    __INCLUDE_LEVEL__: yielding(() => surroundings.includeLevel()),
    __COUNTER__: yielding(() => counter++),
    // The clock stands still, so that the same source always gives the same model.
    __DATE__: yielding(() => "Jan  1 1970"),
    __TIME__: yielding(() => "00:00:00"),
    __TIMESTAMP__: yielding(() => "Thu Jan  1 00:00:00 1970"),
    __has_include: hasInclude(false),
    __has_include_next: hasInclude(true),
    __has_attribute: asking(attributes, standardAttributes),
    __has_c_attribute: asking(standardAttributes),
    __has_cpp_attribute: asking(standardAttributes),
    __has_builtin: asking(builtinFunctions),
    __has_feature: asking(features),
    __has_extension: asking(features),
    _Pragma: {
      builtin({ operand, expand, span }) {
        const tokens = expand(operand());
        if (tokens.length !== 1 || tokens[0].kind !== "string") fail(span, "'_Pragma' takes one string");
        return surroundings.pragma(unquote(tokens[0].text), span);
      },
    },
  } satisfies Record<string, Macro>);
}
