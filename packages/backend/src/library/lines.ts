/** Last touches to the lines of a library model: where a C statement is quoted, and what can be said more simply. */

import * as ir from "@c2pml/ir";
import type { Local, Site, Statement } from "@c2pml/ir";
import type * as promela from "@c2pml/promela";
import { quoted } from "../emit/text.ts";
import { EVALUATED, NEXT_OPERAND } from "../evaluation/looped.ts";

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
      const opening = [lines[at - 1], original].map((line) => this.opensOperands(line));
      const line = this.line(original, around === "all" ? around : (opening[0] ?? site)?.statement);
      if (opening[1]) return Object.assign(line, { comment: `In any order: ${quoted(opening[1])}` });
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
      const choice = last?.kind === "if" && this.firstOf(last);
      const isChoice = choice && choice.kind === "choose" && choice.target.temporary;
      if (!isChoice || line.kind !== "if" || line.labels || !this.dissolve(choice, line.options)) {
        kept.push(line);
        continue;
      }
      this.dropped.add(choice.target);
      const options = choice.target.name.startsWith(NEXT_OPERAND) ? line.options.map(withOwnGuard) : line.options;
      kept[kept.length - 1] = { ...line, options, labels: last!.labels };
    }
    return kept;
  }

  /** Takes the choice out of the guards, if it is used nowhere else and each of its values picks an option of its own. */
  private dissolve({ target, count }: ir.Choose, options: readonly promela.Sequence[]): boolean {
    const guards = options.map(([guard]) => guard);
    const tests = guards.slice(0, -1).map((guard) => this.origins.get(guard)?.[0]);
    const isWhole = options.length === count && guards.at(-1)!.kind === "else" && this.uses.get(target) === count - 1;
    if (!isWhole || !tests.every((test) => test?.kind === "if")) return false;
    const value = ir.variable(target);
    const picks = (test: ir.Expression, at: number): boolean =>
      [ir.equals(value, at), ...(count === 2 ? [value, ir.not(value), ir.truth(value)] : [])].some((form) =>
        ir.isSame(form, test),
      );
    const always = { kind: "condition", expression: { kind: "number", value: 1, spelling: "true" } };
    if (tests.every(({ condition }, at) => picks(condition, at))) {
      for (const guard of guards) Object.assign(guard, always);
      return true;
    }
    // `c && !choice` lets the other option be taken whatever `c` is.
    const [{ condition }, [first]] = [tests[0], guards];
    const isWeak =
      count === 2 && condition.kind === "binary" && condition.operator === "&&" && picks(condition.right, 0);
    if (!isWeak || first.kind !== "condition" || first.expression.kind !== "binary") return false;
    if (first.expression.operator !== "&&") return false;
    Object.assign(first, { expression: first.expression.left });
    Object.assign(guards[1], always);
    return true;
  }

  /** The site of the expression, if the line starts a loop over its operands. */
  private opensOperands(line: Line | undefined): Site | undefined {
    const [first] = (line && this.origins.get(line)) ?? [];
    const isStart = first?.kind === "assign" && first.target.name === EVALUATED && first.value.kind === "constant";
    return isStart && first.target.temporary ? first.site : undefined;
  }

  private firstOf(line: Line): Statement | undefined {
    const inner = line.kind === "atomic" ? line.body[0] : "options" in line ? line.options[0][0] : undefined;
    return this.origins.get(line)?.[0] ?? (inner && this.firstOf(inner));
  }
}

/** In a loop over operands, one that is not ready need not be an option. */
function withOwnGuard(option: promela.Sequence): promela.Sequence {
  const [, test, more] = option;
  return test?.kind === "if" && !more && test.options.length === 2 && test.options[1].length === 1
    ? test.options[0]
    : option;
}

function weightOf(line: Line): number {
  if (line.kind === "atomic") return line.body.some(({ kind }) => kind === "if") ? 2 : 1;
  return ["receive", "send", "goto", "break", "assert"].includes(line.kind) ? 0 : 1;
}
