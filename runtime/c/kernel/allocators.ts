/**
 * The vendors' allocators of memory.
 *
 * @module
 */
import { local } from "../../../cpu/state.ts";
import { utility } from "../../ddi/utility.ts";
import { blockAt, contentsOf, POOL_BYTES } from "../../memory/heap.ts";
import { KM_NOSLEEP, KM_SLEEP } from "../../model/constants.ts";
import { Effect } from "../../model/effects.ts";
import { EINVAL } from "../../model/errno.ts";
import { settings } from "../../model/settings.ts";
import type { AddressSpace, Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import { withEffects } from "./streams.ts";
import * as ddi from "../../ddi/mod.ts";
import * as tables from "./tables.ts";

/** Calls a C function from a routine that may not sleep. */
export type CallBack = (pointer: number, ...words: number[]) => number;

const DDI_FAILURE = -1;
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
  destroy: utility("kmem_cache_destroy", (cache: number): void => void tables.destroyTable(cache), {
    effects: Effect.Retires,
  }),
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

/** Memory, object caches and soft state. */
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
  return {
    // AIX's can fail, and neither vendor's free routine is told a size.
    xmalloc(size): number {
      checkProcessLevel("xmalloc");
      return ddi.kmem_alloc(size, KM_NOSLEEP);
    },
    kmalloc: (size, _type, flags) => allocateBsd(size, flags),
    net_malloc: (size, _type, flags) => allocateBsd(size, flags),
    // Tru64's takes a bucket, a type and flags after the size. AIX's takes nothing more, and can fail.
    malloc: (size, _bucket, _type, flags) =>
      allocateBsd(size, settings.platform.name === "tru64" ? flags : KM_NOSLEEP),
    kalloc: (size) => allocateBsd(size, KM_SLEEP),
    kget: (size) => allocateBsd(size, KM_NOSLEEP),
    // An arena of HP-UX's is a cache with no constructor. One of size 0 is for any size.
    kmem_arena_attr_init: (attributes, size) => void space.writing(attributes, size).fill(0),
    kmem_arena_create: (size) => caches.create([size]),
    kmem_arena_destroy: (arena) => caches.destroy(arena),
    kmem_arena_alloc: (arena, flags) => allocateBsd(caches.read(arena)[0], flags),
    kmem_arena_varalloc: (arena, size, flags) => (caches.read(arena), allocateBsd(size, flags)),
    __qsafe_allocation_of: allocationOf,
    kmem_maxavail: () => POOL_BYTES,
    ddi_strdup: duplicate,
    strdup: (string) => duplicate(string, KM_SLEEP),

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

    ddi_soft_state_init(handle, size): number {
      if (handle === 0 || size === 0) return EINVAL;
      space.storePointer(handle, softState.init(size));
      return 0;
    },
    ddi_soft_state_fini(handle): void {
      const set = space.loadPointer(handle);
      if (set !== 0) { for (const state of softState.fini(set)) ddi.kmem_free(state); }
      space.storePointer(handle, 0);
    },
    ddi_soft_state_zalloc(set, item): number {
      if (set === 0) return DDI_FAILURE;
      const state = ddi.kmem_zalloc(softState.size(set), KM_SLEEP);
      if (softState.add(set, item, state)) return 0;
      ddi.kmem_free(state);
      return DDI_FAILURE;
    },
    ddi_get_soft_state: (set, item) => softState.get(set, item),
    ...withEffects(Effect.Frees, {
      ddi_soft_state_free: (set, item) => ddi.kmem_free(softState.remove(set, item) ?? 0),
      xmfree(memory): void {
        checkProcessLevel("xmfree");
        ddi.kmem_free(memory);
      },
      kfree: free,
      net_free: free,
      free,
      kmem_arena_free: free,
      strfree: free,
      kmem_cache_free(cache, object): void {
        const [size, , destruct, argument] = caches.read(cache);
        if (destruct !== 0) callBack(destruct, object, argument);
        ddi.kmem_free(object, size);
      },
    }),
  };
}
