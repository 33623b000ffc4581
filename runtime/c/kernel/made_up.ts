/**
 * Giving made-up memory its contents. Each number, pointer or string in it is asked for as the code
 * first reads it, and a device's registers each time. Everything here runs in the kernel.
 *
 * @module
 */
import { mem } from "../../../cpu/memory.ts";
import { symbolText } from "../../../cpu/symbols.ts";
import { pointerFor } from "../../../cpu/words.ts";
import { type Block, blockAt, BlockKind, contentsOf } from "../../memory/heap.ts";
import { allocateForStub, isBlank, settleBytes } from "../../memory/stub_memory.ts";
import { type Frame, running } from "../../model/frame.ts";
import { Message, Queue } from "../../model/structs.ts";
import { decodeText } from "../../model/user_file.ts";
import type { AddressSpace } from "../wasm/address_space.ts";
import type { CImage } from "../wasm/image.ts";
import type { Questions } from "./questions.ts";

/** The bounds on how much memory is made up, when nothing says how much is wanted. */
const FEWEST_BYTES = 1024;
const MOST_BYTES = 16 * 1024;
/** A loop that polls a register sees it change after so many reads. */
const POLLS = 4;

/** The made-up memory of one image. */
export class MadeUp {
  /** Room for any structure that the image knows. */
  readonly bytes: number;
  readonly #space: AddressSpace;
  readonly #questions: Questions;
  /** The members, such as `unit.wq`, that point to what only the kernel can make. */
  readonly #kernels: Set<string>;
  /** The buffers of each routine's own that something outside has been asked to fill, with their sources. */
  readonly #buffers = new WeakMap<Frame, Map<number, string>>();

  constructor({ types }: CImage, space: AddressSpace, questions: Questions) {
    const largest = types.reduce((most, { size }) => Math.max(most, size), FEWEST_BYTES);
    this.bytes = Math.min(largest, MOST_BYTES);
    [this.#space, this.#questions] = [space, questions];
    this.#kernels = new Set(
      types.flatMap(({ name, typedefs, fields }) =>
        fields.filter(({ type }) =>
          type.kind === "pointer" && [Queue.name, Message.name].includes(types[type.target!].name)
        ).flatMap((field) => [name, ...typedefs].map((each) => `${each}.${field.name}`))
      ),
    );
  }

  /** NULL, or fresh made-up memory, as a source answers. */
  pointer(source: string, isLikely: boolean = true, size: number = this.bytes): number {
    const isUsual = isLikely && !this.#kernels.has(source);
    return this.#questions.whether(source, isUsual, isUsual) ? allocateForStub(source, size) : 0;
  }

  /** What a register of a device reads as, if it holds a value. */
  register(name: string, held: number): number {
    const source = `${name} in ${this.#questions.site().function}()`;
    return this.#questions.ask({ source, fallback: held, patience: POLLS });
  }

  /** Stores a source's answer in a variable. By default a number stays as it is. */
  fill(
    source: string,
    address: number,
    size: number,
    isPointer: boolean,
    isLikely?: boolean,
  ): void {
    const fallback = this.#space.peek(address, size);
    const value = isPointer
      ? pointerFor(this.pointer(source, isLikely))
      : this.#questions.ask({ source, fallback });
    this.#space.poke(address, size, value);
  }

  /** Comes between the announcing of a load from made-up memory and the load itself. */
  supply(block: Block, address: number, size: number, isPointer: boolean): void {
    const offset = address - contentsOf(block);
    if (block.isDevice) {
      const held = this.#space.peek(address, size);
      return this.#space.poke(address, size, this.register(`register ${offset}`, held));
    }
    if (!isBlank(block, address, size)) return;
    settleBytes(block, address, size);
    const [owner, { name = "" }] = [symbolText(block.name), this.#questions.site()];
    const source = name.includes(".") ? name : size === block.size ? owner : `${owner}+${offset}`;
    // A list ends after one link.
    this.fill(
      source,
      address,
      size,
      isPointer,
      source !== owner || block.kind === BlockKind.Static,
    );
  }

  /** Notes a buffer of the running routine's, of zeros, that a source may have filled with text. */
  lendText(source: string, address: number): void {
    this.#buffers.getOrInsertComputed(running.frame!, () => new Map()).set(address, source);
  }

  /** Comes before some text is compared with `other`. If the text is yet to be made up, it may be that. */
  supplyText(address: number, other: number, limit: number): void {
    const block = blockAt(address);
    const buffers = this.#buffers.get(running.frame!);
    const isOwn = block?.isStub && !block.freed && isBlank(block, address, 1);
    const source = isOwn ? symbolText(block.name) : buffers?.get(address);
    if (source === undefined) return;
    const rest = mem.u8.subarray(other, other + Math.min(limit >>> 0, FEWEST_BYTES));
    const text = rest.slice(0, rest.indexOf(0) + 1 || undefined);
    const room = isOwn ? contentsOf(block) + block.size - address : Infinity;
    if (!text[0] || text.length > room) return;
    const words = JSON.stringify(decodeText(text).replace("\0", ""));
    if (!this.#questions.whether(`${source} is ${words}`, false)) return;
    mem.u8.set(text, address);
    if (isOwn) settleBytes(block, address, text.length);
    else buffers!.delete(address);
  }
}
