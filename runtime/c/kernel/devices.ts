/**
 * Devices, as each platform reaches them. A register reads as its answer says, and by default as it
 * was last written. Memory for DMA is ordinary memory, which no device changes.
 *
 * @module
 */
import { address, i32, unwatchedStruct } from "../../../cpu/layout.ts";
import { bytesOfInteger } from "../../../cpu/words.ts";
import { utility } from "../../ddi/utility.ts";
import { blockAt, BlockKind, contentsOf, create, headerOf } from "../../memory/heap.ts";
import { allocateForStub } from "../../memory/stub_memory.ts";
import { KM_NOSLEEP, KM_SLEEP } from "../../model/constants.ts";
import { Trait } from "../../model/kernel_structs.ts";
import { raiseInterrupt } from "../../os/interrupt.ts";
import { installed } from "../../streams/switch.ts";
import { type Library, type Routine, variadic } from "../wasm/address_space.ts";
import { servers } from "./callers.ts";
import type { Caller } from "./library.ts";
import * as ddi from "../../ddi/mod.ts";

/** How much of a device is mapped, unless more is asked for. */
const WINDOW_BYTES = 16 * 1024;
const MOST_WINDOW_BYTES = 256 * 1024;
const DDI_FAILURE = -1;
const DDI_DEV_AUTOINCR = 1;
const DDI_DMA_SLEEP = 1;
/** Each width, with the letter that older routines have for it. */
const WIDTHS = [[1, "b"], [2, "w"], [4, "l"], [8, "ll"]] as const;

/** What a ddi_acc_handle_t points to: the memory that goes with it, if that is for DMA. */
const Access = unwatchedStruct("ddi_acc_handle", { memory: address, size: i32 });

const map = utility("ddi_regs_map_setup", (size: number): number => {
  const bytes = Math.min(Math.max(size >>> 0, WINDOW_BYTES), MOST_WINDOW_BYTES);
  const window = allocateForStub("a device", bytes);
  headerOf(window).isDevice = true;
  return window;
});

const newHandle = utility(
  "ddi_regs_map_setup",
  (memory: number = 0, size: number = 0): number =>
    Object.assign(create(Access, BlockKind.ReadOnly), { memory, size }).addr,
);

/** Raises the interrupt of each of the user's drivers. */
function interruptAll(): void {
  for (const driver of installed(true)) if (!(driver.traits & Trait.Stock)) raiseInterrupt(driver);
}

/** The routines that read and write registers, and those that map them. */
export function deviceRoutines({ space, outside: { madeUp }, uses }: Caller): Library {
  const pause = utility("ddi_put", (): void => {});
  const inKernel = utility("ddi_get", (work: () => number): number => work());
  const ask = (name: string, held: number): number => inKernel(() => madeUp.register(name, held));
  /** The window that an address was worked out from. A register may lie beyond its end. */
  const windowOf = (handle: number, at: number): number | undefined => {
    const block = blockAt(at);
    if (block?.isDevice) return contentsOf(block);
    const own = blockAt(handle) && blockAt(Access.at(handle).memory);
    return own?.isDevice ? contentsOf(own) : undefined;
  };
  const isBacked = (window: number, at: number, size: number): boolean =>
    at >= window && at + size <= window + headerOf(window).size;

  function read(handle: number, at: number, size: number): number {
    const window = windowOf(handle, at);
    if (window === undefined) return space.touch(at, size, false), space.peek(at, size);
    return ask(`register ${at - window}`, isBacked(window, at, size) ? space.peek(at, size) : 0);
  }
  function write(handle: number, at: number, size: number, value: number): void {
    const window = windowOf(handle, at);
    if (window === undefined) space.touch(at, size, true);
    else pause();
    if (window === undefined || isBacked(window, at, size)) space.poke(at, size, value);
  }
  const port = (number: number): number => ask(`port ${number >>> 0}`, 0);
  const configuration = (offset: number): number => ask(`configuration register ${offset}`, 0);
  const cut = (value: number, size: number): number =>
    size >= 4 ? value : value & (1 << 8 * size) - 1;

  const library: Library = {};
  for (const [size, letter] of WIDTHS) {
    const bits = 8 * size;
    const wide = (value: number): number | bigint => size === 8 ? BigInt(value) : cut(value, size);
    const get: Routine = (handle, at) => wide(read(handle, at, size));
    const put = variadic(space, (list) => {
      write(
        list.int(),
        list.int(),
        size,
        size === 8 ? Number(BigInt.asIntN(32, list.wide())) : list.int(),
      );
    });
    const repeat = (isPut: boolean): Routine => (handle, host, device, count, flags) => {
      for (let at = 0; at < count * size; at += size) {
        const register = device + (flags === DDI_DEV_AUTOINCR ? at : 0);
        space.touch(host + at, size, !isPut);
        if (isPut) write(handle, register, size, space.peek(host + at, size));
        else space.poke(host + at, size, read(handle, register, size));
      }
    };
    const toResult =
      (value: (...words: number[]) => number, place: number): Routine => (...words) => {
        space.touch(words[place], size, true);
        space.poke(words[place], size, value(...words));
      };
    const each: Library = {
      [`ddi_get${bits} ddi_get${letter} ddi_io_get${bits} ddi_mem_get${bits}`]: get,
      [`ddi_put${bits} ddi_put${letter} ddi_io_put${bits} ddi_mem_put${bits}`]: put,
      [`ddi_rep_get${bits} ddi_rep_get${letter}`]: repeat(false),
      [`ddi_rep_put${bits} ddi_rep_put${letter}`]: repeat(true),
      [`pci_config_get${bits} pci_config_get${letter}`]: (_, offset) => wide(configuration(offset)),
      [`in${letter} READ_BUS_D${bits} READ_IO_D${bits}`]: (number) => wide(port(number)),
      [`pci_read_cfg_uint${bits}_isc`]: toResult((_, offset) => configuration(offset), 2),
      [`READ_REG_UINT${bits}_ISC wsio_read_reg${bits}`]: (_, at, ...rest) =>
        toResult(() => read(0, at, size), 0)(rest[0]),
      [`WRITE_REG_UINT${bits}_ISC`]: (_, at, value) => write(0, at, size, value),
      [
        `pci_config_put${bits} pci_config_put${letter} pci_write_cfg_uint${bits}_isc ` +
        `out${letter} WRITE_BUS_D${bits} WRITE_IO_D${bits}`
      ]: () => pause(),
    };
    for (const [names, routine] of Object.entries(each)) {
      for (const name of names.split(" ")) library[name] = routine;
    }
  }
  const unmap: Routine = (handle) => space.storePointer(handle, 0);
  Object.assign(
    library,
    {
      ddi_regs_map_setup: variadic(space, (list) => {
        const [, , result] = [list.int(), list.int(), list.int()];
        const [, size] = [list.wide(), list.wide()];
        const [, handle, window] = [list.int(), list.int(), map(Number(size))];
        space.storePointer(result, window);
        space.storePointer(handle, newHandle(window));
      }),
      ddi_regs_map_free: unmap,
      ddi_map_regs: (_node, _number, result, _offset, size) =>
        space.storePointer(result, map(size)),
      ddi_unmap_regs: () => 0,
      pci_config_setup: (_node, handle) => space.storePointer(handle, newHandle()),
      pci_config_teardown: unmap,
      // AIX, HP-UX and Tru64.
      io_att: () => map(0),
      iomem_att: () => map(0),
      io_det: () => pause(),
      iomem_det: () => pause(),
      map_mem_to_host: (_isc, _physical, size) => map(size),
      unmap_mem_from_host: () => 0,
      read_io_port: (number, size) => cut(port(number), size),
      write_io_port: () => pause(),
    } satisfies Library,
  );
  if (Object.keys(library).some(uses.routine)) servers.set("interrupt", interruptAll);
  return { ...library, ...dmaRoutines(space) };
}

function dmaRoutines(space: Caller["space"]): Library {
  const flagOf = (callback: number): number => callback === DDI_DMA_SLEEP ? KM_SLEEP : KM_NOSLEEP;
  return {
    ddi_dma_alloc_handle(_node, _attributes, callback, _argument, result): number {
      const handle = ddi.kmem_zalloc(Access.size, flagOf(callback));
      space.storePointer(result, handle);
      return handle === 0 ? DDI_FAILURE : 0;
    },
    ddi_dma_free_handle: (
      handle,
    ) => (ddi.kmem_free(space.loadPointer(handle)), space.storePointer(handle, 0)),
    ddi_dma_mem_alloc: variadic(space, (list) => {
      const [, size, , , callback, , result, length, handle] = Array.from(
        { length: 9 },
        () => list.int(),
      );
      const memory = ddi.kmem_zalloc(size, flagOf(callback));
      if (memory === 0) return DDI_FAILURE;
      space.storePointer(result, memory);
      space.storeLong(length, size);
      space.storePointer(handle, newHandle(memory, size));
    }),
    ddi_dma_mem_free(handle): void {
      ddi.kmem_free(Access.at(space.loadPointer(handle)).memory);
      space.storePointer(handle, 0);
    },
    ddi_dma_addr_bind_handle: variadic(space, (list) => {
      const [, , memory, size, , , , cookie, count] = Array.from({ length: 9 }, () => list.int());
      // A device sees memory at the kernel's own addresses, in one piece.
      space.writing(cookie, 8).set(bytesOfInteger(memory, 8));
      space.storeLong(cookie + 8, size);
      space.store(count, 1);
    }),
    ddi_dma_unbind_handle: () => 0,
    ddi_dma_sync: () => 0,
  };
}
