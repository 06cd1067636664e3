/**
 * Code that turns states into keys and back. A key holds only the bits of the state that have ever changed, in the
 * order in which they first did, each XORed with its initial value. So it is dense whatever the declared types are,
 * and a key stays valid when more bits are learned, because it has zeros there.
 *
 * Both directions work on differences. The machine keeps a copy of the state that was last loaded; a step changes a
 * few bits of it, and each of those flips one bit of the key.
 */

import { NodeField, Register } from "./layout.ts";
import { placeFrame } from "./processes.ts";
import { frameOf, read, type Unit } from "./unit.ts";
import * as w from "./wasm.ts";
import type { Code } from "./wasm.ts";

/** Addresses of the tables that the host shares with this code. */
export interface KeyTables {
  /** The bits in which two keys differ. All zeros between uses. */
  readonly delta: number;
  /** For each bit of the state, one more than its position in a key, or 0. */
  readonly positions: number;
  /** For each position in a key, its bit of the state. */
  readonly bits: number;
  /** The copy of the state that was last loaded. */
  readonly loaded: number;
}

const flip = (address: Code, offset: number, bit: Code): Code =>
  w.store8(address, offset, w.xor(w.load8(address, offset), w.shl(w.ONE, w.and(bit, w.int(7)))));

export function compileKeys(unit: Unit): KeyTables {
  const { layout, assembler } = unit;
  const { state, capacity } = layout;
  const [loaded, delta] = [layout.allocate(capacity), layout.allocate(capacity)];
  const [positions, bits] = [layout.allocate(32 * capacity), layout.allocate(32 * capacity)];
  const tables = { loaded, delta, positions, bits };
  assembler.export("encode", encodeRoutine(tables, unit));

  const [width, at, word, bit, byte] = [0, 1, 2, 3, 4];
  const pid = at;
  const frame = frameOf(w.get(pid));
  const locateFrames = w.forRange(pid, w.ZERO, unit.processCount, 1, [
    w.set(word, w.add(frame, unit.frameInfo(frame, NodeField.frameSize))),
    placeFrame(w.add(w.get(pid), w.ONE), w.get(word)),
  ]);
  const position = w.add(w.shl(w.get(at), w.int(3)), w.lowestBit(w.get(word)));
  const decode = assembler.routine(1, false, 4, [
    w.forRange(at, w.ZERO, w.shl(w.get(width), w.int(2)), 4, [
      w.set(word, w.load32(w.get(at), delta)),
      w.store32(w.get(at), delta, w.ZERO),
      w.repeatWhile(
        w.get(word),
        w.set(byte, w.shrUnsigned(w.tee(bit, w.load32(w.shl(position, w.int(2)), bits)), w.int(3))),
        flip(w.get(byte), state, w.get(bit)),
        flip(w.get(byte), loaded, w.get(bit)),
        w.set(word, w.and(w.get(word), w.sub(w.get(word), w.ONE))),
      ),
    ]),
    unit.plan.spawned.size > 0 ? locateFrames : w.NOTHING,
  ]);
  assembler.export("decode", decode);
  return tables;
}

/** Puts the state's difference from the loaded one in `delta`, and goes back to the loaded one. */
function encodeRoutine({ loaded, delta, positions }: KeyTables, unit: Unit): w.Routine {
  const { state, setEnd } = unit.layout;
  const [at, end, bit, position, word, changed] = [0, 1, 2, 3, 4, 5];
  return unit.assembler.routine(0, false, 5, [
    w.set(end, w.sub(read(Register.top), w.int(state))),
    w.forRange(at, w.ZERO, w.get(end), 8, [
      w.when(
        w.not(w.isZero64(w.tee(changed, w.xor64(w.load64(w.get(at), state), w.load64(w.get(at), loaded))))),
        w.store64(w.get(at), state, w.load64(w.get(at), loaded)),
        w.repeatWhile(
          w.not(w.isZero64(w.get(changed))),
          w.set(bit, w.add(w.shl(w.get(at), w.int(3)), w.lowestBit64(w.get(changed)))),
          w.set(position, w.sub(w.load32(w.shl(w.get(bit), w.int(2)), positions), w.ONE)),
          w.when(w.lt(w.get(position), w.ZERO), w.set(position, w.call(unit.host.learn, w.get(bit)))),
          w.set(word, w.shl(w.shrUnsigned(w.get(position), w.int(5)), w.int(2))),
          w.store32(w.get(word), delta, w.xor(w.load32(w.get(word), delta), w.shl(w.ONE, w.get(position)))),
          w.set(changed, w.and64(w.get(changed), w.lessOne64(w.get(changed)))),
        ),
      ),
      unit.plan.explanations ? w.when(w.not(w.get(at)), w.set(at, w.int(setEnd - 8))) : w.NOTHING,
    ]),
  ]);
}
