/**
 * The vendors' allocators of memory and of numbers.
 *
 * @module
 */
import { local } from "../../../cpu/state.ts";
import { utility } from "../../ddi/utility.ts";
import { blockAt, contentsOf, POOL_BYTES } from "../../memory/heap.ts";
import { fault } from "../../model/complaint.ts";
import { KM_NOSLEEP, KM_SLEEP } from "../../model/constants.ts";
import { EINVAL } from "../../model/errno.ts";
import { running, who } from "../../model/frame.ts";
import { settings } from "../../model/settings.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import * as ddi from "../../ddi/mod.ts";
import * as tables from "./tables.ts";

/** Calls a C function from a routine that may not sleep. */
export type CallBack = (pointer: number, ...words: number[]) => number;

const DDI_FAILURE = -1;
const VMEM_ALLOC = 1;
const VMEM_FREE = 2;
/** The flag of the BSD allocator that asks for zeroed memory. */
const M_ZERO = 0x100;

const softState = {
  init: utility("ddi_soft_state_init", tables.createTable),
  size: utility("ddi_soft_state_zalloc", (set: number): number => tables.headerAt(set).value),
  get: utility("ddi_get_soft_state", tables.lookUp),
  add: utility("ddi_soft_state_zalloc", (set: number, item: number, state: number): boolean => {
    if (item < 0 || tables.lookUp(set, item) !== undefined) return false;
    tables.insert(set, item, state);
    return true;
  }),
  remove: utility("ddi_soft_state_free", tables.remove),
  fini: utility("ddi_soft_state_fini", tables.destroyTable),
};

// An arena is a table of spans, whose header leads to a table of what has been allocated from them.
const allocatedIn = (arena: number): number => tables.headerAt(arena).value;

/** A run of numbers. */
interface Segment {
  readonly start: number;
  readonly size: number;
}

/** Where vmem_xalloc may put a segment. */
interface Bounds {
  readonly alignment: number;
  readonly phase: number;
  readonly low: number;
  readonly high: number;
}

function segmentsOf(table: number): Segment[] {
  return tables.entries(table).map(({ key, value }) => ({ start: key >>> 0, size: value >>> 0 }))
    .sort((a, b) => a.start - b.start);
}

/** The free segments of an arena, lowest first. */
function gapsIn(arena: number): Segment[] {
  const taken = segmentsOf(allocatedIn(arena));
  return segmentsOf(arena).flatMap((span) => {
    const end = span.start + span.size;
    const inside = taken.filter(({ start }) => start >= span.start && start < end);
    const starts = [span.start, ...inside.map(({ start, size }) => start + size)];
    return starts.map((start, index) => ({ start, size: (inside[index]?.start ?? end) - start }));
  }).filter(({ size }) => size > 0);
}

const arenas = {
  create: utility("vmem_create", (base: number, size: number): number => {
    const arena = tables.createTable(tables.createTable());
    if (size !== 0) tables.insert(arena, base, size);
    return arena;
  }),
  destroy: utility("vmem_destroy", (arena: number): void => {
    tables.destroyTable(allocatedIn(arena));
    tables.destroyTable(arena);
  }),
  add: utility("vmem_add", tables.insert),
  allocate: utility("vmem_alloc", (arena: number, size: number, bounds?: Bounds) => {
    const { alignment = 1, phase = 0, low = 0, high = Infinity } = bounds ?? {};
    for (const gap of gapsIn(arena)) {
      const start = Math.ceil((Math.max(gap.start, low) - phase) / alignment) * alignment + phase;
      if (start + size > Math.min(gap.start + gap.size, high)) continue;
      tables.insert(allocatedIn(arena), start, size);
      return start;
    }
    return undefined;
  }),
  segments: utility("vmem_walk", (arena: number, kinds: number): Segment[] =>
    [
      ...kinds & VMEM_ALLOC ? segmentsOf(allocatedIn(arena)) : [],
      ...kinds & VMEM_FREE ? gapsIn(arena) : [],
    ].sort((a, b) => a.start - b.start)),
  spans: utility("vmem_contains", segmentsOf),
  free: utility("vmem_free", (arena: number, start: number): void => {
    if (tables.remove(allocatedIn(arena), start | 0) !== undefined) return;
    fault("use-after-free", `${who()} gives ${running.utility}() ${start}, which is not allocated`);
  }),
};

/** A cache's table holds the arguments that it was made with, by position. */
const caches = {
  create: utility("kmem_cache_create", (words: number[]): number => {
    const cache = tables.createTable();
    words.forEach((word, index) => tables.insert(cache, index, word));
    return cache;
  }),
  read: utility(
    "kmem_cache_alloc",
    (cache: number): number[] => tables.entries(cache).map(({ value }) => value).reverse(),
  ),
  destroy: utility("kmem_cache_destroy", (cache: number): void => void tables.destroyTable(cache)),
};

/** The start of the allocation that a pointer leads into. BSD finds it by rounding down. */
function allocationOf(pointer: number): number {
  const block = blockAt(pointer);
  return block === null ? pointer : contentsOf(block);
}

/** AIX's allocator may take a page fault, so it is only for a process with interrupts open. */
function checkProcessLevel(name: string): void {
  if (local.cpu.spl === 0) return;
  stop(
    "illegal-sleep",
    `calls ${name}(), which may sleep, at interrupt level ${local.cpu.spl}`,
    "call it from open or close with interrupts open, or keep the data in a block from allocb",
  );
}

/** Memory, object caches, soft state and number spaces. */
export function allocatorRoutines(space: AddressSpace, callBack: CallBack): Library {
  function duplicate(string: number, flag: number): number {
    const bytes = space.string(string).slice();
    const copy = ddi.kmem_alloc(bytes.length + 1, flag);
    if (copy !== 0) space.storeString(copy, bytes);
    return copy;
  }
  const allocateBsd = (size: number, flags: number): number =>
    (flags & M_ZERO ? ddi.kmem_zalloc : ddi.kmem_alloc)(size, flags & KM_NOSLEEP);
  const free = (memory: number): void => ddi.kmem_free(memory);
  const allocateId = (ids: number): number => arenas.allocate(ids, 1) ?? -1;
  return {
    // AIX's can fail, and neither vendor's free routine is told a size.
    xmalloc(size): number {
      checkProcessLevel("xmalloc");
      return ddi.kmem_alloc(size, KM_NOSLEEP);
    },
    xmfree(memory): void {
      checkProcessLevel("xmfree");
      ddi.kmem_free(memory);
    },
    kmalloc: (size, _type, flags) => allocateBsd(size, flags),
    kfree: free,
    net_malloc: (size, _type, flags) => allocateBsd(size, flags),
    net_free: free,
    // Tru64's takes a bucket, a type and flags after the size. AIX's takes nothing more, and can fail.
    malloc: (size, _bucket, _type, flags) =>
      allocateBsd(size, settings.platform.name === "tru64" ? flags : KM_NOSLEEP),
    free,
    kalloc: (size) => allocateBsd(size, KM_SLEEP),
    kget: (size) => allocateBsd(size, KM_NOSLEEP),
    // An arena of HP-UX's is a cache with no constructor. One of size 0 is for any size.
    kmem_arena_attr_init: (attributes, size) => void space.writing(attributes, size).fill(0),
    kmem_arena_create: (size) => caches.create([size]),
    kmem_arena_destroy: (arena) => caches.destroy(arena),
    kmem_arena_alloc: (arena, flags) => allocateBsd(caches.read(arena)[0], flags),
    kmem_arena_varalloc: (arena, size, flags) => (caches.read(arena), allocateBsd(size, flags)),
    kmem_arena_free: free,
    __qsafe_allocation_of: (pointer) => allocationOf(pointer),
    kmem_maxavail: () => POOL_BYTES,
    ddi_strdup: duplicate,
    strdup: (string) => duplicate(string, KM_SLEEP),
    strfree: free,

    kmem_cache_create: (_name, size, _align, construct, destruct, _reclaim, argument) =>
      caches.create([size, construct, destruct, argument]),
    kmem_cache_destroy: (cache) => caches.destroy(cache),
    kmem_cache_alloc(cache, flag): number {
      const [size, construct, , argument] = caches.read(cache);
      const object = ddi.kmem_alloc(size, flag);
      if (object === 0 || construct === 0 || callBack(construct, object, argument, flag) === 0) {
        return object;
      }
      ddi.kmem_free(object);
      return 0;
    },
    kmem_cache_free(cache, object): void {
      const [size, , destruct, argument] = caches.read(cache);
      if (destruct !== 0) callBack(destruct, object, argument);
      ddi.kmem_free(object, size);
    },

    ddi_soft_state_init(handle, size): number {
      if (handle === 0 || size === 0) return EINVAL;
      space.store(handle, softState.init(size));
      return 0;
    },
    ddi_soft_state_fini(handle): void {
      const set = space.load(handle);
      if (set !== 0) { for (const state of softState.fini(set)) ddi.kmem_free(state); }
      space.store(handle, 0);
    },
    ddi_soft_state_zalloc(set, item): number {
      if (set === 0) return DDI_FAILURE;
      const state = ddi.kmem_zalloc(softState.size(set), KM_SLEEP);
      if (softState.add(set, item, state)) return 0;
      ddi.kmem_free(state);
      return DDI_FAILURE;
    },
    ddi_get_soft_state: (set, item) => softState.get(set, item),
    ddi_soft_state_free: (set, item) => ddi.kmem_free(softState.remove(set, item) ?? 0),

    vmem_create: (_name, base, size) => arenas.create(base, size),
    vmem_destroy: (arena) => arenas.destroy(arena),
    vmem_add: (arena, base, size) => (arenas.add(arena, base, size), base),
    vmem_alloc: (arena, size) => arenas.allocate(arena, size),
    vmem_free: (arena, start) => arenas.free(arena, start),
    vmem_xalloc: (arena, size, alignment, phase, _noCross, low, high) =>
      arenas.allocate(arena, size, {
        alignment: alignment || 1,
        phase,
        low: low >>> 0,
        high: high >>> 0 || Infinity,
      }),
    vmem_xfree: (arena, start) => arenas.free(arena, start),
    vmem_size: (arena, kinds) =>
      arenas.segments(arena, kinds).reduce((sum, { size }) => sum + size, 0),
    vmem_contains: (arena, first, count) =>
      arenas.spans(arena).some(({ start, size }) =>
        first >>> 0 >= start && (first >>> 0) + count <= start + size
      ),
    vmem_walk(arena, kinds, visit, argument): void {
      for (const { start, size } of arenas.segments(arena, kinds)) {
        callBack(visit, argument, start, size);
      }
    },
    id_space_create: (_name, low, high) => arenas.create(low, high - low),
    id_space_destroy: (ids) => arenas.destroy(ids),
    id_alloc: allocateId,
    id_alloc_nosleep: allocateId,
    id_allocff: allocateId,
    id_allocff_nosleep: allocateId,
    id_free: (ids, id) => arenas.free(ids, id),
  };
}
