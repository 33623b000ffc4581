import { mem } from "../../../cpu/memory.ts";
import { control, local } from "../../../cpu/state.ts";
import { WORD_BYTES } from "../../../cpu/words.ts";
import { blockAt, BlockKind, contentsOf, Dropped, dropPointers } from "../../memory/heap.ts";
import { endLoans } from "../../memory/loans.ts";
import { leaveUnset, markCopied, markGap, Origin } from "../../memory/unset.ts";
import type { CallTree } from "../wasm/call_tree.ts";
import { type CImage, Gate, LOCAL_GUARD_BYTES } from "../wasm/image.ts";
import type { LoadedImage, Watcher } from "../wasm/loaded_image.ts";
import { isComparing, placeBlocks, probes } from "../wasm/probes.ts";
import { markFrame, popLink, pushLink } from "./frames.ts";
import { LoopWatch } from "./loops.ts";

/** Follows the frames, tests and loops of the kernel's C code on this CPU. None of it is a step. */
export class KernelWatcher {
  readonly hooks: Watcher;
  readonly #image: CImage;
  readonly #tree: CallTree;
  readonly #loops: LoopWatch;
  #isTracing = false;
  /** The numbers of the image's structures, by name. Files may disagree on what a name means. */
  readonly #structs: Map<string, number[]>;

  /** `gates` is the address of a few bytes of this CPU's own. */
  constructor(image: CImage, tree: CallTree, gates: number, instance: () => LoadedImage) {
    this.#image = image;
    this.#tree = tree;
    this.#loops = new LoopWatch(tree);
    this.#structs = Map.groupBy(image.types.keys(), (index) => image.types[index].name);
    this.hooks = {
      gates,
      blocks: placeBlocks(image.blocks.length),
      begin: (start, end) => leaveUnset(start, end - start, Origin.Stack),
      enter: (end, index, caller, first): void => {
        if (!this.#isTracing) return;
        this.mark(caller);
        pushLink(end, index, tree.indexOf(first));
      },
      gap: (address, size) => markGap(address + size, LOCAL_GUARD_BYTES),
      leave: (end): void => {
        endLoans(instance().stackLimit, end);
        if (!this.#isTracing) return;
        popLink(end);
        const start = instance().stackPointer;
        dropPointers(start, end - start, Dropped.Returned);
      },
      copy: markCopied,
      struct: (address, site) => this.#noteStruct(address, site),
      compare: (test, left, right) => {
        if (isComparing()) probes.compare?.(test, left, right);
        if (this.#loops.isWatching) this.#loops.test(test, left, right);
      },
      drop(address, site): void {
        local.site = tree.symbol(site);
        dropPointers(address, WORD_BYTES, Dropped.Overwritten);
      },
    };
  }

  /** Starts a run. */
  reset(): void {
    this.#loops.reset();
    this.#isTracing = control.tracing;
    mem.u8[this.hooks.gates + Gate.Comparing] = isComparing() ? 1 : 0;
    mem.u8[this.hooks.gates + Gate.Tracing] = control.tracing ? 1 : 0;
  }

  /** The code has come to a site. */
  mark(site: number): void {
    // The host calls a function from the site of its definition, which is no line of the caller's.
    if (this.#isTracing && this.#tree.site(site).function) markFrame(this.#tree.indexOf(site));
  }

  /** The code has gone round the loop at a site. */
  loop(site: number): void {
    this.#loops.turn(site);
    if (this.#loops.isWatching) mem.u8[this.hooks.gates + Gate.Comparing] = 1;
  }

  /** An allocation is taken for an array of the largest structure that is seen in step with it. */
  #noteStruct(address: number, site: number): void {
    const block = blockAt(address);
    if (block?.kind !== BlockKind.Memory) return;
    const { types } = this.#image;
    for (const index of this.#structs.get(this.#tree.site(site).name!) ?? []) {
      const { size } = types[index];
      const fits = size <= block.size && (address - contentsOf(block)) % size === 0;
      if (fits && size > (types[block.struct - 1]?.size ?? 0)) block.struct = index + 1;
    }
  }
}
