import { hex } from "../../../cpu/memory.ts";
import { POINTERS, WORD_BYTES } from "../../../cpu/words.ts";
import { AddressSpace } from "../wasm/address_space.ts";
import type { CImage } from "../wasm/image.ts";
import type { Stack } from "../wasm/loaded_image.ts";
import { stop } from "../wasm/stop.ts";

const PAGE_BYTES = 1 << 16;
/**
 * Nothing lies below this, so that a field of a NULL structure is a bad address too. On a 64-bit
 * machine it is past the addresses that have an upper half, which a program's have not.
 */
const FIRST_ADDRESS = WORD_BYTES === 8 ? POINTERS.end : PAGE_BYTES;
const STACK_BYTES = 8 << 20;
const HEAP_BYTES = 64 << 20;
const GRAIN = 16;

/** The C library's variables, a word each. */
export const VARIABLES = ["errno", "optarg", "optind", "opterr", "optopt"] as const;

/** The private memory of one program: the library's variables, its stack, its own, and its heap. */
export class ProgramMemory extends AddressSpace {
  readonly wasm: WebAssembly.Memory;
  readonly stack: Stack;
  readonly dataAddress: number;
  /** The address of an `int errno;` of the program's, which a linker would take for the library's. */
  ownErrno: number | undefined;
  readonly #heapStart: number;
  readonly #dataEnd: number;
  #initialData: Uint8Array | undefined;
  #heapTop: number;
  /** The size of each block that is allocated. */
  readonly #blocks = new Map<number, number>();
  readonly #freeBlocks = new Map<number, number[]>();

  constructor({ dataBytes }: CImage) {
    const dataAddress = FIRST_ADDRESS + PAGE_BYTES + STACK_BYTES;
    const heapStart = dataAddress + Math.ceil(dataBytes / PAGE_BYTES) * PAGE_BYTES;
    const pages = (heapStart + HEAP_BYTES) / PAGE_BYTES;
    const wasm = new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
    super(wasm);
    this.wasm = wasm;
    this.stack = { limit: dataAddress - STACK_BYTES, top: dataAddress };
    this.dataAddress = dataAddress;
    this.#dataEnd = dataAddress + dataBytes;
    this.#heapStart = this.#heapTop = heapStart;
  }

  /** Whether some bytes are the program's to use. */
  isMapped(address: number, size: number): boolean {
    return size === 0 || (address >= FIRST_ADDRESS && size > 0 && address + size <= this.#heapTop);
  }

  override touch(address: number, size: number, isWrite: boolean): void {
    if (this.isMapped(address, size)) return;
    const isNull = address >= 0 && address < PAGE_BYTES;
    const through = isNull ? "a NULL pointer" : `the wild pointer ${hex(address)}`;
    stop("bad-pointer", `${isWrite ? "writes" : "reads"} through ${through}`);
  }

  /** The address of one of the library's variables. */
  variable(name: typeof VARIABLES[number]): number {
    return name === "errno" && this.ownErrno
      ? this.ownErrno
      : FIRST_ADDRESS + WORD_BYTES * VARIABLES.indexOf(name);
  }

  /** Puts everything back as it was at the first call, which comes once the program is loaded. */
  reset(): void {
    this.#initialData ??= this.u8.slice(this.dataAddress, this.#dataEnd);
    this.u8.set(this.#initialData, this.dataAddress);
    this.u8.fill(0, FIRST_ADDRESS, FIRST_ADDRESS + WORD_BYTES * VARIABLES.length);
    this.#heapTop = this.#heapStart;
    for (const name of ["optind", "opterr"] as const) this.store(this.variable(name), 1);
    this.#blocks.clear();
    this.#freeBlocks.clear();
  }

  /** Allocates zeroed memory, or returns 0. */
  allocate(size: number): number {
    const rounded = size <= 1024
      ? Math.ceil(Math.max(size, 1) / GRAIN) * GRAIN
      : 2 ** Math.ceil(Math.log2(size));
    let block = this.#freeBlocks.get(rounded)?.pop();
    if (block === undefined) {
      if (this.#heapTop + rounded > this.u8.length) return 0;
      block = this.#heapTop;
      this.#heapTop += rounded;
    }
    this.u8.fill(0, block, block + rounded);
    this.#blocks.set(block, rounded);
    return block;
  }

  /** Allocates a copy of some text, as a C string. */
  allocateString(text: string): number {
    const bytes = new TextEncoder().encode(text);
    const string = this.allocate(bytes.length + 1);
    this.storeString(string, bytes);
    return string;
  }

  /** The room in an allocated block. */
  sizeOf(block: number): number {
    return this.#blocks.get(block) ?? stop("use-after-free", "frees memory that is not allocated");
  }

  /** Frees a block, or nothing for 0. */
  free(block: number): void {
    if (block === 0) return;
    const size = this.sizeOf(block);
    this.#blocks.delete(block);
    this.#freeBlocks.get(size)?.push(block) ?? this.#freeBlocks.set(size, [block]);
  }
}
