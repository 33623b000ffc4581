/**
 * A module's own memory.
 *
 * @module
 */
import { type Layout, layouts, type View } from "../../cpu/layout.ts";
import { fillWords } from "../../cpu/memory.ts";
import { checkMaySleep } from "../guards/context_rules.ts";
import { blockName } from "../guards/describe.ts";
import { usedAfterFree } from "../guards/validate.ts";
import { argumentWord } from "../memory/arguments.ts";
import {
  allocate,
  blockAt,
  BlockKind,
  contentsOf,
  headerOf,
  layoutNumber,
  poolHasRoom,
  release,
} from "../memory/heap.ts";
import { leaveUnset, Origin } from "../memory/unset.ts";
import { complain, fault } from "../model/complaint.ts";
import { KM_NOSLEEP } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { running, who } from "../model/frame.ts";
import { Queue } from "../model/structs.ts";
import { holdWithin } from "../os/lock.ts";
import { checkNoWatchdogIn } from "../os/registration.ts";
import { mayAllocate } from "./messages.ts";
import { utility } from "./utility.ts";

/** A structure gives a view or null; a number of bytes gives an address or 0. */
interface Allocator {
  <T extends View>(layout: Layout<T>, flag: 0): T;
  <T extends View>(layout: Layout<T>, flag: number): T | null;
  (size: number, flag: number): number;
}

function allocator(name: string, isZeroed: boolean): Allocator {
  return utility(name, (what: Layout | number, flag: number): View | number | null => {
    const layout = typeof what === "object" && what?.kind === "struct" ? what : undefined;
    const size = layout?.size ?? what as number >>> 0;
    const maySleep = !(flag & KM_NOSLEEP);
    if (maySleep) checkMaySleep();
    if (size === 0 && layout === undefined) return 0;
    if (!poolHasRoom(size) && maySleep) {
      fault("leak", `${who()} would wait for ever in ${name}(): ${size} bytes can never be had`, {
        notes: ["Messages and modules share a pool of 16 MiB."],
        help: "free what is no longer needed",
      });
    }
    if (!maySleep && !(poolHasRoom(size) && mayAllocate())) return layout ? null : 0;
    const contents = allocate(size, BlockKind.Memory);
    if (isZeroed) fillWords(contents, size, 0);
    else leaveUnset(contents, size, Origin.Allocator);
    if (layout === undefined) return contents;
    headerOf(contents).layout = layoutNumber(layout);
    return layout.at(contents);
  }, { effects: Effect.MaySleep }) as Allocator;
}

/** Allocates memory that is not cleared. With KM_NOSLEEP it can fail; with KM_SLEEP it may sleep. */
export const kmem_alloc: Allocator = allocator("kmem_alloc", false);

/** Like kmem_alloc, but zeroed. */
export const kmem_zalloc: Allocator = allocator("kmem_zalloc", true);

/** Frees what kmem_alloc gave. `size`, if it is given, must be what was asked for. */
export const kmem_free = utility(
  "kmem_free",
  (memory: View | number | null, size?: number): void => {
    const contents = argumentWord(memory);
    if (contents === 0 && !size) return;
    const block = blockAt(contents);
    if (block?.kind !== BlockKind.Memory || contentsOf(block) !== contents) {
      fault(
        "bad-pointer",
        `${who()} passes ${running.utility}() a pointer that was never allocated`,
      );
    }
    if (block.freed) usedAfterFree(block, `frees ${blockName(block)} again`);
    if (size !== undefined && size !== block.size && !block.isStub) {
      complain("bad-pointer", `${who()} frees ${size} bytes of a block of ${block.size}`, {
        related: [[block.site, "allocated here"]],
        help: "give kmem_free the size that was allocated",
      });
    }
    checkNoLockIn(contents, block.size);
    checkNoWatchdogIn(contents, block.size);
    release(contents);
  },
  { effects: Effect.Frees | Effect.Retires },
);

function checkNoLockIn(start: number, size: number): void {
  const hold = holdWithin(start, size);
  if (hold === undefined) return;
  fault("lock-misuse", `${who()} frees memory that holds a lock which is taken`, {
    related: [[hold.site, "taken here"]],
    help: "release the lock, and let every user finish, first",
  });
}

// `q.state` is `q_ptr`, seen as whatever was allocated there.
Object.defineProperty(Queue.prototype, "state", {
  get(this: Queue): unknown {
    const contents = this.q_ptr;
    const block = blockAt(contents);
    if (block === null || block.layout === 0) return contents === 0 ? null : contents;
    return layouts[block.layout - 1].at(contents);
  },
  set(this: Queue, state: View | null): void {
    this.q_ptr = argumentWord(state);
  },
});
