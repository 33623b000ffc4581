import { mem, REGIONS } from "../../../cpu/memory.ts";
import { bytesOfInteger, WORD_BYTES } from "../../../cpu/words.ts";
import { isOnStack } from "../../guards/validate.ts";
import { blockAt, BlockKind, contentsOf, headerOf } from "../../memory/heap.ts";
import { reserveStatic } from "../../memory/statics.ts";
import { makeUp, settleBytes } from "../../memory/stub_memory.ts";
import { clearUnset } from "../../memory/unset.ts";
import { running } from "../../model/frame.ts";
import { exceedStub } from "../../model/missing.ts";
import type { StandIns } from "../wasm/externals.ts";
import { type CExternal, FIRST_EXTERNAL } from "../wasm/image.ts";
import type { Callbacks } from "./callbacks.ts";
import type { Outside } from "./library.ts";

/** Stubs for kernel code. What they give is asked for, and for the rest they assume the best. */
export class KernelStubs implements StandIns {
  readonly #outside: Outside;
  readonly #callbacks: Callbacks;
  readonly #variables: { name: string; address: number; value: bigint | undefined }[] = [];

  constructor(outside: Outside, callbacks: Callbacks) {
    [this.#outside, this.#callbacks] = [outside, callbacks];
  }

  /** The real routine may keep or free what it is given, and may fill in a variable. */
  #take(name: string, words: readonly number[]): void {
    const { madeUp, questions, space } = this.#outside;
    for (const word of words) {
      const block = blockAt(word);
      if (block) block.givenToStub = true;
      const end = block ? contentsOf(block) + block.size : isOnStack(word) ? REGIONS.stacks.end : 0;
      if (word >= (block ? contentsOf(block) : 0) && clearUnset(word, end)) {
        madeUp.lendText(`the text from ${name}()`, word);
      }
    }
    for (const { word, argument, size, isPointer } of questions.site().outputs ?? []) {
      const [address, block] = [words[word], blockAt(words[word])];
      const isOwn = block
        ? block.kind === BlockKind.Static || block.kind === BlockKind.Memory
        : false;
      if (!(isOnStack(address) || (isOwn && !block!.freed))) continue;
      if (isPointer && space.peek(address, size) !== 0) continue;
      madeUp.fill(`argument ${argument} of ${name}()`, address, size, isPointer);
      if (block?.isStub) settleBytes(block, address, size);
    }
  }

  call(external: CExternal, words: readonly number[], isOpen: boolean): number {
    const { name, isPointer, bytes } = external;
    const { madeUp, questions } = this.#outside;
    // Where the kernel itself calls the stub with a message, nothing else would pass that on.
    const isProcedure = running.frame?.routine.name === name;
    if (isProcedure && blockAt(words[1])?.kind === BlockKind.Message) exceedStub(name);
    this.#take(name, words);
    // An argument that is too low for the address of data or of a kernel routine may be a size.
    const size = Math.max(madeUp.bytes, ...words.filter((word) => word < FIRST_EXTERNAL));
    const source = `${name}()`;
    const result = !isOpen || bytes === 0
      ? 0
      : isPointer
      ? madeUp.pointer(source, true, size)
      : questions.ask({ source, fallback: 0, isUsual: true });
    this.#callbacks.hear(name, words, result);
    return result;
  }

  variable({ name, bytes = this.#outside.madeUp.bytes }: CExternal, value?: bigint): number {
    const address = reserveStatic(2 * bytes, name);
    this.#variables.push({ name, address, value });
    return address;
  }

  /** Makes the variables, at boot. */
  install(): void {
    for (const { name, address, value } of this.#variables) {
      makeUp(address, name);
      if (value === undefined) continue;
      const block = headerOf(address);
      // A variable of no known size is taken to start with a long.
      mem.u8.set(bytesOfInteger(value, block.size > 8 ? WORD_BYTES : block.size), address);
      settleBytes(block, address, block.size);
    }
  }
}
