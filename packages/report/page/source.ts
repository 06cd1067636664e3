/** The user's source and, on request, the generated model, each scrolled to the lines of the current step. */

import type { PageData } from "../src/html.ts";
import { isOption, printable } from "../src/wording.ts";
import { element, panel, toggle } from "./dom.ts";
import { Listing, type Files } from "./listing.ts";
import { notesOf } from "./notes.ts";
import type { Spot, Stage } from "./stage.ts";

export class Sources implements Files {
  private readonly files: Map<string, readonly string[]>;

  constructor(sources: PageData["sources"]) {
    this.files = new Map(sources.map(({ path, text }) => [path, text.replace(/\r?\n$/, "").split(/\r?\n/)]));
  }

  linesOf(file: string): readonly string[] | undefined {
    return this.files.get(file);
  }
}

export function sourceView(stage: Stage, sources: Sources, model: string | undefined): HTMLElement {
  const { trace } = stage.violation;
  const notes = notesOf(stage.result);
  const [source, title] = [new Listing("Lines of the source"), element("bdi", "")];

  const showSource = ({ file, line }: Spot, marked: readonly number[], classes: string): void => {
    const lines = sources.linesOf(file);
    const own = notes.filter((note) => note.file === file);
    // Without the file, the statement stands for its line.
    const statement = lines ? "" : (trace.find((step) => step.file === file && step.line === line)?.statement ?? "");
    const text = lines
      ? { key: file, lineAt: (at: number) => lines[at - 1], notes: own }
      : {
          key: `${file}:${line}`,
          lineAt: (at: number) => (at === line ? statement : undefined),
          notes: own.map((note) => ({ ...note, column: undefined })),
        };
    title.textContent = printable(file);
    source.show(text, line, marked, classes);
  };
  stage.showSpot = (spot) => {
    showSource(spot, [spot.line], "");
    source.showSuggestion();
    source.element.scrollIntoView({ block: "nearest" });
  };
  stage.follow((index) => {
    const step = trace[index];
    if (!isOption(step.file)) return showSource(step, [step.line], stage.colorOf(step.thread));
    // The harness has no source. What its thread runs next is the nearest thing to it.
    const next = trace.find(({ thread, file }, at) => at > index && thread === step.thread && !isOption(file));
    showSource(next ?? trace.findLast(({ file }, at) => at < index && !isOption(file)) ?? step, [], "");
  });

  const promela = model === undefined ? undefined : modelView(stage, model);
  const path = element("span", "path", title);
  return element("div", "texts", panel("code source", [path, promela?.switch], source.element), promela?.element);
}

function modelView(stage: Stage, model: string): { element: HTMLElement; switch: HTMLElement } {
  const lines = model.split("\n");
  const listing = new Listing("Lines of the model");
  const made = Object.assign(panel("code model", ["Generated model"], listing.element), { hidden: true });
  const show = (index: number): void => {
    const { modelLines = [], thread } = stage.violation.trace[index];
    const text = { key: "", lineAt: (line: number) => lines[line - 1], notes: [] };
    if (!made.hidden) listing.show(text, modelLines.at(0), modelLines, stage.colorOf(thread));
  };
  stage.follow(show);
  return {
    element: made,
    switch: toggle("Promela", false, (isDown) => {
      made.hidden = !isDown;
      stage.goTo(stage.step);
    }),
  };
}
