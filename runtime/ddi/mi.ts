/**
 * AIX's mi_ routines, which keep a driver's instance data and minor numbers for it.
 *
 * @module
 */
import type { Layout, View } from "../../cpu/layout.ts";
import { fillWords, mem } from "../../cpu/memory.ts";
import { makeReady } from "../../cpu/task.ts";
import { storePointer, WORD_BYTES } from "../../cpu/words.ts";
import { checkQueue, checkRange } from "../guards/validate.ts";
import { argumentValue, argumentWord } from "../memory/arguments.ts";
import { allocate, BlockKind, headerOf, layoutNumber, poolHasRoom } from "../memory/heap.ts";
import { complain } from "../model/complaint.ts";
import { CLONEOPEN, INTTIMER, MODOPEN } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { EAGAIN, ENXIO } from "../model/errno.ts";
import { running, who } from "../model/frame.ts";
import { Context, type Instance, Phase } from "../model/kernel_structs.ts";
import { findRoutine } from "../model/routine.ts";
import type { Device, Queue } from "../model/structs.ts";
import { createCallout } from "../os/callout.ts";
import { enable } from "../os/service.ts";
import { instances, letGo, releaseWithQueue } from "../streams/instance.ts";
import { mayAllocate } from "./messages.ts";
import { utility } from "./utility.ts";

/** Minors up to this are never chosen for a clone. */
const LAST_RESERVED_MINOR = 5;

function firstOn(list: number): Instance | undefined {
  return instances().find(({ miList }) => miList !== 0 && miList === list);
}

/** Keeps the module's own list variable pointing at the first instance's data. */
function updateHead(list: number): void {
  storePointer(mem.i32, list, firstOn(list)?.miData ?? 0);
}

/**
 * Allocates zeroed instance data, points both queues at it, and on a clone open picks a minor. `list`
 * is a global pointer, which is kept at the data of the first instance. Returns 0 or an errno.
 */
export const mi_open_comm = utility(
  "mi_open_comm",
  (
    list: View | number,
    what: Layout | number,
    q: Queue,
    device: Device | null,
    _flag: number,
    sflag: number,
    _credentials?: unknown,
  ): number => {
    checkQueue(q);
    const { instance } = q;
    const head = argumentWord(list);
    if (head === 0 || (sflag !== MODOPEN && !device)) return ENXIO;
    checkRange(head, WORD_BYTES, "keeps the list of mi_open_comm()");
    if (instance.miList !== 0) return 0;
    const size = typeof what === "number" ? what : what.size;
    if (!poolHasRoom(size) || !mayAllocate()) return EAGAIN;
    if (sflag === CLONEOPEN) {
      const taken = instances().filter((each) => each.miList === head).map((each) => each.miMinor);
      let minor = LAST_RESERVED_MINOR + 1;
      while (taken.includes(minor)) minor++;
      device!.minor = minor;
    }
    instance.miMinor = sflag === MODOPEN ? -1 : device!.minor;
    instance.miList = head;
    q.q_ptr = q.q_other.q_ptr = instance.miData = allocate(size, BlockKind.Memory);
    fillWords(instance.miData, size, 0);
    updateHead(head);
    if (typeof what !== "number") headerOf(instance.miData).layout = layoutNumber(what);
    return 0;
  },
);

function checkOpened({ miList }: Instance): boolean {
  if (miList === 0) {
    complain(
      "wrong-context",
      `${who()} calls ${running.utility}() with no mi_open_comm() before it`,
      {
        help: "call mi_open_comm in open, and mi_close_comm once in close",
      },
    );
  }
  return miList !== 0;
}

/** An instance's data, as the structure that it was allocated as, or else as an address. */
function dataOf(instance: Instance | undefined): unknown {
  if (instance === undefined) return null;
  return argumentValue(instance.miData, headerOf(instance.miData).layout);
}

/** The data of the oldest instance on a list, or null. Walk a list only at SQLVL_MODULE, or under a lock. */
export const mi_first_ptr = utility(
  "mi_first_ptr",
  <T = number>(list: View | number): T | null => dataOf(firstOn(argumentWord(list))) as T | null,
);

/** The data of the next instance on the same list, or null. */
export const mi_next_ptr = utility("mi_next_ptr", <T extends View | number>(data: T): T | null => {
  checkRange(argumentWord(data), 0, "calls mi_next_ptr() on");
  const listed = instances().filter(({ miList }) => miList !== 0);
  const at = listed.findIndex(({ miData }) => miData === argumentWord(data));
  const next = listed.slice(at + 1).find(({ miList }) => miList === listed[at]?.miList);
  return dataOf(next) as T | null;
});

/** Frees the instance data and the minor. With an mi_bufcall pending, the data lasts until that is done. */
export const mi_close_comm = utility("mi_close_comm", (_list: View | number, q: Queue): number => {
  checkQueue(q);
  const { instance } = q;
  if (!checkOpened(instance)) return 0;
  const head = instance.miList;
  instance.miList = q.q_ptr = q.q_other.q_ptr = 0;
  updateHead(head);
  if (instance.holds === 1) {
    releaseWithQueue(instance.miData);
    instance.miData = 0;
  }
  return 0;
}, { effects: Effect.Retires });

const completeBufcall = utility("mi_bufcall", (q: Queue): void => {
  if (q.instance.phase !== Phase.Closed && q.instance.miList !== 0) enable(q);
  letGo(q.instance);
}, { effects: Effect.Defers });

/** Enables `q` once `size` bytes can be had. The queue outlives close until then: nothing to cancel. */
export const mi_bufcall = utility(
  "mi_bufcall",
  (q: Queue, size: number, _priority?: number): void => {
    checkQueue(q);
    if (!checkOpened(q.instance)) return;
    q.instance.holds++;
    const routine = findRoutine(completeBufcall)!;
    const callout = createCallout(Context.Bufcall, routine, q, null, INTTIMER, false, size);
    callout.internal = true;
    makeReady(callout.task!);
  },
);
