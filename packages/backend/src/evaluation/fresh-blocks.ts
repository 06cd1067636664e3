/** Follows new objects through the functions that only make them, such as `xmalloc` and `new_node`, before inlining. */

import {
  calleeOf,
  constant,
  copyBody,
  isConstant,
  remembered,
  rewrite,
  UNSIGNED_LONG,
  VOID,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { freshness } from "../analysis/fresh.ts";
import { skipTemporaries } from "../simplify/dead-code.ts";

interface Found {
  readonly unpublished: ReadonlySet<Statement>;
  /** It returns null, or a block that nothing else points to. */
  readonly makes: boolean;
}

/** Gives, for a procedure, its accesses to objects that nothing but one of its own locals leads to. */
export function freshAccesses(): (procedure: Procedure) => ReadonlySet<Statement> {
  const known = new Map<Procedure, Found>();
  const examine = (procedure: Procedure): Found =>
    remembered(known, procedure, () => {
      known.set(procedure, { unpublished: new Set(), makes: false });
      const originals = new Map<Statement, Statement>();
      const body = copyBody(procedure.body, { copied: (copy, original) => originals.set(copy, original) });
      skipTemporaries({ body });
      // A call that makes a block stands as an allocation, and a `free` before each return asks about the result.
      const questions: Statement[] = [];
      rewrite(body, (statement) => {
        const { site } = statement;
        if (statement.kind === "return" && statement.value && !isConstant(statement.value, 0n)) {
          questions.push({ kind: "free", pointer: statement.value, storage: "heap", site });
          return [questions.at(-1)!, statement];
        }
        const target = statement.kind === "call" ? statement.target : undefined;
        if (target?.type.kind !== "pointer" || !examine(calleeOf(statement)!).makes) return undefined;
        const size = constant(0, UNSIGNED_LONG);
        return [
          statement,
          { kind: "allocate", target, size, alignment: size, storage: "heap", type: VOID, contents: "zero", site },
        ];
      });
      const { unpublished } = freshness({ ...procedure, body });
      return {
        unpublished: new Set([...unpublished].flatMap((copy) => originals.get(copy) ?? [])),
        makes: questions.every((question) => unpublished.has(question)),
      };
    });
  return (procedure) => examine(procedure).unpublished;
}
