/** The flags that change what C means. Those that the front end models become its dialect, and the others are refused. */

import type { Dialect } from "@c2pml/frontend";
import { anyOf, spell, type Flags } from "./flags.ts";
import { Unfollowable } from "./words.ts";

/** The flags that ask for what is modelled, those that override them, and what those change. The last one counts. */
const UNMODELLED: readonly (readonly [modelled: string, other: string, change: string])[] = [
  ["-m64", "-m(?:32|x32|16|iamcu)", "the sizes of pointers and of long"],
  ["-fsigned-char -fno-unsigned-char", "-funsigned-char -fno-signed-char", "the sign of char"],
  [
    "-fsigned-bitfields -fno-unsigned-bitfields",
    "-funsigned-bitfields -fno-signed-bitfields",
    "the sign of bit-fields",
  ],
  ["-fno-short-wchar", "-fshort-wchar", "the size of wchar_t"],
  ["-fno-pack-struct", "-fpack-struct", "the layout of structs"],
  ["", "-fpack-struct=.*", "the layout of structs"],
  ["-mno-ms-bitfields", "-mms-bitfields", "the layout of bit-fields"],
  ["-fsso-struct=(?:native|little-endian)", "-fsso-struct=.*", "the order of bytes"],
  ["-mlittle-endian", "-mbig-endian -EB", "the order of bytes"],
  ["-mlong-double-80", "-mlong-double-(?:64|128)", "the type long double"],
  ["-fno-single-precision-constant", "-fsingle-precision-constant", "the type of constants"],
  ["-fno-ms-extensions", "-fms-extensions -fms-compatibility", "the members of structs"],
  ["-fno-plan9-extensions", "-fplan9-extensions", "the members of structs"],
  ["-fexec-charset=[Uu][Tt][Ff]-?8", "-fexec-charset=.*", "the values of characters"],
  ["-fwide-exec-charset=UTF-32LE", "-fwide-exec-charset=.*", "the values of wide characters"],
  ["-mabi=sysv", "-mabi=.* -mthumb -marm -mfloat-abi=.* -mfpu=.* -mmcu=.*", "the target"],
  ["", String.raw`-m(?:arch|cpu)=(?:arm|rv\d|cortex|neoverse|apple|mips|power).*`, "the target"],
  ["", "-traditional(?:-cpp)?", "how macros expand"],
];

function overflowOf(flags: Flags): Dialect["overflow"] {
  let overflow: Dialect["overflow"];
  for (const { name } of flags.all(/^-f(?:no-)?(?:wrapv|trapv|strict-overflow)$/)) {
    if (name === "-ftrapv") overflow = "traps";
    else if (name === "-fwrapv" || name === "-fno-strict-overflow") overflow = "wraps";
    else if (overflow === (name === "-fno-trapv" ? "traps" : "wraps")) overflow = undefined;
  }
  return overflow;
}

export function dialectOf(flags: Flags): Dialect {
  for (const [modelled, other, change] of UNMODELLED) {
    const flag = flags.last(anyOf(`${modelled} ${other}`));
    if (flag && !anyOf(modelled).test(flag.name))
      throw new Unfollowable(
        flag.word,
        `${spell(flag)} is not supported: it changes ${change}, and C is modelled as gcc has it on x86-64`,
      );
  }
  return { shortEnums: flags.isOn("short-enums"), overflow: overflowOf(flags) };
}
