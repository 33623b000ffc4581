/**
 * Solaris's allocators of numbers, which drivers use for minors.
 *
 * @module
 */
import { TaskState } from "../../../cpu/state.ts";
import { symbolText } from "../../../cpu/symbols.ts";
import { wakeChannel } from "../../../cpu/task.ts";
import { sleepingUtility, utility } from "../../ddi/utility.ts";
import { checkMaySleep } from "../../guards/context_rules.ts";
import { fault } from "../../model/complaint.ts";
import { Effect } from "../../model/effects.ts";
import { running, who } from "../../model/frame.ts";
import type { Process } from "../../model/kernel_structs.ts";
import type { Wake } from "../../os/process.ts";
import type { Sleep } from "../../os/sleep.ts";
import { andThen } from "./kernel_memory.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import type { Caller } from "./library.ts";
import * as tables from "./tables.ts";

const VM_SLEEP = 0;
const VM_NOSLEEP = 1;
const VMEM_ALLOC = 1;
const VMEM_FREE = 2;
const FULL = "a number to be freed";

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

/** The lowest place where a segment fits. */
function findRoom(arena: number, size: number, bounds?: Bounds): number | undefined {
  const { alignment = 1, phase = 0, low = 0, high = Infinity } = bounds ?? {};
  for (const gap of gapsIn(arena)) {
    const start = Math.ceil((Math.max(gap.start, low) - phase) / alignment) * alignment + phase;
    if (start + size <= Math.min(gap.start + gap.size, high)) return start;
  }
  return undefined;
}

/** Whether a process is asleep because an arena is full. */
export function waitsForNumber({ task }: Process): boolean {
  return task?.state === TaskState.Asleep && symbolText(task.reason) === FULL;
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
  }, { effects: Effect.Retires }),
  add: utility("vmem_add", (arena: number, base: number, size: number): void => {
    tables.insert(arena, base, size);
    wakeChannel(arena);
  }),
  allocate: sleepingUtility(
    "vmem_alloc",
    (arena: number, size: number, flags: number, bounds?: Bounds): Sleep | undefined => {
      if (flags & VM_NOSLEEP) return undefined;
      const again = (): boolean => findRoom(arena, size, bounds) === undefined;
      return again() ? { channel: arena, reason: FULL, again } : void checkMaySleep();
    },
    (_outcome: Wake, arena: number, size: number, _flags: number, bounds?: Bounds) => {
      const start = findRoom(arena, size, bounds);
      if (start !== undefined) tables.insert(allocatedIn(arena), start, size);
      return start;
    },
  ),
  segments: utility("vmem_walk", (arena: number, kinds: number): Segment[] =>
    [
      ...kinds & VMEM_ALLOC ? segmentsOf(allocatedIn(arena)) : [],
      ...kinds & VMEM_FREE ? gapsIn(arena) : [],
    ].sort((a, b) => a.start - b.start)),
  spans: utility("vmem_contains", segmentsOf),
  free: utility("vmem_free", (arena: number, start: number): void => {
    if (tables.remove(allocatedIn(arena), start | 0) !== undefined) return wakeChannel(arena);
    fault("use-after-free", `${who()} gives ${running.utility}() ${start}, which is not allocated`);
  }),
};

/** The routines of <sys/vmem.h> and <sys/id_space.h>. */
export function vmemRoutines({ callBack }: Caller): Library {
  const allocateId = (flags: number): Routine => (ids) =>
    andThen(arenas.allocate(ids, 1, flags), (id) => id ?? -1);
  return {
    vmem_create: (_name, base, size) => arenas.create(base, size),
    vmem_destroy: (arena) => arenas.destroy(arena),
    vmem_add: (arena, base, size) => (arenas.add(arena, base, size), base),
    vmem_alloc: (arena, size, flags) => arenas.allocate(arena, size, flags),
    vmem_free: (arena, start) => arenas.free(arena, start),
    vmem_xalloc: (arena, size, alignment, phase, _noCross, low, high, flags) =>
      arenas.allocate(arena, size, flags, {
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
    id_alloc: allocateId(VM_SLEEP),
    id_alloc_nosleep: allocateId(VM_NOSLEEP),
    id_allocff: allocateId(VM_SLEEP),
    id_allocff_nosleep: allocateId(VM_NOSLEEP),
    id_free: (ids, id) => arenas.free(ids, id),
  };
}
