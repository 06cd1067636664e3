/** Last touches to the lines of a library model: where a C statement is quoted, and what can be said more simply. */

import * as ir from "@c2pml/ir";
import type { Local, Site, Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { quoted } from "../emit/text.ts";

type Line = promela.Statement;

export class Polisher {
  /** The locals that the lines no longer mention. */
  readonly dropped = new Set<Local>();

  constructor(
    private readonly origins: ReadonlyMap<Line, readonly Statement[]>,
    private readonly uses: ReadonlyMap<Local, number>,
  ) {}

  /**
   * An inline is a step by itself, and a C statement is quoted if it became several steps or one that branches.
   * `around` is the statement that has been quoted already, or "all" where none is to be.
   */
  block(given: readonly Line[], around?: Site["statement"] | "all"): Line[] {
    const lines = this.withPlainChoices(given);
    const sites = lines.map((line) => (line.kind === "do" ? undefined : this.firstOf(line)?.site));
    return lines.map((original, at) => {
      const site = sites[at];
      const isOwn = (index: number): boolean => sites[index]?.statement === site?.statement;
      let steps = 0;
      for (let next = at; site && isOwn(next); next++) steps += weightOf(lines[next]);
      const isUsers = site && site.origin !== "entry" && !site.statement.file.bundled;
      const isQuoted = isUsers && steps > 1 && !isOwn(at - 1) && around !== "all" && around !== site.statement;
      const line = this.line(original, around === "all" ? around : site?.statement);
      const limit = this.origins.get(line)?.find((part) => part.kind === "limit");
      const comment = limit && `No fault of the program, but a bound of the model: ${limit.reason}.`;
      return Object.assign(line, { comment: comment ?? (isQuoted ? quoted(site) : undefined) });
    });
  }

  private line(line: Line, around?: Site["statement"] | "all"): Line {
    if (line.kind === "atomic") {
      const [only, more] = line.body;
      const isInline = only.kind === "inlineCall" && !more;
      return isInline ? Object.assign(only, { labels: line.labels }) : { ...line, body: this.block(line.body, "all") };
    }
    if (!("options" in line)) return line;
    const options = line.options.map(([first, ...rest]) =>
      this.origins.get(first)?.[0].kind === "if"
        ? [Object.assign(first, { comment: undefined }), ...this.block(rest, around)]
        : this.block([first, ...rest], around),
    );
    return { ...line, options };
  }

  /** A number that is chosen only to be tested is a choice among the arms of the test. */
  private withPlainChoices(lines: readonly Line[]): Line[] {
    const kept: Line[] = [];
    for (const line of lines) {
      const last = kept.at(-1);
      const [choice, test] = [last?.kind === "if" && this.firstOf(last), this.firstOf(line)];
      const isChoice = choice && choice.kind === "choose" && choice.count === 2 && choice.target.temporary;
      const tested = isChoice && this.uses.get(choice.target) === 1 ? ir.variable(choice.target) : undefined;
      const isTest =
        tested && test?.kind === "if" && [tested, ir.equals(tested, 0)].some((one) => ir.isSame(one, test.condition));
      if (!isTest || line.kind !== "if" || line.labels || line.options.length !== 2) {
        kept.push(line);
        continue;
      }
      this.dropped.add(tested.local);
      const always = { kind: "condition", expression: { kind: "number", value: 1, spelling: "true" } };
      for (const [guard] of line.options) Object.assign(guard, always);
      kept[kept.length - 1] = { ...line, labels: last!.labels };
    }
    return kept;
  }

  private firstOf(line: Line): Statement | undefined {
    const inner = line.kind === "atomic" ? line.body[0] : "options" in line ? line.options[0][0] : undefined;
    return this.origins.get(line)?.[0] ?? (inner && this.firstOf(inner));
  }
}

function weightOf(line: Line): number {
  if (line.kind === "atomic") return line.body.some(({ kind }) => kind === "if") ? 2 : 1;
  return ["receive", "send", "goto", "break", "assert"].includes(line.kind) ? 0 : 1;
}
