/**
 * Statements are the only things that have effects. Each reads or writes at most one place in memory. A statement
 * object stands in a program once, so that analyses can use it as a key.
 */

import type { Missing, Span } from "@c2pml/source";
import type { Expression } from "./expressions.ts";
import type { Origin } from "./origin.ts";
import type { Global, Label, Local } from "./program.ts";
import type { Type } from "./types.ts";

export type Statement = Instruction | Control;

export type Instruction =
  | Assign
  | Load
  | Store
  | Await
  | Acquire
  | Release
  | Fence
  | Allocate
  | Free
  | Call
  | Spawn
  | Join
  | Choose
  | Check
  | Assume
  | Limit
  | Print
  | Section
  | Unsupported
  | Probe
  | Yield
  | Primitive;

export type Control = If | Loop | Goto | Mark | Return | Exit | Atomic | Observe;

/** Where a statement comes from. */
export interface Site {
  /** The operation itself, such as the `p->next` that is loaded. */
  readonly span: Span;
  /** The full expression or declaration around it. Its statements share this one object. */
  readonly statement: Span;
  /** Absent for the user's own code. In the library's, the spans are those of the user's call. */
  readonly origin?: Origin;
  /** What a pass means by a statement that it added, where a later stage has to know. */
  readonly role?: Role;
  /** The statement of the program as it was given that this one stands for, where a replay has to know. */
  readonly source?: Source;
  /** Of a `spawn`: the number of the thread, if it is fixed. */
  readonly thread?: number;
}

export type Role =
  /** The frame of `main` dies, as the program ends. */
  | "program-end"
  /** A thread takes a number for one that it starts; waits for one to end; ends. */
  | "thread-number"
  | "joining"
  | "thread-end"
  /** A thread comes to a label that a formula names; leaves it; takes a step. */
  | "arrival"
  | "departure"
  | "turn"
  /** The address of a store is checked; the store enters a buffer; an entry is picked; it is written; it has left. */
  | "rehearsal"
  | "buffering"
  | "pick"
  | "flush"
  | "flushed";

/** A statement or, where it has been inlined, the call and what that led to. */
export type Source = Statement | readonly [call: Source, inner: Source];

interface Located {
  readonly site: Site;
}

export type MemoryOrder = "plain" | "relaxed" | "acquire" | "release" | "acq_rel" | "seq_cst";

/** The value has the type of the target, though any two pointer types agree. The same holds wherever a value moves. */
export interface Assign extends Located {
  readonly kind: "assign";
  readonly target: Local;
  readonly value: Expression;
}

/** An operation on the scalar at `address`. It is a violation if that is null, freed or outside its object. */
interface Access extends Located {
  readonly address: Expression;
  /** The C expression for the place, as traces show it: `queue->tail`. */
  readonly text: string;
}

/** Reads as many bytes as the target has. */
export interface Load extends Access {
  readonly kind: "load";
  readonly target: Local;
  readonly order: MemoryOrder;
}

export interface Store extends Access {
  readonly kind: "store";
  readonly value: Expression;
  readonly order: MemoryOrder;
}

/** Blocks until a load into `target` makes `condition` true. Inside an `atomic` it may only come first. */
export interface Await extends Access {
  readonly kind: "await";
  readonly target: Local;
  readonly condition: Expression;
}

/** Blocks until the `int` is 0, and in the same step sets it to `owner`, which is not 0. */
export interface Acquire extends Access {
  readonly kind: "acquire";
  readonly owner: Expression;
}

/** Sets the `int` to 0. It is `lock-misuse` unless it held `owner`. */
export interface Release extends Access {
  readonly kind: "release";
  readonly owner: Expression;
}

export interface Fence extends Located {
  readonly kind: "fence";
  readonly order: MemoryOrder;
  /** It stands for what a store buffer does by the way, and orders nothing in C. */
  readonly implied?: boolean;
  /** Every other thread passes a fence too, at some moment before this one is over: `membarrier`. */
  readonly everywhere?: boolean;
}

/**
 * Makes a new object of `size` bytes, an `unsigned long`. A local variable that lives in memory is allocated on the
 * stack where its block starts and freed on every way out of it; nothing else writes the target of that allocation.
 */
export interface Allocate extends Located {
  readonly kind: "allocate";
  readonly target: Local;
  readonly size: Expression;
  readonly storage: "heap" | "stack";
  /** What its address is a multiple of, an `unsigned long`. Without one, it is 16, as for `malloc`. */
  readonly alignment?: Expression;
  /** The variable's type, or what the result of `malloc` is first converted to a pointer to: `void` if unknown. */
  readonly type: Type;
  /** Indeterminate, zeroed, or as much as fits of the heap block (or null pointer) that `realloc` was given. */
  readonly contents: "indeterminate" | "zero" | Expression;
  /** The bytes, as `[offset, size]`, that are certain to be stored to before anything can read them. */
  readonly written?: readonly (readonly [number, number])[];
}

/** Freeing a null pointer does nothing. */
export interface Free extends Located {
  readonly kind: "free";
  readonly pointer: Expression;
  readonly storage: "heap" | "stack";
}

/** The arguments match the callee's parameters in number and type. */
export interface Call extends Located {
  readonly kind: "call";
  readonly target?: Local;
  readonly callee: Expression;
  readonly arguments: readonly Expression[];
}

/** Starts a thread, and gives its number. The callee may have fewer parameters than there are arguments. */
export interface Spawn extends Located {
  readonly kind: "spawn";
  readonly target?: Local;
  readonly callee: Expression;
  readonly arguments: readonly Expression[];
}

/** Blocks until the thread with that number has ended, and gives its result, cast to the type of the target. */
export interface Join extends Located {
  readonly kind: "join";
  readonly target?: Local;
  readonly thread: Expression;
}

/** Sets the target to any of 0 to `count - 1`. */
export interface Choose extends Located {
  readonly kind: "choose";
  readonly target: Local;
  readonly count: number;
  /** Anything but 0 is a spurious failure or wake-up, which does not go on for ever and which `simulate` may skip. */
  readonly spurious: boolean;
}

export type ViolationKind =
  | "assertion"
  | "null-dereference"
  | "use-after-free"
  | "double-free"
  | "invalid-free"
  | "out-of-bounds"
  | "division-by-zero"
  | "lock-misuse"
  | "uninitialized-read"
  | "not-linearizable"
  | "not-lock-free"
  | "not-obstruction-free"
  | "data-race"
  | "memory-leak"
  | "signed-overflow";

/** A violation unless the condition holds. */
export interface Check extends Located {
  readonly kind: "check";
  readonly condition: Expression;
  readonly violation: ViolationKind;
  readonly message: string;
}

/** A run in which the condition is false does not count. */
export interface Assume extends Located {
  readonly kind: "assume";
  readonly condition: Expression;
}

/** Where the condition is false the model cannot follow the program, so a clean search is inconclusive. */
export interface Limit extends Located {
  readonly kind: "limit";
  readonly condition: Expression;
  readonly reason: string;
  /** All that is lost is other values that its procedure could return. */
  readonly ofResult?: boolean;
  /** The monitor of a harness is full, and a larger one would lift the limit. A run that meets it cannot be judged. */
  readonly ofMonitor?: boolean;
  /** A size of the model that may grow. Control does not pass such a limit when the condition is false. */
  readonly bound?: Bound;
}

export interface Bound {
  readonly name: string;
  readonly size: number;
  /** The size to try next, if there is one. */
  readonly next?: number;
}

/** One character of a piece of text stands for one byte. */
export interface Print extends Located {
  readonly kind: "print";
  readonly stream: "stdout" | "stderr";
  readonly pieces: readonly (string | PrintedValue)[];
}

export interface PrintedValue {
  /** Already cast to the type that the conversion reads. */
  readonly value: Expression;
  /** A conversion of `printf` with no length modifier but `L`: `%d`, `%-08x`, `%c`, `%.2f`. Never `%s` or `*`. */
  readonly format: string;
}

/** `__VERIFIER_atomic_begin` and `__VERIFIER_atomic_end`, which nest and need not stand in one block or function. */
export interface Section extends Located {
  readonly kind: "section";
  readonly edge: "begin" | "end";
}

/** C that cannot be modelled. It is an error if a thread can reach it, and control does not pass it. */
export interface Unsupported extends Located {
  readonly kind: "unsupported";
  /** The code after it makes sense, so analyses go on there, to find what else a thread may reach. */
  readonly passable?: boolean;
  readonly missing?: Missing;
  readonly message: string;
}

/**
 * Stands for an access without making it. `access`, which only passes add, checks the address. Where races are checked,
 * the library says what it orders: all that happens before a `give` happens before each later `take` of the same address.
 */
export interface Probe extends Access {
  readonly kind: "probe";
  readonly purpose: "access" | "give" | "take";
  readonly size: number;
  readonly write: boolean;
}

/** Other threads may run here. Once a program has been cut into steps, they may run nowhere else. */
export interface Yield extends Located {
  readonly kind: "yield";
  /** A run that passes here again and again is no livelock. */
  readonly progress?: boolean;
  /** To stay here for ever is no deadlock. */
  readonly idle?: boolean;
  /** It only marks an end of a sleep or timed wait, for the search for livelocks. These are all that a front end makes. */
  readonly wait?: "begins" | "runs out" | "is answered";
}

/**
 * An operation of the target language, of which a pass knows only what it reads and writes. `wait` blocks until its
 * operand holds, and `park` stops the thread for good without a deadlock. `send` gives the caller the words of a
 * result; `receive` waits for them and takes the first, and each `received` takes the next.
 */
export interface Primitive extends Located {
  readonly kind: "primitive";
  readonly name: "wait" | "park" | "send" | "receive" | "received";
  readonly target?: Local;
  readonly operands: readonly Expression[];
}

/** The condition is any scalar. */
export interface If extends Located {
  readonly kind: "if";
  readonly condition: Expression;
  readonly then: Statement[];
  readonly otherwise: Statement[];
}

/** Repeats for ever. `break` is a jump to a label just after it, and `continue` to one in its body. */
export interface Loop extends Located {
  readonly kind: "loop";
  readonly body: Statement[];
  /** Of a loop whose steps are to be those of its rounds written out, as with the calls of a harness: the most that it makes. */
  rounds?: number;
}

/** Goes to any label of the procedure, but not into or out of an `atomic` or `observe`. */
export interface Goto extends Located {
  readonly kind: "goto";
  readonly label: Label;
}

export interface Mark extends Located {
  readonly kind: "label";
  readonly label: Label;
}

/** Has a value exactly if the procedure has a result. Control never runs off the end of a procedure. */
export interface Return extends Located {
  readonly kind: "return";
  readonly value?: Expression;
}

/** Ends the program, or the running thread with its stack objects; `value` is what `join` then gives. */
export interface Exit extends Located {
  readonly kind: "exit";
  readonly scope: "program" | "thread";
  readonly value?: Expression;
}

/** Statements between which no other thread runs. The body always ends, and calls only library procedures. */
export type Atomic = Located & { readonly kind: "atomic"; readonly body: Statement[] } & AtomicForm;

export type AtomicForm =
  /**
   * A read-modify-write: a load and then, perhaps, a store to the same place, each of which carries `order`. One that
   * does not store, as a compare-and-swap may not, is a load with the order `failure`.
   */
  | { readonly form: "update"; readonly order: MemoryOrder; readonly failure?: MemoryOrder }
  /** The user's sections order each other as a lock would. The library's order only what their probes hand over. */
  | { readonly form: "section" }
  /** It means nothing but that it is indivisible. */
  | { readonly form: "step" };

/**
 * A harness call starts or ends. The body runs as one step and updates the monitor. It touches only ghost globals and
 * uses no locals but its own and `result`. A pass may move a `call` later and a `return` earlier, up to the nearest
 * access that other threads can notice.
 */
export interface Observe extends Located {
  readonly kind: "observe";
  readonly edge: "call" | "return";
  readonly call: HarnessCall;
  /** In a loop it stands for all of these in turn, and `call` is the first. */
  readonly calls?: readonly HarnessCall[];
  /** With `calls`: which of them this is, from 0, and then the values that it is given. */
  readonly round?: readonly Expression[];
  /** On return: the function's value, then what it wrote to its result parameter (0 if it did not succeed). */
  readonly result: readonly Expression[];
  /** On a call: an `int` ghost that memory first sets, a bit for each call whose return happens before this start. */
  readonly precedents?: Global;
  readonly body: Statement[];
}

export interface HarnessCall {
  /** Its place among all the calls of the harness, from 0. */
  readonly index: number;
  /** 0 for the calls that run alone, before and after the threads; then 1, 2, … */
  readonly thread: number;
  /** `enqueue(1)`. */
  readonly text: string;
  /** A result that means "empty" is 0 in the first place. */
  readonly mayBeEmpty: boolean;
}
