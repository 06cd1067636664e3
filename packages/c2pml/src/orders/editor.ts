/**
 * The user's sources as a list of orders that can be set. What is searched is the text with the changes made in it, so the
 * patch that is shown is the program that was verified.
 */

import { unifiedDiff } from "@c2pml/diff";
import { orderUses, reachableIn, type OrderUse } from "@c2pml/frontend";
import { groupBy, type Program } from "@c2pml/ir";
import type { Order, OrderChange } from "@c2pml/report";
import { DiagnosticError, placeOf, type SourceFile, type Span } from "@c2pml/source";
import type { Input } from "../input/input.ts";
import { ALLOWED } from "./lattice.ts";
import { edited, operatorSpots, spelled, writtenSpots, type Spot } from "./spots.ts";

export interface Knob {
  readonly spot: Spot;
  /** Which of the spot's orders it is. */
  readonly index: number;
  readonly written: Order;
  /** What all the operations that get it can have, the weakest first. */
  readonly allowed: readonly Order[];
  readonly uses: readonly Span[];
}

export type Setting = ReadonlyMap<Knob, Order>;

/** The bits of an order above the lowest 16 are only hints, so they can say where it came from. */
const tagOf = (number: number): bigint => 0x40000005n | (BigInt(number) << 16n);

export class Editor {
  readonly knobs: readonly Knob[];
  /** The operations whose order cannot be changed in the text. */
  readonly fixed: readonly Span[];
  /** The `-D` options, one to a line. */
  private readonly commandLine: SourceFile;

  /** `survey` compiles a version of the input, with its orders marked. */
  constructor(
    private readonly input: Input,
    program: Program,
    survey: (input: Input) => Program,
  ) {
    const definitions = (input.preprocessing.macros ?? []).filter(({ value }) => value !== undefined);
    const lines = definitions.map(({ name, value }) => `-D${name}=${value!.replace(/[\r\n]/g, " ")}\n`);
    this.commandLine = { path: "<command line>", text: lines.join("") };
    const files = [...input.read.values(), this.commandLine];
    const isStandard = files.some(({ text }) => /#\s*include\s*<stdatomic\.h>/.test(text));
    const operators = operatorSpots(reachableIn(program).procedures, isStandard ? "memory_order_" : "__ATOMIC_");
    const [spots, uses] = this.surveyed([...files.flatMap(writtenSpots), ...operators.spots], survey);

    const slots = spots.flatMap((spot) => spot.orders.map((order, index) => ({ spot, index, order })));
    this.knobs = slots
      .map(({ spot, index, order }, number): Knob => {
        const own = uses.filter(({ constants }) => constants.has(tagOf(number)));
        return {
          ...{ spot, index, written: order === "consume" ? "acquire" : order, uses: own.map(({ site }) => site.span) },
          allowed: ALLOWED.both.filter((other) => own.every(({ operation }) => ALLOWED[operation].includes(other))),
        };
      })
      .filter(({ uses: own }) => own.length > 0)
      .sort(
        ({ spot: { span: a } }, { spot: { span: b } }) => a.file.path.localeCompare(b.file.path) || a.start - b.start,
      );
    const isSettable = ({ constants }: OrderUse): boolean => slots.some((_, number) => constants.has(tagOf(number)));
    const isCall = (span: Span): boolean =>
      uses.some(({ site }) => site.span.file.path === span.file.path && placeOf(site.span).line === placeOf(span).line);
    this.fixed = [
      ...uses.filter((use) => !isSettable(use)).map(({ site }) => site.span),
      ...operators.fixed.filter((span) => !isCall(span)),
    ].filter(({ file }) => !file.bundled);
  }

  inputWith(setting: Setting): Input {
    return this.inputOf(this.textsWith(setting));
  }

  changesIn(setting: Setting): OrderChange[] {
    return this.knobs.flatMap((knob) => {
      const [{ spot, index, written }, to] = [knob, setting.get(knob)!];
      return to === written ? [] : [{ ...placeOf(spot.span), from: spot.orders[index], to }];
    });
  }

  patchFor(setting: Setting): string {
    const before = (path: string): string => (this.input.read.get(path) ?? this.commandLine).text;
    return [...this.textsWith(setting)].map(([path, text]) => unifiedDiff(path, before(path), text)).join("");
  }

  /** A program may have functions of its own by the standard's names, so what will not compile is given up. */
  private surveyed(spots: readonly Spot[], survey: (input: Input) => Program): [readonly Spot[], OrderUse[]] {
    const kinds: Spot["kind"][][] = [
      ["name", "call", "operator"],
      ["name", "operator"],
      ["name", "call"],
      ["name"],
      [],
    ];
    for (let attempt = 0; ; attempt++) {
      const kept = spots.filter(({ kind }) => kinds[attempt].includes(kind));
      let count = 0;
      const tags = new Map(kept.map((spot) => [spot, spot.orders.map(() => String(tagOf(count++)))]));
      try {
        return [kept, orderUses(survey(this.inputOf(this.textsOf(tags))))];
      } catch (error) {
        if (!(error instanceof DiagnosticError) || kept.length === 0) throw error;
      }
    }
  }

  private textsWith(setting: Setting): Map<string, string> {
    const names = new Map<Spot, string[]>();
    for (const [{ spot, index, written }, order] of setting) {
      const own = names.get(spot) ?? spot.orders.map((old) => spelled(spot, old));
      if (order !== written) names.set(spot, own.with(index, spelled(spot, order)));
    }
    return this.textsOf(names);
  }

  /** By path, the files that change. */
  private textsOf(names: ReadonlyMap<Spot, readonly string[]>): Map<string, string> {
    // Of two spots that end together the inner one closes first, and of two that start together the outer one opens first.
    const inOrder = [...names.keys()].sort(({ span: a }, { span: b }) => b.start - a.start || b.end - a.end);
    return new Map(
      [...groupBy(inOrder, ({ span }) => span.file.path)].map(([path, spots]) => [
        path,
        edited(
          spots[0].span.file.text,
          spots.flatMap((spot) => spot.edits(names.get(spot)!)),
        ),
      ]),
    );
  }

  private inputOf(texts: ReadonlyMap<string, string>): Input {
    const { files, preprocessing, read } = this.input;
    const version = ({ path, text }: SourceFile): SourceFile => ({ path, text: texts.get(path) ?? text });
    const lines = version(this.commandLine).text.split("\n");
    const macros = preprocessing.macros?.map(({ name, value }) => ({
      name,
      value: value === undefined ? value : lines.shift()!.slice(`-D${name}=`.length),
    }));
    const header = (path: string): SourceFile | undefined => {
      const file = read.get(path) ?? preprocessing.read?.(path);
      return file && version(file);
    };
    return { ...this.input, files: files.map(version), preprocessing: { ...preprocessing, macros, read: header } };
  }
}
