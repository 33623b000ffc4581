/**
 * Atomic operations. Each hands on what its routine has done, and one that returns a value also
 * learns what the others handed on; a bare increment of a counter orders nothing before it.
 * To the race detector each is a read, so it clashes only with a plain write.
 *
 * @module
 */
import { watch } from "../../../cpu/layout.ts";
import { point } from "../../../cpu/scheduler.ts";
import { Operation } from "../../../cpu/state.ts";
import { bytesOfInteger, integerIn, WORD_BYTES } from "../../../cpu/words.ts";
import { membar_consumer, membar_producer, membar_sync } from "../../ddi/barriers.ts";
import { inspect } from "../../guards/access.ts";
import { isOnStack } from "../../guards/validate.ts";
import { enterKernel, leaveKernel, throwToUser } from "../../model/crossing.ts";
import { Effect } from "../../model/effects.ts";
import { emit } from "../../model/events.ts";
import {
  type AddressSpace,
  type ArgumentList,
  type Library,
  type Routine,
  variadic,
} from "../wasm/address_space.ts";
import { withEffects } from "./streams.ts";

const SIZES: Record<string, number> = {
  8: 1,
  16: 2,
  32: 4,
  64: 8,
  char: 1,
  uchar: 1,
  short: 2,
  ushort: 2,
  int: 4,
  uint: 4,
  long: WORD_BYTES,
  ulong: WORD_BYTES,
  ptr: WORD_BYTES,
};

/** Each platform's names for the barriers. */
const BARRIERS: readonly [string, () => void][] = [
  ["membar_producer membar_exit __eieio __iospace_eieio wmb", membar_producer],
  ["membar_consumer membar_enter __isync", membar_consumer],
  ["membar_sync __sync __lwsync __iospace_sync mb", membar_sync],
];

/** The new value, from the old one and the operands. */
type Update = (old: bigint, operand: () => bigint) => bigint;

const UPDATES: Record<string, Update> = {
  inc: (old) => old + 1n,
  dec: (old) => old - 1n,
  add: (old, operand) => old + operand(),
  and: (old, operand) => old & operand(),
  or: (old, operand) => old | operand(),
};

/** A scheduling point, and then `body` with no other CPU running. */
export function atomically<T>(address: number, size: number, learns: boolean, body: () => T): T {
  const isWatched = watch.on && !isOnStack(address);
  try {
    enterKernel();
    point(Operation.Write, address);
    if (learns) emit.Observe({ key: address });
    if (isWatched) {
      emit.Atomic({});
      inspect(address, size, false);
    }
    emit.Publish({ key: address });
    const result = body();
    leaveKernel();
    return result;
  } catch (error) {
    throwToUser(error);
  }
}

/** Solaris's atomic_ family, AIX's fetch_and_ routines, and the barriers. */
export function atomicRoutines(space: AddressSpace): Library {
  const load = (address: number, size: number): bigint =>
    integerIn(space.u8.subarray(address, address + size));
  const store = (address: number, size: number, value: number | bigint): void =>
    space.u8.set(bytesOfInteger(value, size), address);
  function operation(size: number, update: Update, returns?: "old" | "new"): Routine {
    const operand = (list: ArgumentList): bigint =>
      BigInt.asUintN(8 * size, size === 8 ? list.wide() : list.long());
    return variadic(space, (list) => {
      const address = list.int();
      return atomically(address, size, returns !== undefined, () => {
        const old = load(address, size);
        store(address, size, update(old, () => operand(list)));
        return returns === "new" ? load(address, size) : old;
      });
    });
  }

  const library: Library = {
    fetch_and_add: operation(4, UPDATES.add, "old"),
    fetch_and_and: operation(4, UPDATES.and, "old"),
    fetch_and_or: operation(4, UPDATES.or, "old"),
    compare_and_swap(address, expected, value): boolean {
      const wanted = space.load(expected);
      const old = atomically(address, 4, true, () => {
        const found = Number(load(address, 4)) | 0;
        if (found === wanted) store(address, 4, value);
        return found;
      });
      if (old !== wanted) space.store(expected, old);
      return old === wanted;
    },
  };
  for (const [suffix, size] of Object.entries(SIZES)) {
    for (const [name, update] of Object.entries(UPDATES)) {
      library[`atomic_${name}_${suffix}`] = operation(size, update);
      library[`atomic_${name}_${suffix}_nv`] = operation(size, update, "new");
    }
    library[`atomic_swap_${suffix}`] = operation(size, (_, operand) => operand(), "old");
    library[`atomic_cas_${suffix}`] = operation(
      size,
      (old, operand) => old === operand() ? operand() : old,
      "old",
    );
  }
  const barriers = BARRIERS.flatMap(([names, barrier]) =>
    names.split(" ").map((name) => [name, (): void => barrier()])
  );
  return { ...withEffects(Effect.HasSubject, library), ...Object.fromEntries(barriers) };
}
