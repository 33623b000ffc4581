import { mem, REGIONS } from "../../../cpu/memory.ts";
import { isOnStack } from "../../guards/validate.ts";
import { blockAt, BlockKind, contentsOf, headerOf } from "../../memory/heap.ts";
import { reserveStatic } from "../../memory/statics.ts";
import { allocateForStub } from "../../memory/stub_memory.ts";
import { clearUnset } from "../../memory/unset.ts";
import { running } from "../../model/frame.ts";
import { exceedStub } from "../../model/missing.ts";
import type { StandIns } from "../wasm/externals.ts";
import { type CExternal, type CImage, FIRST_EXTERNAL } from "../wasm/image.ts";

/** The bounds on how much memory a stub gives, when nothing says how much is wanted. */
const FEWEST_BYTES = 1024;
const MOST_BYTES = 16 * 1024;

/** Stubs for kernel code. Nothing is known of what the real routines do, so they assume the best. */
export class KernelStubs implements StandIns {
  /** Room for any structure that the image knows. */
  readonly #bytes: number;
  readonly #variables: { external: CExternal; address: number; value: bigint | undefined }[] = [];

  constructor({ types }: CImage) {
    const largest = types.reduce((most, { size }) => Math.max(most, size), FEWEST_BYTES);
    this.#bytes = Math.min(largest, MOST_BYTES);
  }

  call({ name }: CExternal, words: readonly number[], wantsMemory: boolean): number {
    // Where the kernel itself calls the stub with a message, nothing else would pass that on.
    const isProcedure = running.frame?.routine.name === name;
    if (isProcedure && blockAt(words[1])?.kind === BlockKind.Message) exceedStub(name);
    // The real routine may keep or free what it is given, and may fill in a variable.
    for (const word of words) {
      const block = blockAt(word);
      if (block) block.givenToStub = true;
      if (block && word >= contentsOf(block)) clearUnset(word, contentsOf(block) + block.size);
      else if (isOnStack(word)) clearUnset(word, REGIONS.stacks.end);
    }
    // An argument that is too low for the address of data or of a kernel routine may be a size.
    const sizes = words.filter((word) => word < FIRST_EXTERNAL);
    return wantsMemory ? allocateForStub(name, Math.max(this.#bytes, ...sizes)) : 0;
  }

  variable(external: CExternal, value: bigint | undefined): number {
    const address = reserveStatic(external.bytes ?? this.#bytes, external.name);
    this.#variables.push({ external, address, value });
    return address;
  }

  /** Gives the variables their values, at boot. */
  install(): void {
    for (const { external: { name, isPointer }, address, value } of this.#variables) {
      headerOf(address).isStub = true;
      const initial = value ?? BigInt(isPointer ? allocateForStub(name, this.#bytes) : 0);
      const bytes = new Uint8Array(BigInt64Array.of(initial).buffer);
      mem.u8.set(bytes.subarray(0, headerOf(address).size), address);
    }
  }
}
