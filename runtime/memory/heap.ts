/**
 * The kernel's heap. Every block has a header that says what it is and whose, and a shadow table
 * finds the header from any address. Freed blocks are held back, so that late use is caught.
 * The heap adds no ordering between the routines that use it.
 *
 * @module
 */
import { flushLog } from "../../cpu/event_log.ts";
import {
  address,
  bool,
  i32,
  type Layout,
  layouts,
  pointer,
  u16,
  u8,
  unwatchedStruct,
  type View,
  type ViewOf,
} from "../../cpu/layout.ts";
import { fillWords, mem, REGIONS } from "../../cpu/memory.ts";
import { control, local } from "../../cpu/state.ts";
import { wakeChannel } from "../../cpu/task.ts";
import { inOrder, loadPointer } from "../../cpu/words.ts";
import { fault } from "../model/complaint.ts";
import { emit } from "../model/events.ts";
import { running } from "../model/frame.ts";
import { Context, Kernel, kernel, Module } from "../model/kernel_structs.ts";
import { DataBlock, Message } from "../model/structs.ts";
import { markSet } from "./unset.ts";

/** What a block holds. */
export enum BlockKind {
  /** A structure of the kernel's own, which no module may touch. */
  Private,
  /** A kernel structure that modules may read. */
  ReadOnly,
  /** A queue pair. */
  Queues,
  /** Global variables. */
  Static,
  /** The rest are drawn from the finite pool. */
  Message,
  /** A data block, followed by its buffer unless esballoc made it. */
  Data,
  /** Memory that a module allocated, or that was allocated for it. */
  Memory,
}

/** The header of a block, which is a whole number of grains. Its contents follow it. */
export const Block = unwatchedStruct("block", {
  /** The bytes that were asked for. */
  size: i32,
  kind: u8,
  sizeClass: u8,
  freed: bool,
  /** It was freed by a close routine, or by the kernel as a queue closed. */
  freedByClose: bool,
  /** The module that holds it; null for the kernel, the stream head or a process. */
  owner: pointer(Module),
  /** The routine that allocated it, and where. */
  routine: i32,
  site: i32,
  /** The routine that last handed it on, cut it from its message or freed it, and where. */
  lastRoutine: i32,
  lastSite: i32,
  /** One more than the index of its layout, or 0. */
  layout: u16,
  /** One more than the index of the C structure that it is known to hold, or 0. */
  struct: u16,
  /** A symbol that names it, or 0. */
  name: i32,
  /** The next block in quarantine or on a free list. */
  next: address,
  /** A stub made it up, and `name` is the stub's. */
  isStub: bool,
  /** It stands for the registers of a device. */
  isDevice: bool,
  /** A stub was given a pointer to it, which the real routine might have kept. */
  givenToStub: bool,
  /** The bytes at its end that the stream head added to a short control part, until one is written. */
  room: u8,
  /** Its owner has sent it off as the `cq_private` of a copy request, and has had no answer. */
  awaitsCopy: bool,
});
export type Block = ViewOf<typeof Block>;

/** The bytes that messages and modules' own allocations can hold between them. */
export const POOL_BYTES: number = 16 << 20;
/** The channel that is woken when pool memory is freed after a request has failed. */
export const POOL_CHANNEL = 2;

const QUARANTINE_BYTES = 2 << 20;
/** The end of the heap is kept for the kernel's own structures. */
const POOL_END = REGIONS.heap.end - (4 << 20);
const GRAIN = 16;
const SMALL_CLASSES = 32;
const B_CONT = Message.offsetOf("b_cont");
const FREE_LISTS = (kernel.addr + Kernel.offsetOf("freeLists")) >> 2;

function classOf(size: number): number {
  if (size <= SMALL_CLASSES * GRAIN) return Math.max(size - 1, 0) >> 4;
  return SMALL_CLASSES + 22 - Math.clz32(size - 1);
}

function spanOf(sizeClass: number): number {
  const capacity = sizeClass < SMALL_CLASSES
    ? (sizeClass + 1) * GRAIN
    : 1024 << (sizeClass - SMALL_CLASSES);
  return Block.size + capacity;
}

function shadowOf(at: number): number {
  return REGIONS.shadow.start + ((at - REGIONS.heap.start) >> 4 << 2);
}

/** The block that was last found. The checks on one access ask for it several times. */
let lastFound: Block = Block.at(REGIONS.heap.start);

/** The block whose header or contents cover an address, if any does. */
export function blockAt(at: number): Block | null {
  if (!(at >= REGIONS.heap.start && at < kernel.heapTop)) return null;
  const header = mem.i32[shadowOf(at) >> 2];
  return header === lastFound.addr ? lastFound : lastFound = Block.at(header);
}

/** The header of the block whose contents start at an address. */
export function headerOf(contents: number): Block {
  return Block.at(contents - Block.size);
}

/** The address of a block's contents. */
export function contentsOf(block: Block): number {
  return block.addr + Block.size;
}

/** Every block, freed ones too, in address order. */
export function* allBlocks(): Generator<Block> {
  for (let at = REGIONS.heap.start; at < kernel.heapTop; at += spanOf(Block.at(at).sizeClass)) {
    yield Block.at(at);
  }
}

/** The bytes of heap that a block of this size takes, header and all. */
export function footprint(size: number): number {
  return spanOf(classOf(size));
}

/** Whether the pool could supply a block of this size now. */
export function poolHasRoom(size: number): boolean {
  if (!(size >= 0 && size <= POOL_BYTES)) return false;
  const sizeClass = classOf(size);
  const span = spanOf(sizeClass);
  return kernel.poolBytes + span <= POOL_BYTES &&
    (kernel.heapTop + span <= POOL_END || mem.i32[FREE_LISTS + sizeClass] !== 0);
}

/**
 * Allocates a block and returns its contents, which are not cleared. Callers that draw on the pool
 * ask {@linkcode poolHasRoom} first.
 */
export function allocate(size: number, kind: BlockKind): number {
  const sizeClass = classOf(size);
  const span = spanOf(sizeClass);
  let at = mem.i32[FREE_LISTS + sizeClass];
  if (at !== 0) mem.i32[FREE_LISTS + sizeClass] = Block.at(at).next;
  else {
    at = kernel.heapTop;
    if (at + span > REGIONS.heap.end) fault("leak", "the kernel has run out of memory");
    kernel.heapTop = at + span;
    fillWords(shadowOf(at), span >> 2, at);
  }
  fillWords(at, Block.size, 0);
  const block = Block.at(at);
  block.size = size;
  block.kind = kind;
  block.sizeClass = sizeClass;
  if (kind === BlockKind.Private) return at + Block.size;
  if (kind >= BlockKind.Message) kernel.poolBytes += span;
  if (kind >= BlockKind.Data) markSet(at + Block.size, size);
  const frame = running.frame;
  if (frame !== null) {
    block.owner = frame.module;
    block.routine = block.lastRoutine = frame.routine.id;
    block.site = block.lastSite = local.site;
  }
  emit.Allocate({ address: at + Block.size, size, blockKind: kind });
  return at + Block.size;
}

/** Allocates a zeroed structure. */
export function create<T extends View>(layout: Layout<T>, kind: BlockKind = BlockKind.Private): T {
  const contents = allocate(layout.size, kind);
  fillWords(contents, layout.size, 0);
  if (kind !== BlockKind.Private) headerOf(contents).layout = layoutNumber(layout);
  return layout.at(contents);
}

/** The number by which shared memory knows a layout. */
export function layoutNumber(layout: Layout<View>): number {
  return layouts.indexOf(layout) + 1;
}

/** Frees the live block whose contents start at an address. */
export function release(contents: number): void {
  const block = headerOf(contents);
  const span = spanOf(block.sizeClass);
  block.freed = true;
  block.next = 0;
  if (block.kind !== BlockKind.Private) {
    block.lastRoutine = running.frame?.routine.id ?? 0;
    block.lastSite = local.site;
    block.freedByClose = running.frame?.context === Context.Close;
    const how = block.kind === BlockKind.Queues ? Dropped.Closed : Dropped.Freed;
    dropPointers(contents, block.size, how);
    if (block.kind === BlockKind.Message) noteCut(contents);
    emit.Free({ address: contents, size: block.size, blockKind: block.kind });
  }
  if (block.kind >= BlockKind.Message) {
    kernel.poolBytes -= span;
    if (kernel.poolWanted) {
      kernel.poolWanted = false;
      wakeChannel(POOL_CHANNEL);
    }
  }
  if (kernel.quarantineLast === 0) kernel.quarantineFirst = block.addr;
  else Block.at(kernel.quarantineLast).next = block.addr;
  kernel.quarantineLast = block.addr;
  kernel.quarantineBytes += span;
  // Checkers name an address by what is there, so they must hear of a block before it is reused.
  if (local.logging && (kernel.freedSinceFlush += span) > QUARANTINE_BYTES / 2) {
    kernel.freedSinceFlush = 0;
    flushLog();
  }
  const limit = local.logging ? QUARANTINE_BYTES : QUARANTINE_BYTES >> 6;
  while (kernel.quarantineBytes > limit && kernel.quarantineFirst !== block.addr) recycleOldest();
}

/** Notes that the running routine is about to cut off what follows a block of a message. */
export function noteCut(message: number): void {
  const rest = blockAt(loadPointer(mem.i32, message + B_CONT));
  if (rest?.kind !== BlockKind.Message || rest.freed) return;
  rest.lastRoutine = running.frame?.routine.id ?? 0;
  rest.lastSite = local.site;
}

/** How a pointer goes away. */
export enum Dropped {
  Overwritten,
  /** The memory that holds it is freed. */
  Freed,
  /** It is left in `q_ptr` as the queue goes. */
  Closed,
  /** The function whose variable it is returns. */
  Returned,
}

/**
 * Logs each pointer to a message or an allocation among some words that are about to go, so that a
 * leak can say where the last one went. It does nothing unless the run is traced.
 */
export function dropPointers(address: number, size: number, how: Dropped): void {
  if (!control.tracing || local.parallel) return;
  for (let at = address + 3 & ~3; at + 4 <= address + size; at += 4) {
    const block = blockAt(inOrder(mem.i32[at >> 2]));
    if (block === null || block.freed) continue;
    if (block.kind !== BlockKind.Message && block.kind !== BlockKind.Memory) continue;
    emit.Drop({ block: contentsOf(block), how });
  }
}

function recycleOldest(): void {
  const block = Block.at(kernel.quarantineFirst);
  kernel.quarantineFirst = block.next;
  kernel.quarantineBytes -= spanOf(block.sizeClass);
  block.next = mem.i32[FREE_LISTS + block.sizeClass];
  mem.i32[FREE_LISTS + block.sizeClass] = block.addr;
}

/** A buffer starts this far into its block, which keeps it aligned for any type. */
export const BUFFER_OFFSET: number = (DataBlock.size + 15) & ~15;

/** Whether the pool could supply a message with a buffer of this size now. */
export function hasRoomFor(size: number): boolean {
  if (size >= 0 && poolHasRoom(BUFFER_OFFSET + size) && poolHasRoom(Message.size)) return true;
  kernel.poolWanted = true;
  return false;
}
