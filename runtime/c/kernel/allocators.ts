/**
 * The vendors' allocators of memory and of numbers.
 *
 * @module
 */
import { local } from "../../../cpu/state.ts";
import { utility } from "../../ddi/utility.ts";
import { POOL_BYTES } from "../../memory/heap.ts";
import { fault } from "../../model/complaint.ts";
import { KM_NOSLEEP, KM_SLEEP } from "../../model/constants.ts";
import { EINVAL } from "../../model/errno.ts";
import { running, who } from "../../model/frame.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import * as ddi from "../../ddi/mod.ts";
import * as tables from "./tables.ts";

/** Calls a C function from a routine that may not sleep. */
export type CallBack = (pointer: number, ...words: number[]) => number;

const DDI_FAILURE = -1;
const VMEM_ALLOC = 1;
const VMEM_FREE = 2;
const KSTAT_TYPE_NAMED = 1;
const KSTAT_FLAG_VIRTUAL = 1;
const KSTAT_BYTES = 32;
const KSTAT_NAME_BYTES = 31;
const KSTAT_NAMED_BYTES = 48;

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

function total(table: number): number {
  return tables.entries(table).reduce((sum, { value }) => sum + value, 0);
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
  allocate: utility("vmem_alloc", (arena: number, size: number): number | undefined => {
    const taken = tables.entries(allocatedIn(arena)).sort((a, b) => a.key - b.key);
    for (const span of tables.entries(arena).reverse()) {
      let start = span.key;
      for (const { key, value } of taken) {
        if (key < start + size && key + value > start) start = key + value;
      }
      if (start + size > span.key + (span.value >>> 0)) continue;
      tables.insert(allocatedIn(arena), start, size);
      return start;
    }
    return undefined;
  }),
  free: utility("vmem_free", (arena: number, start: number): void => {
    if (tables.remove(allocatedIn(arena), start) !== undefined) return;
    fault("use-after-free", `${who()} gives ${running.utility}() ${start}, which is not allocated`);
  }),
  size: utility("vmem_size", (arena: number, kinds: number): number => {
    const used = total(allocatedIn(arena));
    return (kinds & VMEM_ALLOC ? used : 0) + (kinds & VMEM_FREE ? total(arena) - used : 0);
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

/** AIX's allocator may take a page fault, so it is only for a process with interrupts open. */
function checkProcessLevel(name: string): void {
  if (local.cpu.spl === 0) return;
  stop(
    "illegal-sleep",
    `calls ${name}(), which may sleep, at interrupt level ${local.cpu.spl}`,
    "call it from open or close with interrupts open, or keep the data in a block from allocb",
  );
}

/** Memory, object caches, soft state, number spaces and statistics. */
export function allocatorRoutines(space: AddressSpace, callBack: CallBack): Library {
  function duplicate(string: number, flag: number): number {
    const bytes = space.string(string).slice();
    const copy = ddi.kmem_alloc(bytes.length + 1, flag);
    if (copy !== 0) space.storeString(copy, bytes);
    return copy;
  }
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
    kmalloc: (size, _type, flags) => ddi.kmem_alloc(size, flags),
    kfree: (memory) => ddi.kmem_free(memory),
    kmem_maxavail: () => POOL_BYTES,
    ddi_strdup: duplicate,
    strdup: (string) => duplicate(string, KM_SLEEP),
    strfree: (string) => ddi.kmem_free(string),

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
    vmem_size: (arena, kinds) => arenas.size(arena, kinds),
    id_space_create: (_name, low, high) => arenas.create(low, high - low),
    id_space_destroy: (ids) => arenas.destroy(ids),
    id_alloc: allocateId,
    id_alloc_nosleep: allocateId,
    id_allocff: allocateId,
    id_allocff_nosleep: allocateId,
    id_free: (ids, id) => arenas.free(ids, id),

    kstat_create(_module, _instance, _name, _class, type, count, flags): number {
      const bytes = type === KSTAT_TYPE_NAMED ? count * KSTAT_NAMED_BYTES : count;
      const isVirtual = (flags & KSTAT_FLAG_VIRTUAL) !== 0;
      const kstat = ddi.kmem_zalloc(KSTAT_BYTES + (isVirtual ? 0 : bytes), KM_NOSLEEP);
      if (kstat !== 0) {
        space.i32.set([isVirtual ? 0 : kstat + KSTAT_BYTES, count, bytes], kstat >> 2);
      }
      return kstat;
    },
    kstat_named_init(named, name, type): void {
      space.storeString(named, space.string(name, KSTAT_NAME_BYTES - 1));
      space.writing(named + KSTAT_NAME_BYTES, 1)[0] = type;
    },
    kstat_install: (kstat) => space.touch(kstat, KSTAT_BYTES, false),
    kstat_delete: (kstat) => ddi.kmem_free(kstat),
  };
}
