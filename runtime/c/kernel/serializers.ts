/**
 * Solaris's serializers. Whoever finds one idle makes the calls that wait there. Drivers rely on the
 * mutex inside each, so that is a real one, and orders its users.
 *
 * @module
 */
import { address, bool, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { currentTask } from "../../../cpu/processor.ts";
import { mayAllocateWith } from "../../ddi/messages.ts";
import { utility } from "../../ddi/utility.ts";
import { BlockKind, create, release } from "../../memory/heap.ts";
import { Effect } from "../../model/effects.ts";
import { Condition, Lock } from "../../model/structs.ts";
import type { Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import { andThen } from "./kernel_memory.ts";
import type { Caller } from "./library.ts";
import * as ddi from "../../ddi/mod.ts";
import * as tables from "./tables.ts";

const Serializer = unwatchedStruct("serializer", {
  lock: Lock,
  idle: Condition,
  /** A table with three entries for each call that waits: a routine, a message and an argument. */
  calls: address,
  /** The task that is making its calls, or 0. */
  owner: address,
  isAwaited: bool,
});
type Serializer = ViewOf<typeof Serializer>;

const kernelSide = {
  create: utility("serializer_create", (flag: number): number => {
    if (!mayAllocateWith(flag)) return 0;
    return Object.assign(create(Serializer, BlockKind.Memory), { calls: tables.createTable() })
      .addr;
  }, { effects: Effect.MaySleep }),
  destroy: utility("serializer_destroy", ({ addr, calls }: Serializer): void => {
    tables.destroyTable(calls);
    release(addr);
  }, { effects: Effect.Retires }),
  add: utility("serializer_enter", ({ calls }: Serializer, call: number[]): void => {
    let key = tables.entries(calls)[0]?.key ?? 0;
    for (const word of call) tables.insert(calls, ++key, word);
  }),
  takeOldest: utility(
    "serializer_enter",
    ({ calls }: Serializer): number[] =>
      tables.entries(calls).slice(-3).reverse().map(({ key }) => tables.remove(calls, key)!),
  ),
};

/** For the owner: takes the oldest call, or with none left gives the serializer up. */
function nextCall(serializer: Serializer): number[] {
  ddi.mutex_enter(serializer.lock);
  const call = kernelSide.takeOldest(serializer);
  if (call.length === 0) {
    if (serializer.isAwaited) ddi.cv_broadcast(serializer.idle);
    serializer.owner = 0;
    serializer.isAwaited = false;
  }
  ddi.mutex_exit(serializer.lock);
  return call;
}

function awaitIdle(serializer: Serializer, name: string): void | Promise<void> {
  const wait = (): void | Promise<void> => {
    if (serializer.owner === 0) return ddi.mutex_exit(serializer.lock);
    serializer.isAwaited = true;
    return andThen(ddi.cv_wait(serializer.idle, serializer.lock), wait);
  };
  ddi.mutex_enter(serializer.lock);
  if (serializer.owner === currentTask().addr) {
    stop(
      "deadlock",
      `calls ${name}() from inside the serializer, and so waits for itself`,
      "call it once serializer_enter has returned",
    );
  }
  return wait();
}

/** The routines of <sys/serializer.h>. */
export function serializerRoutines({ callBack }: Caller): Library {
  return {
    serializer_create: (flag) => kernelSide.create(flag),
    serializer_wait: (handle) => awaitIdle(Serializer.at(handle), "serializer_wait"),
    serializer_destroy: (handle) =>
      andThen(
        awaitIdle(Serializer.at(handle), "serializer_destroy"),
        () => kernelSide.destroy(Serializer.at(handle)),
      ),
    serializer_enter(handle, routine, mp, argument): void {
      const serializer = Serializer.at(handle);
      ddi.mutex_enter(serializer.lock);
      kernelSide.add(serializer, [routine, mp, argument]);
      const wasBusy = serializer.owner !== 0;
      serializer.owner ||= currentTask().addr;
      ddi.mutex_exit(serializer.lock);
      if (wasBusy) return;
      for (let call; (call = nextCall(serializer)).length > 0;) callBack(call[0], call[1], call[2]);
    },
  };
}
