/**
 * The program ends with `main`, so no other thread can find its frame dead. The frame dies only where a leak or an exit
 * handler could show that, and no other thread is left:
 *
 *     free(x); exit program;   ⟶   exit program;
 */

import * as ir from "@c2pml/ir";
import type { Statement } from "@c2pml/ir";
import { soloStatements } from "../analysis/sharing.ts";
import type { Pass } from "../pass.ts";

export const mainsFrame: Pass = {
  name: "mains-frame",
  summary: "keeps the variables of `main` alive to the end",
  run({ program, config }) {
    const solo = soloStatements(program);
    const all = ir.allStatements(program.entry!.body);
    const isEnd = ({ site }: Statement): boolean => site.role === "program-end";
    const followers = all.slice(Math.max(all.findLastIndex(isEnd), 0));
    const shows = config.checks.has("leaks") || followers.some(({ kind }) => ["load", "store", "call"].includes(kind));
    ir.rewrite(program.entry!.body, (statement) =>
      isEnd(statement) && !(shows && solo.has(statement)) ? [] : undefined,
    );
  },
};
