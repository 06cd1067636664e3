/** The flags that say where headers are, and which are read before the file, as options of the preprocessor. */

import { relative, resolve } from "node:path";
import type { FileOptions } from "@c2pml/frontend";
import type { PrefixHeader } from "@c2pml/preprocessor";
import type { Caveat } from "./caveats.ts";
import type { Invocation } from "./compiler.ts";
import { spell, type Flag, type Flags } from "./flags.ts";
import { Unfollowable } from "./words.ts";

/** `-iwithprefix DIR` is `-isystem` with the latest `-iprefix` before it. gcc's manual says `-idirafter`; gcc does not. */
function withPrefixes(flags: readonly Flag[], caveats: Caveat[]): Flag[] {
  let prefix: string | undefined;
  return flags.flatMap((flag) => {
    if (!flag.name.includes("prefix")) return [flag];
    if (flag.name === "-iprefix") prefix = flag.value;
    else if (prefix === undefined) caveats.push(`the build's ${spell(flag)} has no -iprefix, and is not followed`);
    else return [{ ...flag, name: flag.name === "-iwithprefix" ? "-isystem" : "-I", value: prefix + flag.value }];
    return [];
  });
}

export function directoriesOf(
  flags: Flags,
  { variables }: Invocation,
  directory: string,
  caveats: Caveat[],
): FileOptions {
  const named = withPrefixes(flags.all(/^-(?:I|iquote|idirafter|isystem|iprefix|iwithprefix(?:before)?)$/), caveats);
  const barrier = named.find(({ name, value }) => name === "-I" && value === "-");
  if (barrier) throw new Unfollowable(barrier.word, "-I- is not supported; -iquote has replaced it");

  const [general, forHeaders] = [flags.last(/^--sysroot$/), flags.last(/^-isysroot$/)];
  const root = forHeaders ?? general;
  const located = (path: string): string =>
    relative(".", resolve(directory, root ? path.replace(/^(?:=|\$SYSROOT)/, () => `${root.value}/`) : path)) || ".";
  const noStandardDirectories = flags.last(/^-nostdinc$/) !== undefined;
  const rooted = root !== undefined && root.value !== "" && resolve(directory, root.value) !== "/";
  if (rooted) caveats.push(`the C library of the build's ${spell(root)} was taken for glibc on x86-64`);
  // The bundled headers stand for the root's C library, so its folders come after them.
  const standard = rooted
    ? ["=/usr/local/include", "=/usr/include/x86_64-linux-gnu", "=/usr/include"].map(located)
    : [];

  const listed = (flag: string, variable = ""): string[] => {
    const fromVariable = variables.get(variable) ? variables.get(variable)!.split(":") : [];
    return [...named.filter(({ name }) => name === flag).map(({ value }) => value), ...fromVariable].map(located);
  };
  const [include, system] = [listed("-I", "CPATH"), listed("-isystem", "C_INCLUDE_PATH")];
  const searchesRoot = !noStandardDirectories || [...include, ...system].some((path) => standard.includes(path));
  return {
    quoteDirectories: listed("-iquote"),
    includeDirectories: include.filter((path) => !standard.includes(path)),
    systemDirectories: system.filter((path) => !standard.includes(path)),
    ...(rooted && { standardDirectories: standard }),
    noStandardDirectories: !searchesRoot,
    lateDirectories: [...(searchesRoot ? standard : []), ...listed("-idirafter")],
  };
}

/** Every `-imacros` comes before every `-include`. */
export function prefixHeadersOf(
  flags: Flags,
  directory: string,
  caveats: Caveat[],
  refuse: (fault: Unfollowable) => never,
): PrefixHeader[] {
  const headers = [...flags.all(/^-imacros$/), ...flags.all(/^-include$/)];
  // CMake names a precompiled header together with its source, which serves as well.
  for (const compiled of flags.all(/^-include-pch$/)) {
    if (!headers.some(({ value }) => compiled.value.replace(/\.[pg]ch$/, "") === value))
      caveats.push(`the build's precompiled header ${compiled.value} cannot be read, and was left out`);
  }
  return headers.map(({ name, value, word }) => ({
    name: value,
    directory: relative(".", directory),
    macrosOnly: name === "-imacros",
    failMissing: () => refuse(new Unfollowable(word, `cannot find the header '${value}' of ${name}`)),
  }));
}
