/**
 * What the kernel tells the sampling strategies about an operation. A name stands for a field or a
 * utility, not an address, so it means the same under another schedule or workload.
 *
 * @module
 */
import { hashOf, mix } from "../../cpu/random.ts";
import { Hint, local, Operation, type Task, TaskState } from "../../cpu/state.ts";
import { type Block, blockAt, BlockKind, contentsOf } from "../memory/heap.ts";
import { Effect, hasEffect } from "../model/effects.ts";
import { running } from "../model/frame.ts";
import { Context, holds } from "../model/kernel_structs.ts";
import { Lock } from "../model/structs.ts";

/** Calls that defer work or cancel it, give up a reference, or take away what a callback needs. */
const OPENS_WINDOW = Effect.Defers | Effect.Cancels | Effect.Retires;

const calls = new Map<string, { name: number; hints: number }>();

function callNamed(utility: string): { name: number; hints: number } {
  let call = calls.get(utility);
  if (call === undefined) {
    const name = hashOf(utility);
    calls.set(utility, call = { name, hints: hasEffect(utility, OPENS_WINDOW) ? Hint.Window : 0 });
  }
  return call;
}

/** The name of the operations on an address in a block. */
export function nameOfPlace(block: Block, address: number): number {
  return block.kind === BlockKind.Static ? address : mix(block.size, address - contentsOf(block));
}

/** Sets `name` and `hints` for the operation that the running task has just announced. */
export function describe(task: Task): void {
  const { operation, object } = task;
  const block = blockAt(object);
  let hints = holds[local.index].count > 0 ? Hint.Locked : 0;
  if (running.frame?.context === Context.Close) hints |= Hint.Window;
  const kind = block?.kind;
  // A message has one owner, and the ownership rules catch a second whatever the schedule.
  if (kind === BlockKind.Message || kind === BlockKind.Data) hints |= Hint.Private;
  if (block === null || operation === Operation.Kernel || operation === Operation.Level) {
    const call = callNamed(running.utility);
    task.name = call.name;
    hints |= call.hints;
  } else {
    if (kind === BlockKind.ReadOnly) hints |= Hint.Private;
    task.name = nameOfPlace(block, object);
  }
  task.hints = hints;
}

/** Whether a task is about to ask for a lock that another holds. */
export function wouldWait(task: Task): boolean {
  const { object } = task;
  if (task.operation !== Operation.Acquire || task.state !== TaskState.Running) return false;
  if (object & 3 || blockAt(object) === null) return false;
  const { holder } = Lock.at(object);
  return holder !== null && holder !== task;
}
