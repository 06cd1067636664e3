import { expect, test } from "vitest";
import {
  BYTE,
  INT,
  LONG,
  VOID,
  addressOf,
  binary,
  constant,
  offset,
  pointerTo,
  printProgram,
  procedureAddress,
  temporary,
  validate,
  variable,
  type Expression,
  type Global,
  type Level,
  type Procedure,
  type Program,
  type RecordType,
  type Statement,
} from "../src/index.ts";

const span = { file: { path: "test.c", text: "" }, start: 0, end: 0 };
const site = { span, statement: span };
const [x, y] = [temporary(INT, "x"), temporary(INT, "x")];
const label = { name: "out", written: false };
const pair: RecordType = { kind: "record", name: "pair", union: false, size: 16, fields: [] };
pair.fields = [
  { name: "count", type: INT, offset: 0 },
  { name: "next", type: pointerTo(pair), offset: 8 },
];
const shared: Global = { name: "shared", type: pair, span, storage: "static", initial: [] };
const call = { index: 0, thread: 1, text: "f()", mayBeEmpty: false };

const assign = (value: Expression): Statement => ({ kind: "assign", site, target: x, value });
const end = (): Statement => ({ kind: "return", site });
const jump = (): Statement => ({ kind: "goto", site, label });
const mark = (): Statement => ({ kind: "label", site, label });
const access = { site, target: x, address: addressOf(shared), text: "shared" };
const load = (): Statement => ({ kind: "load", order: "acquire", ...access });

function procedure(name: string, body: Statement[]): Procedure {
  const signature = { kind: "function", result: VOID, parameters: [], variadic: false } as const;
  return { name, span, signature, origin: "user", parameters: [], body };
}

const helper = procedure("helper", [end()]);
const callHelper = (...values: Expression[]): Statement => ({
  kind: "call",
  site,
  callee: procedureAddress(helper),
  arguments: values,
});

function program(body: Statement[], ...globals: Global[]): Program {
  const entry = procedure("main", body);
  return { globals: [shared, ...globals], procedures: [helper, entry], entry, conditions: [] };
}

const sum = binary("*", binary("+", variable(x), constant(-1)), variable(y));
const sound = program([
  {
    kind: "loop",
    site,
    body: [load(), { kind: "if", site, condition: sum, then: [jump()], otherwise: [callHelper()] }],
  },
  mark(),
  {
    kind: "store",
    ...{ site, order: "plain", text: "" },
    address: offset(addressOf(shared), variable(x), 4, pointerTo(INT)),
    value: sum,
  },
  end(),
]);

test("a sound program has no faults", () => {
  expect(validate(sound)).toEqual([]);
  expect(validate(program([{ kind: "loop", site, body: [] }]))).toEqual([]);
});

const twice = assign(constant(1));

test.each<[string, Statement[]]>([
  ["stands in the program twice", [twice, twice]],
  ["the value has another type", [assign(constant(1, LONG))]],
  ["`constant` expression", [assign({ kind: "constant", type: INT, value: 2n ** 31n })]],
  ["`+` expression", [assign(binary("+", variable(x), constant(1, BYTE)))]],
  ["`global` expression", [{ ...load(), address: addressOf({ ...shared }) } as Statement]],
  ["the address is no pointer", [{ ...load(), address: constant(8) } as Statement]],
  ["is not in the procedure", [jump()]],
  ["is placed twice", [mark(), mark()]],
  ["enters or leaves an atomic", [{ kind: "atomic", form: "step", site, body: [jump()] }, mark()]],
  [
    "an await does not come first",
    [{ kind: "atomic", form: "step", site, body: [load(), { kind: "await", ...access, condition: sum }] }],
  ],
  ["something other than the library", [{ kind: "atomic", form: "step", site, body: [callHelper()] }]],
  ["do not match the parameters", [callHelper(constant(1))]],
  ["does not match the result", [{ kind: "return", site, value: constant(1) }]],
  ["no ghost", [{ kind: "observe", site, edge: "call", call, result: [], body: [load()] }]],
  ["from outside", [{ kind: "observe", site, edge: "call", call, result: [], body: [assign(variable(y))] }]],
  ["no conversion of a number", [{ kind: "print", site, stream: "stdout", pieces: [{ value: sum, format: "%ld" }] }]],
])("finds: %s", (fault, body) => {
  expect(validate(program([...body, end()]))).toEqual([expect.stringContaining(fault)]);
});

const pause = (): Statement => ({ kind: "yield", site });
const step = (...body: Statement[]): Statement => ({ kind: "atomic", site, body });
const wait = (): Statement => ({ kind: "await", ...access, condition: variable(x) });
const long = temporary(LONG, "long");

test.each<[Level, string, Statement[]]>([
  ["core", "marks no wait", [pause()]],
  ["core", "no such statement", [{ kind: "primitive", site, name: "wait", operands: [] }]],
  ["threaded", "no `self` expression", [assign({ kind: "self", type: INT })]],
  ["threaded", "end is not spelled out", [{ kind: "exit", site, scope: "thread" }]],
  ["threaded", "callee is not known", [{ kind: "call", site, callee: addressOf(shared), arguments: [] }]],
  ["threaded", "has a target", [{ kind: "join", site, target: x, thread: constant(2) }]],
  ["stepped", "follows no yield", [wait()]],
  ["stepped", "does not start with a yield", [{ kind: "loop", site, body: [load()] }]],
  ["stepped", "leads back to no yield", [mark(), load(), jump()]],
  ["stepped", "holds a yield", [step(pause())]],
  ["cells", "no such statement", [{ kind: "fence", site, order: "seq_cst" }]],
  ["cells", "no type of this level", [{ kind: "assume", site, condition: constant(0, pointerTo(INT)) }]],
  ["cells", "address is no cell", [{ kind: "store", ...access, address: variable(x), value: sum, order: "plain" }]],
  ["words", "long has no type of this level", [{ kind: "choose", site, target: long, count: 2, spurious: false }]],
  ["words", "no `indeterminate` expression", [assign({ kind: "indeterminate", type: INT })]],
  ["blocks", "in no step", [assign(sum)]],
  ["blocks", "holds the end of a step", [step(pause())]],
  ["blocks", "needs no label", [pause()]],
  ["blocks", "enters a step", [step(jump()), step(mark())]],
])("finds, at the level %s: %s", (level, fault, body) => {
  const isIt = expect.stringContaining(fault);
  expect(validate(program([...body, level === "blocks" ? step(end()) : end()]), level)).toContainEqual(isIt);
  expect(
    validate(program([level === "blocks" ? step(end()) : end()]), level).filter((line) => line.startsWith("main")),
  ).toEqual([]);
});

test("finds a thread-local in a threaded program", () => {
  expect(validate(program([end()], { ...shared, storage: "thread" }), "threaded")).toEqual([
    "shared: it is thread-local",
  ]);
});

test("finds control that runs off the end through a jump", () => {
  expect(validate(program([{ kind: "loop", site, body: [jump()] }, end(), mark()]))).toEqual([
    "main: control runs off the end",
  ]);
});

test("finds initial values that overlap or lie outside", () => {
  const initial = [0, 2, 14].map((offset) => ({ offset, value: constant(1) }));
  expect(validate(program([end()], { ...shared, initial }))).toEqual([
    "shared: the initial value at 2 overlaps another",
    "shared: the initial value at 14 lies outside the object",
  ]);
});

test("prints as C, with a name of its own for each thing", () => {
  expect(printProgram(sound)).toMatchInlineSnapshot(`
    "// entry: main

    struct pair {
        int count; // at 0
        struct pair *next; // at 8
    };

    struct pair shared;

    void helper(void)
    {
        return;
    }

    void main(void)
    {
        int x;
        int x_2;
        for (;;) {
            x = shared; // acquire
            if ((x + -1) * x_2) {
                goto out;
            } else {
                helper();
            }
        }
        out:;
        *((char *)&shared + x * 4) = (x + -1) * x_2;
        return;
    }
    "
  `);
});
