/**
 * Checks on the pointers that a module uses or hands to the kernel. Once they pass, kernel code can
 * follow those pointers without further care.
 *
 * @module
 */
import { hex, REGIONS } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import { WORD_BYTES } from "../../cpu/words.ts";
import { type Block, blockAt, BlockKind, contentsOf } from "../memory/heap.ts";
import { complain, type Details, fault, warn } from "../model/complaint.ts";
import { LockKind, RoutineFlag } from "../model/events.ts";
import { contextName, isCallback, running, who } from "../model/frame.ts";
import { listFrom } from "../model/head_structs.ts";
import { Context, holds, kernel, type Module, Phase, Trait } from "../model/kernel_structs.ts";
import { type AnyFunction, findRoutine, type Routine, routineName } from "../model/routine.ts";
import { DataBlock, Message, Queue } from "../model/structs.ts";
import { explainBadPointer } from "./bad_pointers.ts";
import { findHold } from "./context_rules.ts";
import { blockName, moduleName, placeName, queueName } from "./describe.ts";

const LONGEST_CHAIN = 100_000;
const BUFFER_GRAIN = 8;

/** Whether an address is on one of the stacks of compiled code, which nobody watches. */
export function isOnStack(address: number): boolean {
  return address >= REGIONS.stacks.start && address < REGIONS.stacks.end;
}

/** Stops the run for the use of a freed block. `deed` is such as "reads unit.tail". */
export function usedAfterFree(block: Block, deed: string): never {
  const { context, callout } = running.frame ?? {};
  const related: [number, string][] = [[block.lastSite, "freed here"]];
  if (callout && context && isCallback(context) && block.freedByClose) {
    const what = block.kind === BlockKind.Queues ? "its queue was closed" : "close freed it";
    fault("callout-after-close", `${who()}, a ${contextName(context)}, ${deed} after ${what}`, {
      related: [[callout.site, "armed here"], ...related],
      notes: [
        callout.orphaned
          ? "The callback was still pending when close returned, and close cancels nothing by itself."
          : "The callback had already started, and close did not wait for it to finish.",
      ],
      help: callout.orphaned
        ? "cancel it in close before freeing anything: never overwrite a live id, and let nothing arm it again once close has begun"
        : "make close wait for the callback, or run the callback inside the perimeter",
      key: "late",
      block: contentsOf(block),
    });
  }
  const freeing = block.kind === BlockKind.Queues
    ? "the queue was closed"
    : `${
      findRoutine(block.lastRoutine) ? routineName(block.lastRoutine) : "the stream head"
    } freed it`;
  fault("use-after-free", `${who()} ${deed} after ${freeing}`, {
    related: [...related, [block.site, "allocated here"]],
    help: context === Context.Free
      ? "a free routine can run after close: let it use only what lasts as long as the buffer"
      : "clear every pointer to it when it is freed or handed on",
    key: deed,
    block: contentsOf(block),
  });
}

function aboutNull(): Details {
  return {
    related: [[running.frame?.refusedSite ?? 0, "this allocation failed"]],
    help:
      "test the pointer first: an allocation can fail, a message can have no b_cont, and a failed M_IOCDATA has none",
  };
}

/**
 * Every real allocb rounds a size up, so a write that ends within that slack breaks only the manual's
 * letter. It is warned of, and the buffer grows to cover it. A long in the room of an int is not let
 * off: the message carries only half of it.
 */
function fitsSlack(block: Block, start: number, end: number, verb: string): boolean {
  if (end - start === WORD_BYTES && WORD_BYTES === 8 && end - block.size === 4) return false;
  const size = Math.ceil(block.size / BUFFER_GRAIN) * BUFFER_GRAIN;
  if (verb !== "writes" || block.kind !== BlockKind.Data || block.freed || end > size) return false;
  const data = DataBlock.at(contentsOf(block));
  warn("bad-pointer", `${who()} writes past the end of a buffer of size ${data.db_size}`, {
    related: [[block.site, "allocated here"]],
    notes: [
      `It works only because allocb rounds sizes up to a multiple of ${BUFFER_GRAIN}, or more.`,
    ],
    help: "ask allocb for all that is written",
  });
  data.db_lim += size - block.size;
  block.size = size;
  return true;
}

/** Stops the run unless `size` bytes at an address lie within one live block that modules may see. */
export function checkRange(address: number, size: number, verb: string): Block {
  const block = blockAt(address);
  if (block === null || block.kind === BlockKind.Private) {
    explainBadPointer(address, verb);
    const isNull = address >= 0 && address < REGIONS.control.start;
    const through = isNull ? "a NULL pointer" : `the wild pointer ${hex(address)}`;
    const message = `${who()} ${verb} through ${through}`;
    // Baselines know the finding by the uncorrected words.
    const key = message.replace(/\b\d\w*/g, "#");
    fault("bad-pointer", message.replace(" on through ", " on "), {
      ...isNull && aboutNull(),
      key,
    });
  }
  const offset = address - contentsOf(block);
  if (
    offset < 0 || (offset + size > block.size && !fitsSlack(block, offset, offset + size, verb))
  ) {
    explainBadPointer(address, verb);
    fault("bad-pointer", `${who()} ${verb} ${size} byte${size === 1 ? "" : "s"} out of bounds`, {
      notes: offset < 0 ? [] : [`That is past the end of ${blockName(block)}.`],
      related: offset < 0 ? [] : [[block.site, "allocated here"]],
    });
  }
  if (block.freed) usedAfterFree(block, `${verb} ${placeName(address, local.site)}`);
  return block;
}

/**
 * Whether the running task holds a QLOCK, the kernel's own lock inside a queue. That keeps the queue
 * still on Solaris. The kernel here takes no such lock, so its holder is not preempted instead.
 */
export function holdsQueueLock(): boolean {
  return holds[local.index].count > 0 &&
    findHold(({ lock }) => blockAt(lock)?.kind === BlockKind.Queues) !== undefined;
}

/**
 * Whether two of the user's modules share no stream, as with the two drivers of a pty. A message gets
 * from one to the other only through state that they share, which the race detector watches.
 */
function arePartners(one: Module | null, other: Module | null): boolean {
  if (one === null || other === null || (one.traits | other.traits) & Trait.Stock) return false;
  const all = listFrom(kernel.instances);
  const streams = all.filter(({ module }) => module === one).map(({ stream }) => stream);
  return !all.some(({ module, stream }) => module === other && streams.includes(stream));
}

/** Complains if a block has been handed to another module. The run goes on only after a read. */
export function checkOwner(block: Block, deed: () => string, isRead: boolean = false): void {
  const user = running.frame?.module ?? null;
  if (block.owner === user || arePartners(block.owner, user)) return;
  // Whoever has frozen a stream may walk and edit any of its queues, the stream head's included.
  if (findHold(({ kind }) => kind === LockKind.Freeze)) return;
  if (isRead && holdsQueueLock()) return;
  (isRead ? complain : fault)(
    "message-ownership",
    `${who()} ${deed()}, but ${moduleName(block.owner)} has that message`,
    {
      related: [[block.lastSite, "last handed on here"]],
      notes: [
        "Once a message has been handed on, its new owner may change or free it at any time.",
      ],
      help: "finish with the message before handing it on, and keep no pointer to it",
      key: deed(),
    },
  );
}

function passes(what: string): string {
  return `passes ${what} to ${running.utility}()`;
}

function checkPointer(view: { addr: number } | null, kind: BlockKind, what: string): Block {
  if (view === null || view === undefined) {
    explainBadPointer(0, "passes");
    fault("bad-pointer", `${who()} ${passes(`NULL for ${what}`)}`, aboutNull());
  }
  const block = blockAt(view.addr);
  const offset = block === null ? -1 : view.addr - contentsOf(block);
  if (
    block?.kind !== kind || (offset !== 0 && !(kind === BlockKind.Queues && offset === Queue.size))
  ) {
    explainBadPointer(view.addr, "passes");
    fault("bad-pointer", `${who()} ${passes(`something that is not ${what}`)}`);
  }
  if (block.freed) usedAfterFree(block, passes(what));
  return block;
}

/**
 * Whether an address is in a neighbour's queue that has closed since the running routine began. The
 * routine may have read `q_next` before that, and real kernels keep such a pointer good until it
 * returns. Here the queue is still in quarantine, and messages bypass it.
 */
export function lingers(address: number): boolean {
  const block = blockAt(address);
  const frame = running.frame;
  if (block?.kind !== BlockKind.Queues || !frame?.queue) return false;
  const { phase, stream, closedAt } = Queue.at(contentsOf(block)).instance;
  if (phase !== Phase.Closed || frame.began > closedAt) return false;
  const own = frame.queue.instance;
  const isInside = frame.callout === null || (frame.flags & RoutineFlag.Protected) !== 0 ||
    (frame.module!.traits & Trait.Emulated) !== 0;
  return isInside && own.phase !== Phase.Closed &&
    (own.stream === stream || stream.driver === null);
}

/** Stops the run unless `q` is a live queue. */
export function checkQueue(q: Queue | null): asserts q is Queue {
  if (Queue.is(q) && blockAt(q.addr)?.freed && lingers(q.addr)) return;
  const block = checkPointer(q, BlockKind.Queues, "a queue");
  if (!Queue.is(q)) fault("bad-pointer", `${who()} ${passes("something that is not a queue")}`);
  if (q.instance.phase === Phase.Closed && !lingers(q.addr)) {
    usedAfterFree(block, passes("a queue"));
  }
}

/** Stops the run unless `bp` is one live, well-formed block of the caller's. */
export function checkBlock(bp: Message | null, isRead: boolean = false): asserts bp is Message {
  const block = checkPointer(bp, BlockKind.Message, "a message");
  if (!Message.is(bp)) {
    fault("bad-pointer", `${who()} ${passes("something that is not a message")}`);
  }
  if (block.owner !== running.frame?.module) checkOwner(block, () => passes("a message"), isRead);
  checkPointer(bp.b_datap, BlockKind.Data, "a message's data block");
}

/** Checks each block of a message. `isRead` says that the utility only looks at it. */
export function checkMessage(mp: Message | null, isRead: boolean = false): asserts mp is Message {
  checkBlock(mp, isRead);
  let length = 0;
  for (let bp = mp.b_cont; bp !== null; bp = bp.b_cont) {
    checkBlock(bp, isRead);
    if (++length > LONGEST_CHAIN) {
      fault("bad-pointer", `${who()} ${passes("a message whose b_cont chain loops")}`);
    }
  }
}

function isWithinBuffer(bp: Message, { db_base, db_lim }: DataBlock): boolean {
  return db_base <= bp.b_rptr && bp.b_rptr <= bp.b_wptr && bp.b_wptr <= db_lim;
}

/** Checks a message whose bytes the kernel, or another module, is going to read. */
export function checkContents(mp: Message | null): asserts mp is Message {
  checkMessage(mp);
  for (let bp: Message | null = mp; bp !== null; bp = bp.b_cont) {
    if (isWithinBuffer(bp, bp.b_datap)) continue;
    fault("bad-pointer", `${who()} ${passes("a block whose pointers are outside its buffer")}`, {
      help: "keep db_base <= b_rptr <= b_wptr <= db_lim",
    });
  }
}

/** Stops the run if a message is on a queue. */
export function checkUnqueued(mp: Message): void {
  if (mp.queue === null) return;
  fault("message-ownership", `${who()} ${passes(`a message that is on ${queueName(mp.queue)}`)}`, {
    help: "take it off with getq or rmvq first, and keep no pointer to a message once it is queued",
  });
}

/** Checks a message that is about to be sent or queued. */
export function checkSendable(mp: Message | null): asserts mp is Message {
  checkContents(mp);
  checkUnqueued(mp);
  if (mp.b_next === null) return;
  complain("message-ownership", `${who()} ${passes("a message that is still linked by b_next")}`, {
    help: "clear b_next when taking a message off a private list",
  });
  mp.b_next = null;
}

/** The routine that a module has named as a callback. */
export function checkCallback(func: number | AnyFunction): Routine {
  const routine = findRoutine(func);
  if (routine !== undefined) return routine;
  if (typeof func !== "function") {
    fault("bad-pointer", `${who()} ${passes("something that is not a function")}`);
  }
  const name = func.name === "" ? "a closure" : `${func.name}()`;
  fault("unshared-state", `${who()} ${passes(name)}, which other CPUs cannot call`, {
    notes: [
      "Each CPU has its own copy of the file, and knows only the functions that a module lists.",
    ],
    help:
      "list the function in the module's `callbacks`; if it is a closure, move it to the top of " +
      "the file and pass its data as the argument",
  });
}
