/**
 * Which variable an address belongs to. Every copy of a structure's member is one variable, and so
 * are the elements of an array, whatever the line that touches them calls them.
 *
 * @module
 */
import { compiledData } from "../../runtime/c/wasm/globals.ts";
import { placeName } from "../../runtime/guards/describe.ts";
import { blockAt, BlockKind, contentsOf } from "../../runtime/memory/heap.ts";
import { siteOf } from "../../runtime/model/site.ts";
import { Queue } from "../../runtime/model/structs.ts";

/** A variable. It is one object for as long as the kernel is booted. */
export interface Place {
  readonly name: string;
  /** There is one copy of it, which every instance shares. */
  readonly isSingle: boolean;
}

/** No block is larger. */
const LARGEST = 2 ** 25;

function isInArray(at: number): boolean {
  return compiledData.globals.some(({ address, size, type }) =>
    type.kind === "array" && at >= address && at < address + size
  );
}

/** Names addresses. That is slow, so it is done once for each type and offset. */
export class Places {
  readonly #byKey = new Map<number, Place>();
  readonly #byName = new Map<string, Place>();

  /** The variable at an address, unless that is in a message or is the kernel's. `site` touches it. */
  at(address: number, site: number): Place | undefined {
    const block = blockAt(address);
    if (block === null || block.isStub) return undefined;
    const offset = address - contentsOf(block);
    if (block.kind === BlockKind.Static) return this.#named(address, address, 0, true);
    if (block.kind === BlockKind.Queues) return this.#named(-1 - offset % Queue.size, address, 0);
    if (block.kind !== BlockKind.Memory) return undefined;
    if (block.layout !== 0) return this.#named(2 * block.layout * LARGEST * 4 + offset, address, 0);
    const size = compiledData.types[block.struct - 1]?.size ?? 0;
    // What follows a structure in its allocation is no member of it.
    return offset < size || block.size % size === 0
      ? this.#named((2 * block.struct + 1) * LARGEST * 4 + offset % size, address, 0)
      : this.#named(-LARGEST - site, address, site);
  }

  #named(key: number, address: number, site: number, isGlobal: boolean = false): Place {
    let place = this.#byKey.get(key);
    if (place === undefined) {
      const whole = key > -LARGEST ? placeName(address) : siteOf(site)?.name ?? "untyped memory";
      const name = whole.replace(/\[\d+\]/g, "");
      const isSingle = isGlobal && name === whole && !isInArray(address);
      this.#byKey.set(key, place = this.#byName.getOrInsert(name, { name, isSingle }));
    }
    return place;
  }
}
