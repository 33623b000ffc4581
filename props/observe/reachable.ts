/**
 * Finding the memory that nothing points to any more, as a conservative garbage collector would.
 *
 * @module
 */
import { mem, REGIONS } from "../../cpu/memory.ts";
import { control, Ending, type Task } from "../../cpu/state.ts";
import { liveTasks } from "../../cpu/task.ts";
import { inOrder } from "../../cpu/words.ts";
import {
  allBlocks,
  type Block,
  blockAt,
  BlockKind,
  contentsOf,
} from "../../runtime/memory/heap.ts";
import { kernel, TaskKind } from "../../runtime/model/kernel_structs.ts";

/** The tasks that are alive as a run ends. */
function survivors(): Task[] {
  return control.tasks === null ? [] : liveTasks();
}

/** Whether a run has ended with no routine under way but idle threads. */
export function hasFinished(ending: Ending): boolean {
  return ending === Ending.Quiet &&
    survivors().every(({ kind, routine }) =>
      kind === TaskKind.Thread || (kind !== TaskKind.Process && routine === 0)
    );
}

/** Removes from `unreached` every block that a word of the given ones, or of those, points into. */
function sweep(roots: Block[], unreached: Set<Block>): void {
  for (let block = roots.pop(); block && unreached.size > 0; block = roots.pop()) {
    const first = contentsOf(block) >> 2;
    const end = first + (block.size >> 2);
    const heapTop = kernel.heapTop;
    for (let word = first; word < end; word++) {
      // The kernel's own pointers are in the host's byte order, and a module's in the machine's.
      const own = mem.i32[word];
      const pointer = own >= REGIONS.heap.start && own < heapTop ? own : inOrder(own);
      const target = pointer > 0 && pointer < heapTop ? blockAt(pointer) : null;
      if (target && pointer >= contentsOf(target) && unreached.delete(target)) roots.push(target);
    }
  }
}

/**
 * The messages and allocations that are lost: neither freed nor reachable from globals or the
 * kernel's structures. One that only another lost block points to is left out.
 */
export function lostBlocks(): Block[] {
  const live = [...allBlocks()].filter(({ freed }) => !freed);
  // A thread's variables cannot be searched, nor can what the routine behind a stub would keep.
  const threads = new Set(survivors().map(({ routine }) => routine).filter((id) => id !== 0));
  const isRoot = (block: Block): boolean =>
    block.kind < BlockKind.Message || block.isStub || block.givenToStub ||
    threads.has(block.routine) || threads.has(block.lastRoutine);
  const unreached = new Set(live.filter((block) => !isRoot(block)));
  sweep(live.filter(isRoot), unreached);
  // A data block goes with its message, so it comes last.
  const order = [BlockKind.Memory, BlockKind.Message, BlockKind.Data];
  const lost = new Set<Block>();
  for (
    const block of order.flatMap((kind) => [...unreached].filter((each) => each.kind === kind))
  ) {
    if (!unreached.delete(block)) continue;
    sweep([block], unreached);
    sweep([block], lost);
    lost.add(block);
  }
  return [...lost];
}
