import { deepStrictEqual } from "node:assert/strict";
import { emittersOf } from "../../cpu/event.ts";
import { KERNEL_EVENTS, Queueing, RoutineFlag } from "./events.ts";

Deno.test("packed fields lie where saved cores have them", () => {
  const records = [];
  const emit = emittersOf(KERNEL_EVENTS, (...words) => records.push(words));
  const { Called, Awaited, Protected, Orphaned } = RoutineFlag;
  emit.Enter({ context: 5, flags: Called | Orphaned, routine: 1, queue: 2, subject: 3 });
  emit.Leave({ context: 5, flags: Awaited, routine: 1, queue: 2, subject: 3 });
  emit.Arm({ id: 1, context: 6, flags: Protected, routine: 2, amount: 3 });
  emit.Put({ message: 1, queue: 2, type: 0x86, band: 0xff, sender: 3 });
  emit.Dequeue({ message: 1, queue: 2, type: 0x86, band: 7, how: Queueing.Rmvq, count: 3 });
  emit.Defer({ queue: 1, subject: 2, context: 5, cause: 3 });
  deepStrictEqual(records, [
    [16, 0x905, 1, 2, 3],
    [17, 0x205, 1, 2, 3],
    [36, 1, 0x406, 2, 3],
    [28, 1, 2, 0xff86, 3],
    [30, 1, 2, 0x40786, 3],
    [25, 1, 2, 5, 3],
  ]);
});
