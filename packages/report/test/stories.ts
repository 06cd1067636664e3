/** Stories as the back end tells them, written out so that the reports can be tested apart from it. */

import type { Happening, Story, StoryEvent } from "@c2pml/backend";
import type { Site } from "@c2pml/ir";
import { SCHEMA, violationFromStory, type Verified, type Violated } from "@c2pml/report";
import type { SourceFile } from "@c2pml/source";

export const STATS = { states: 3601, transitions: 6810, seconds: 0.02, memoryBytes: 3 << 20 };

export const VERIFIED: Verified = { schema: SCHEMA, verdict: "verified", checksOff: [], unreached: [], stats: STATS };

const HARNESS: SourceFile = { path: "--harness", text: "(E|E)DD" };

/** A program whose statements are named by their text. Its model has a line for each line of C. */
export class Script {
  readonly file: SourceFile;
  readonly model: string;
  readonly events: StoryEvent[] = [];
  private readonly sites = new Map<string, Site>();

  constructor(path: string, text: string) {
    this.file = { path, text };
    this.model = text.replace(/[^\n]/g, "m");
  }

  site(statement: string): Site {
    const start = this.file.text.indexOf(statement);
    if (start < 0) throw new Error(`no statement ${statement}`);
    const span = { file: this.file, start, end: start + statement.length };
    if (!this.sites.has(statement)) this.sites.set(statement, { span, statement: span });
    return this.sites.get(statement)!;
  }

  run(thread: string, statement: string, ...happenings: Happening[]): this {
    const site = this.site(statement);
    for (const happening of happenings.length > 0 ? happenings : [{ kind: "step" } as const]) {
      this.events.push({ thread, site, offsets: [site.span.start], ...happening });
    }
    return this;
  }

  edge(thread: string, kind: "call" | "return", index: number, text: string, result?: string): this {
    const span = { file: HARNESS, start: index, end: index + 1 };
    const call = { index, text, thread: 0, mayBeEmpty: true };
    this.events.push({ thread, site: { span, statement: span }, offsets: [], kind, call, result });
    return this;
  }

  violated(story: Pick<Story, "kind" | "message"> & Partial<Story>, property?: string): Violated {
    const whole: Story = { outcome: "violation", events: this.events, waiting: [], ...story };
    return {
      schema: SCHEMA,
      verdict: "violated",
      violation: violationFromStory(whole, this.model, property),
      stats: STATS,
    };
  }
}

const valueOf = (text: string) => ({ text, ...(text.includes("#") && { object: text }) });

export function assign(name: string, value: string): Happening {
  return { kind: "assign", name, value: valueOf(value) };
}

/** `cell` is `object.member`. */
export function store(
  text: string,
  cell: string,
  value: string,
  kind: "read" | "write" | "buffer" | "flush" = "write",
): Happening {
  const [, object, member] = /^([^.[]*)\.?(.*)$/.exec(cell)!;
  return { kind, text, cell: { object, member }, value: valueOf(value) };
}

/** Two enqueuers without a lock link their nodes to the same tail, so one item is lost. */
export function lostItem(): { script: Script; result: Violated } {
  const script = new Script(
    "src/queue.c",
    `void enqueue(struct queue *queue, int value)
{
    struct node *node = new_node(value);
    queue->tail->next = node;
    queue->tail = node;
}

int dequeue(struct queue *queue)
{
    struct node *first = queue->head->next;
    if (!first)
        return 0;
    queue->head = first;
    return first->value;
}

void initialize(struct queue *queue)
{
    queue->head = queue->tail = new_node(0);
}
`,
  );
  const fresh = (object: string, value: string): Happening[] => [
    { kind: "allocate", object, storage: "heap" },
    store("node->value", `${object}.value`, value),
    store("node->next", `${object}.next`, "NULL"),
  ];
  const ends = [store("queue->tail", "queue.tail", "node#1"), store("queue->head", "queue.head", "node#1")];
  script.run("main", "queue->head = queue->tail = new_node(0)", ...fresh("node#1", "0"), ...ends);
  for (const k of [1, 2]) {
    script.edge(`thread ${k}`, "call", k, `enqueue(${k})`);
    script.run(
      `thread ${k}`,
      "struct node *node = new_node(value)",
      ...fresh(`node#${k + 1}`, `${k}`),
      assign("node", `node#${k + 1}`),
    );
    script.run(`thread ${k}`, "queue->tail->next = node", store("queue->tail->next", "node#1.next", `node#${k + 1}`));
  }
  for (const k of [1, 2]) {
    script.run(`thread ${k}`, "queue->tail = node", store("queue->tail", "queue.tail", `node#${k + 1}`));
    script.edge(`thread ${k}`, "return", k, `enqueue(${k})`);
  }
  script
    .edge("main", "call", 3, "dequeue()")
    .run("main", "struct node *first = queue->head->next", assign("first", "node#3"))
    .run("main", "!first")
    .run("main", "queue->head = first", store("queue->head", "queue.head", "node#3"))
    .edge("main", "return", 3, "dequeue()", "2")
    .edge("main", "call", 4, "dequeue()")
    .run("main", "struct node *first = queue->head->next", assign("first", "NULL"))
    .run("main", "!first")
    .run("main", "return 0")
    .edge("main", "return", 4, "dequeue()", "empty");
  const result = script.violated({ kind: "not-linearizable", message: "the calls are not those of a queue" });
  return { script, result: { ...result, harness: HARNESS.text } };
}

/** A thread counts `length` times and then fails an assertion. */
export function longCount(length: number): { script: Script; result: Violated } {
  const script = new Script("count.c", "while (n < LIMIT)\n  n++;\nassert(!n);\n");
  for (let n = 1; n <= length; n++) script.run("main", "n < LIMIT").run("main", "n++", store("n", "n", String(n)));
  script.run("main", "assert(!n)");
  return {
    script,
    result: script.violated({ kind: "assertion", message: "!n is false", site: script.site("assert(!n)") }),
  };
}

/** Text that means something to a terminal, to XML, to HTML or to SARIF, in every place that users' text gets to. */
export const AWKWARD = '\x1b[31m\x07\u009b\u202e</script><b id="bold">&amp;]]>{0}[a](b)';

export function awkward(): { script: Script; result: Violated } {
  const statement = `puts(${AWKWARD})`;
  const script = new Script(`a b/é${AWKWARD}.c`, `${statement};\n`);
  script.run(AWKWARD, statement, { kind: "print", stream: "stdout", text: "\x1b[2J\n" }, store(AWKWARD, "x", AWKWARD));
  const result = script.violated({ kind: "assertion", message: AWKWARD, site: script.site(statement) });
  return {
    script,
    result: { ...result, name: AWKWARD, harness: AWKWARD, warnings: [{ kind: "other", message: AWKWARD }] },
  };
}
