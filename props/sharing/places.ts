/**
 * Which variable an address belongs to. Every copy of a structure's member is one variable, and so
 * are the elements of an array, whatever the line that touches them calls them.
 *
 * @module
 */
import { compiledData, compiledName } from "../../runtime/c/wasm/globals.ts";
import { placeName } from "../../runtime/guards/describe.ts";
import { type Block, blockAt, BlockKind, contentsOf } from "../../runtime/memory/heap.ts";
import { siteOf } from "../../runtime/model/site.ts";
import { Queue } from "../../runtime/model/structs.ts";
import { queueTitle, type RunState } from "../observe/run_state.ts";

/** A variable. It is one object for as long as the kernel is booted. */
export interface Place {
  readonly name: string;
  /** There is one copy of it, which every instance shares. */
  readonly isSingle: boolean;
}

/** No block is larger. */
const LARGEST = 2 ** 25;
const Q_PTR = Queue.offsetOf("q_ptr");

function isInArray(at: number): boolean {
  return compiledData.globals.some(({ address, size, type }) =>
    type.kind === "array" && at >= address && at < address + size
  );
}

/** Names addresses. That is slow, so it is done once for each type and offset. */
export class Places {
  readonly #runState: RunState;
  readonly #byName = new Map<string, Place>();
  /** Globals by address, members by type and offset, and other memory by the site that touches it. */
  readonly #globals = new Map<number, Place | undefined>();
  readonly #members = new Map<number, Place>();
  readonly #untyped = new Map<number, Place>();
  /** By module and which of its queues. */
  readonly #queues = new Map<number, Place>();

  constructor(runState: RunState) {
    this.#runState = runState;
  }

  /** The variable at an address, unless that is in a message or is the kernel's. `site` touches it. */
  at(address: number, site: number): Place | undefined {
    const block = blockAt(address);
    if (block === null || block.isStub) return undefined;
    if (block.kind === BlockKind.Static) return this.#global(address, block);
    const offset = address - contentsOf(block);
    if (block.kind === BlockKind.Queues) {
      return this.#inQueue(address - offset % Queue.size, address);
    }
    if (block.kind !== BlockKind.Memory) return undefined;
    const size = block.layout === 0 ? compiledData.types[block.struct - 1]?.size ?? 0 : block.size;
    // What follows a structure in its allocation is no member of it.
    if (offset >= size && block.size % size !== 0) {
      return this.#untyped.getOrInsertComputed(
        site,
        () => this.#named(siteOf(site)?.name ?? "untyped memory"),
      );
    }
    const key = (block.layout === 0 ? -block.struct : block.layout) * LARGEST + offset % size;
    return this.#members.getOrInsertComputed(key, () => this.#named(placeName(address)));
  }

  #global(address: number, { layout }: Block): Place | undefined {
    return this.#globals.getOrInsertComputed(address, () => {
      // What has no name in C is a string.
      const name = layout === 0 ? compiledName(address) : placeName(address);
      return name === undefined ? undefined : this.#named(name, !isInArray(address));
    });
  }

  /** The two queues of a pair, and the two halves of a multiplexor, have different guards. */
  #inQueue(queue: number, address: number): Place | undefined {
    const member = this.#runState.members.get(queue);
    if (member === undefined || address !== queue + Q_PTR) return undefined;
    const key = (member.module?.addr ?? 0) + (member.isHead ? 2 : 0) +
      (queue === member.rq ? 1 : 0);
    return this.#queues.getOrInsertComputed(
      key,
      () => this.#named(`q_ptr of ${queueTitle(member, queue)}`),
    );
  }

  #named(path: string, isAlone: boolean = false): Place {
    const name = path.replace(/\[\d+\]/g, "");
    return this.#byName.getOrInsert(name, { name, isSingle: isAlone && name === path });
  }
}
