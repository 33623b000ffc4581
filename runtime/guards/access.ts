/**
 * Every load and store that a module makes comes through here first.
 *
 * @module
 */
import { watch } from "../../cpu/layout.ts";
import { hex } from "../../cpu/memory.ts";
import { point } from "../../cpu/scheduler.ts";
import { local, Operation } from "../../cpu/state.ts";
import { WORD_BYTES } from "../../cpu/words.ts";
import {
  type Block,
  blockAt,
  BlockKind,
  BUFFER_OFFSET,
  contentsOf,
  Dropped,
  dropPointers,
  noteCut,
} from "../memory/heap.ts";
import { markSet, reachesGap } from "../memory/unset.ts";
import { fault, warn } from "../model/complaint.ts";
import { QWELDED } from "../model/constants.ts";
import { enterFromUser, enterKernel, leaveKernel, throwToUser } from "../model/crossing.ts";
import { emit } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { Phase, Trait } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import { siteOf } from "../model/site.ts";
import { expectStore, store } from "../model/stores.ts";
import { DataBlock, Message, Queue } from "../model/structs.ts";
import { explainBadPointer, touchStub } from "./bad_pointers.ts";
import { checkForeignQueue } from "./context_rules.ts";
import { placeName, queueName } from "./describe.ts";
import { resetHeadway, weighAccess } from "./headway.ts";
import {
  checkOwner,
  checkRange,
  holdsQueueLock,
  isOnStack,
  lingers,
  usedAfterFree,
} from "./validate.ts";
import { checkStored } from "./wrong_type.ts";

/** A message's bytes have one owner, so only every so many accesses to them is a scheduling point. */
const DATA_ACCESSES_PER_POINT = 32;

const Q_FIRST = Queue.offsetOf("q_first");
const Q_LAST = Queue.offsetOf("q_last");
const Q_NEXT = Queue.offsetOf("q_next");
const Q_PTR = Queue.offsetOf("q_ptr");
const Q_FLAG = Queue.offsetOf("q_flag");
const Q_MINPSZ = Queue.offsetOf("q_minpsz");
const Q_BANDP = Queue.offsetOf("q_bandp");
const Q_SPARE = Queue.offsetOf("spare");
const B_CONT = Message.offsetOf("b_cont");
const B_PRIVATE = Message.offsetOf("queue");
const DB_REF = DataBlock.offsetOf("db_ref");
const DB_TYPE = DataBlock.offsetOf("db_type");
const DB_PRIVATE = DataBlock.offsetOf("freeRoutine");

let dataAccesses = 0;

/** Starts a run. */
export function resetAccesses(): void {
  dataAccesses = store.size = 0;
  resetHeadway();
}

/**
 * Runs code whose unordered accesses are deliberate, such as a statistics counter or a hint that is
 * checked again under the lock. They are still checked for everything but races.
 */
export function racy<T>(body: () => T): T {
  const frame = running.frame;
  if (frame === null) return body();
  frame.racy++;
  try {
    return body();
  } finally {
    frame.racy--;
  }
}

/** A scheduling point and a check, just before a module touches `size` bytes at an address. */
export function access(address: number, size: number, isWrite: boolean): void {
  if (!watch.on || size <= 0) return;
  if (isOnStack(address) && isOnStack(address + size - 1)) {
    if (isWrite) writeOnStack(address, size);
    return;
  }
  try {
    const kind = blockAt(address)?.kind;
    const isData = kind === BlockKind.Data;
    enterFromUser(isData || kind === BlockKind.Message ? undefined : access);
    // Kernel calls take a queue's own lock too, so none may come between the accesses made under it.
    if ((!isData || ++dataAccesses % DATA_ACCESSES_PER_POINT === 0) && !holdsQueueLock()) {
      point(isWrite ? Operation.Write : Operation.Read, address);
    }
    inspect(address, size, isWrite);
    leaveKernel();
  } catch (error) {
    throwToUser(error);
  }
}

/** Follows the {@linkcode access} of a plain store, so that the log will tell what that changes. */
export function watchStore(address: number, size: number): void {
  const kind = watch.on && !local.parallel ? blockAt(address)?.kind : undefined;
  if (kind === BlockKind.Memory || kind === BlockKind.Static || kind === BlockKind.Queues) {
    expectStore(address, size);
  }
}

function writeOnStack(address: number, size: number): void {
  if (!reachesGap(address, size)) return overwrite(address, size);
  enterKernel();
  fault("bad-pointer", `${who()} writes past the end of a local variable`, {
    help: "check the length against the size of the variable first",
  });
}

function overwrite(address: number, size: number): void {
  markSet(address, size);
  dropPointers(address, size, Dropped.Overwritten);
}

/** Warns of an access by compiled code that has passed its checks, but is not aligned as it must be. */
export function warnOfMisalignment(address: number, alignment: number, isWrite: boolean): void {
  if (!watch.on) return;
  enterKernel();
  const site = siteOf(local.site);
  const what = `${isWrite ? "writes" : "reads"} ${site?.name ?? placeName(address)}`;
  warn("misaligned", `${who()} ${what} at an address that is not a multiple of ${alignment}`, {
    notes: ["SPARC, PA-RISC and Itanium trap on such an access."],
    help: "copy the bytes with bcopy, or align the message first with pullupmsg",
    key: `${site?.function}|${what}`,
  });
  leaveKernel();
}

function logAccess(
  address: number,
  size: number,
  block: Block,
  isWrite: boolean,
  canRace: boolean,
): void {
  if (isWrite) emit.Write({ address, size, block: contentsOf(block), canRace });
  else emit.Read({ address, size, block: contentsOf(block), canRace });
}

/** Checks and logs an access that a utility makes on the module's behalf. */
export function inspect(address: number, size: number, isWrite: boolean): void {
  const found = blockAt(address);
  if (!isWrite && found?.kind === BlockKind.Queues && lingers(address)) return;
  // A callback that was already running when its state was freed is in a race with close as well.
  if (
    found?.freed && found.kind === BlockKind.Memory && running.frame?.callout?.orphaned === false
  ) {
    logAccess(address, size, found, isWrite, true);
  }
  const block = checkRange(address, size, isWrite ? "writes" : "reads");
  const offset = address - contentsOf(block);
  let canRace = true;
  switch (block.kind) {
    case BlockKind.Message:
      inspectMessage(block, offset, size, isWrite);
      break;
    case BlockKind.Data:
      canRace = inspectData(block, offset, size, isWrite);
      break;
    case BlockKind.Queues:
      canRace = inspectQueue(block, offset, size, isWrite);
      break;
    case BlockKind.ReadOnly:
      if (isWrite) writesKernelField(address);
      canRace = false;
      break;
    default:
      if (block.isStub) touchStub(block, address, size, isWrite);
      canRace = !block.isDevice;
  }
  if (isWrite) overwrite(address, size);
  weighAccess(address, size);
  canRace &&= !running.frame?.racy && !holdsQueueLock();
  logAccess(address, size, block, isWrite, canRace);
}

function deed(address: number, isWrite: boolean): string {
  return `${isWrite ? "writes" : "reads"} ${placeName(address, local.site)}`;
}

function writesKernelField(address: number): never {
  fault("queue-misuse", `${who()} ${deed(address, true)}, which belongs to the kernel`, {
    help: "use the utilities that change it, such as putq, noenable or strqset",
  });
}

function inspectMessage(block: Block, offset: number, size: number, isWrite: boolean): void {
  const mp = Message.at(contentsOf(block));
  if (block.owner !== running.frame?.module) {
    checkOwner(block, () => deed(mp.addr + offset, isWrite), !isWrite);
  }
  if (!isWrite) return;
  if (offset === B_CONT) noteCut(mp.addr);
  if (offset + size > B_PRIVATE) writesKernelField(mp.addr + offset);
  if (offset < B_CONT && mp.queue !== null) {
    const message = `${who()} ${deed(mp.addr + offset, true)} of a message on ${
      queueName(mp.queue)
    }`;
    fault("message-ownership", message, {
      related: [[block.lastSite, "queued here"]],
      notes: ["While a message is queued, b_next and b_prev are the queue's own links."],
      help: "keep no pointer to a message once it is queued",
    });
  }
}

/** The room behind a short control part may be used for the reply, but holds nothing of the request. */
function useRoom(block: Block, isWrite: boolean): void {
  const sent = block.size - block.room - BUFFER_OFFSET;
  block.room = 0;
  if (isWrite) return;
  warn("bad-pointer", `${who()} reads past the end of a control part of ${sent} bytes`, {
    notes: ["The stream head gives each at least 64 bytes, so the read gets what they last held."],
    help: "test b_wptr - b_rptr against the size of the whole primitive first",
  });
}

function inspectData(block: Block, offset: number, size: number, isWrite: boolean): boolean {
  const data = DataBlock.at(contentsOf(block));
  if (offset < BUFFER_OFFSET && offset + size > DB_PRIVATE) {
    fault("bad-pointer", `${who()} ${isWrite ? "writes" : "reads"} before a message's db_base`);
  }
  if (isWrite && offset <= DB_REF) writesKernelField(data.addr + offset);
  if (offset + size > block.size - block.room) useRoom(block, isWrite);
  if (!data.duplicated) {
    if (block.owner !== running.frame?.module) {
      checkOwner(block, () => deed(data.addr + offset, isWrite), !isWrite);
    }
    return offset !== DB_REF;
  }
  if (isWrite && data.db_ref > 1 && (offset === DB_TYPE || offset >= DataBlock.size)) {
    warn(
      "shared-data-write",
      `${who()} ${deed(data.addr + offset, true)} while db_ref is above 1`,
      {
        notes: ["Every message that shares the data block sees the change."],
        help: "test db_ref, and work on a copy from copyb or copymsg if it is above 1",
      },
    );
  }
  return false;
}

/** Whether a queue is the write queue of the running Solaris driver, where nothing follows. */
function mayWeldByHand(q: Queue): boolean {
  const { module, rq, stream } = q.instance;
  return settings.platform.name === "solaris" && q !== rq && q.instance !== stream.head &&
    module === running.frame?.module && (module!.traits & Trait.Driver) !== 0;
}

function inspectQueue(block: Block, pairOffset: number, size: number, isWrite: boolean): boolean {
  const offset = pairOffset % Queue.size;
  const q = Queue.at(contentsOf(block) + pairOffset - offset);
  if (q.instance.phase === Phase.Closed) usedAfterFree(block, deed(q.addr + offset, isWrite));
  checkForeignQueue(q);
  const end = offset + size;
  if (offset === Q_PTR && size === WORD_BYTES) return true;
  if (offset === Q_FLAG && size <= 4 && holdsQueueLock()) return false;
  if (isWrite && offset === Q_NEXT && size === WORD_BYTES && mayWeldByHand(q)) {
    q.q_flag |= QWELDED;
    warn("queue-misuse", `${who()} ${deed(q.addr + offset, true)}, which belongs to the kernel`, {
      notes: [
        "Solaris lets a driver join two of its streams in this way, but does not promise to.",
      ],
      help: "keep the other stream's queue in the driver's own state, and call putnext on that",
    });
  } else if (
    isWrite && offset < Q_SPARE && !(end <= Q_FIRST || (offset >= Q_MINPSZ && end <= Q_BANDP))
  ) {
    writesKernelField(q.addr + offset);
  }
  if (offset === Q_FIRST || offset === Q_LAST) {
    // Finding a message on the queue is as good a hand-over as getq.
    for (let mp = q.q_first; mp !== null; mp = mp.b_next) {
      emit.Observe({ key: mp.addr });
    }
  }
  return false;
}

watch.access = access;
watch.store = watchStore;
watch.mistyped = (value: unknown, field: string, kind: string): void => {
  enterKernel();
  checkStored(value, field, kind);
  leaveKernel();
};
watch.misaligned = (address: number, name: string): void => {
  if (running.frame === null) return;
  try {
    enterKernel();
    explainBadPointer(address, "reads");
    fault("bad-pointer", `${who()} uses a ${name} at the misaligned address ${hex(address)}`);
  } catch (error) {
    throwToUser(error);
  }
};
