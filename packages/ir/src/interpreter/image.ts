/**
 * What all runs of one program share: the addresses of its procedures and globals, the globals' first contents, and
 * the procedures' code. All of it is made on first use.
 */

import type { Binary, Expression } from "../expressions.ts";
import type { Global, Local, Procedure, Program } from "../program.ts";
import { sizeOf } from "../types.ts";
import { flatten, type Code } from "./code.ts";
import { blockAddress, blockNumber, displace, newBlock, writeBytes, type Block, type Statics } from "./memory.ts";
import {
  applyBinary,
  applyFloating,
  applyUnary,
  bitsOf,
  convert,
  indeterminate,
  truthOf,
  unknownOf,
  valueOf,
  type Value,
} from "./values.ts";

export const MAX_THREADS = 31;

export interface Scope {
  readonly thread: number;
  readonly locals: ReadonlyMap<Local, Value>;
  /** The thread-local globals of a thread that was spawned. Any other has static blocks for its number. */
  readonly own?: ReadonlyMap<Global, bigint>;
}

/** Operators after which an address can no longer be told from a number. */
const DISGUISING = new Set(["^", "-", "+", "*", "/", "<<", ">>", "distance"]);

export class Image implements Statics {
  readonly count: number;
  /** The blocks whose addresses may be hidden in numbers, as in a list linked by `previous ^ next`. */
  readonly disguised = new Set<number>();
  /** Gives the number to take for the left operand, where two addresses are to be in another order than they are. */
  reorder?: (operation: Binary, left: bigint, right: bigint) => bigint | undefined;
  private readonly numbers = new Map<Global | Procedure, number>();
  private readonly moved = new Map<Global | Procedure, bigint>();
  /** By block number, from 1. A thread-local global has one block for each thread. */
  private readonly things: (Global | Procedure)[] = [];
  private readonly contents = new Map<number, Block>();
  private readonly codes = new Map<Procedure, Code>();

  constructor(readonly program: Program) {
    for (const thing of [...program.globals, ...program.procedures]) {
      this.numbers.set(thing, this.things.length + 1);
      const copies = "storage" in thing && thing.storage === "thread" ? MAX_THREADS : 1;
      this.things.push(...Array<Global | Procedure>(copies).fill(thing));
    }
    this.count = this.things.length;
  }

  initial(number: number): Block | undefined {
    const global = this.thingAt(number);
    if (!global || !("initial" in global)) return undefined;
    let block = this.contents.get(number);
    if (!block) {
      block = newBlock("static", sizeOf(global.type), true);
      const scope = { thread: 1, locals: new Map() };
      for (const { offset, value } of global.initial)
        writeBytes(block.bytes, offset, sizeOf(value.type), bitsOf(this.evaluate(value, scope)));
      this.contents.set(number, block);
    }
    return block;
  }

  thingAt(number: number): Global | Procedure | undefined {
    return this.things[number - 1];
  }

  procedureAt(address: bigint): Procedure | undefined {
    const number = blockNumber(address);
    const thing = address === blockAddress(number) ? this.thingAt(number) : undefined;
    return thing && "body" in thing ? thing : undefined;
  }

  addressOf(thing: Global | Procedure, thread = 1): bigint {
    const number = this.numbers.get(thing);
    if (number === undefined) throw new Error(`${thing.name} is not part of the program`);
    const isOwn = "storage" in thing && thing.storage === "thread";
    return this.moved.get(thing) ?? blockAddress(isOwn ? number + thread - 1 : number);
  }

  /** Before a run: the program is to see another address for the global. */
  move(global: Global, address: bigint): void {
    this.moved.set(global, address);
  }

  codeOf(procedure: Procedure): Code {
    if (!this.codes.has(procedure)) this.codes.set(procedure, flatten(procedure));
    return this.codes.get(procedure)!;
  }

  evaluate(expression: Expression, scope: Scope): Value {
    switch (expression.kind) {
      case "constant":
        return expression.value;
      case "indeterminate":
        return indeterminate(expression.type);
      case "variable":
        return scope.locals.get(expression.local) ?? indeterminate(expression.type);
      case "global":
        return scope.own?.get(expression.global) ?? this.addressOf(expression.global, scope.thread);
      case "procedure":
        return this.addressOf(expression.procedure);
      case "cell":
        throw new Error("a lowered program cannot be interpreted");
      case "self":
        return BigInt(scope.thread);
      case "offset": {
        const [base, index] = [this.evaluate(expression.base, scope), this.evaluate(expression.index, scope)];
        const address = displace(bitsOf(base), bitsOf(index) * BigInt(expression.scale));
        return valueOf(address, unknownOf(base) || unknownOf(index) ? -1n : 0n, expression.type);
      }
      case "unary":
        return applyUnary(expression, this.evaluate(expression.operand, scope));
      case "binary": {
        const [left, right] = [this.evaluate(expression.left, scope), this.evaluate(expression.right, scope)];
        if (expression.type.bits >= 64 && DISGUISING.has(expression.operator))
          this.disguised.add(blockNumber(bitsOf(left)) & 0xffff).add(blockNumber(bitsOf(right)) & 0xffff);
        const moved = typeof left === "bigint" ? this.reorder?.(expression, left, bitsOf(right)) : undefined;
        return applyBinary(expression, moved ?? left, right);
      }
      case "floating": {
        const operands = expression.operands.map((operand) => this.evaluate(operand, scope));
        return applyFloating(expression, operands);
      }
      case "cast":
        return convert(this.evaluate(expression.operand, scope), expression.type);
      case "select": {
        const condition = this.evaluate(expression.condition, scope);
        const value = this.evaluate(bitsOf(condition) !== 0n ? expression.then : expression.otherwise, scope);
        return truthOf(condition) === undefined ? valueOf(bitsOf(value), -1n, expression.type) : value;
      }
    }
  }
}
