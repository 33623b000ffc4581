/**
 * What a run has reached, as a set of numbers. In C a feature is a basic block. TypeScript is not
 * instrumented, so there it is a pair of things that a routine did one after the other, such as
 * reading one field and then sending one type of message. In both, what a cancel finds is one too:
 * the code is the same whether or not the callout was pending, but only then can the two race.
 *
 * @module
 */
import { mix } from "../../../cpu/random.ts";
import { blocksRun } from "../../../runtime/c/wasm/probes.ts";
import { moduleName } from "../../../runtime/guards/describe.ts";
import { BlockKind, BUFFER_OFFSET, headerOf } from "../../../runtime/memory/heap.ts";
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import { routineTable } from "../../../runtime/model/routine.ts";
import { siteOf } from "../../../runtime/model/site.ts";
import { subjectModules } from "../../workload/subjects.ts";
import type { Checker } from "../../observe/checker.ts";

/** Features from here on are not blocks. */
export const FIRST_PATH_FEATURE = 1 << 30;
/** Offsets beyond this are those of an array, and count as one. */
const LAST_FIELD = 128;

const DEEDS = [
  ...[KernelEvent.Read, KernelEvent.Write, KernelEvent.Put, KernelEvent.Enqueue],
  ...[KernelEvent.Dequeue, KernelEvent.Refuse, KernelEvent.Flush, KernelEvent.Enable],
  ...[KernelEvent.Allocate, KernelEvent.Free, KernelEvent.Arm, KernelEvent.Cancel],
  KernelEvent.LockAcquire,
];

/** The feature, which is no block, that stands for a hash. */
export function pathFeature(hash: number): number {
  return FIRST_PATH_FEATURE | hash & FIRST_PATH_FEATURE - 1;
}

/** What an event says that the code did, apart from the addresses of one run. */
function deedOf(event: Logged): number {
  const { kind } = event;
  if (kind === KernelEvent.Put) return kind << 8 | event.type;
  if (kind !== KernelEvent.Read && kind !== KernelEvent.Write) return kind << 8;
  const block = headerOf(event.block).kind;
  const last = block === BlockKind.Data ? BUFFER_OFFSET : LAST_FIELD;
  return (block << 8 | kind) << 8 | Math.min(event.address - event.block, last);
}

/** The blocks that have run since the last call. */
export function takeBlocks(): number[] {
  const flags = blocksRun();
  const blocks: number[] = [];
  for (let block = -1; (block = flags.indexOf(1, block + 1)) >= 0;) blocks.push(block);
  flags.fill(0);
  return blocks;
}

/** Gathers the features that are no blocks. Make it just after boot. */
export class Features implements Checker {
  readonly events: readonly number[];
  /** The user's TypeScript routines. */
  readonly #routines: Set<number>;
  /** By task, the routines that it is inside, each with its latest deed. */
  readonly #stacks = new Map<number, { routine: number; deed: number }[]>();
  /** The features of this run that are no blocks, each with the step of the machine's that first had it. */
  readonly found: Map<number, number> = new Map();

  constructor() {
    const names = subjectModules().map(moduleName);
    const scripted = routineTable().filter(({ owner, compiled }) =>
      !compiled && names.includes(owner)
    );
    this.#routines = new Set(scripted.map(({ id }) => id));
    this.events = scripted.length === 0
      ? [KernelEvent.Cancel]
      : [KernelEvent.Enter, KernelEvent.Leave, ...DEEDS];
  }

  begin(): void {
    blocksRun().fill(0);
    if (this.#stacks.size > 0) this.#stacks.clear();
    if (this.found.size > 0) this.found.clear();
  }

  event(event: Logged): void {
    if (event.kind === KernelEvent.Cancel) {
      this.found.getOrInsert(
        pathFeature(mix(siteOf(event.site)?.line ?? 0, event.found)),
        event.step,
      );
    }
    let stack = this.#stacks.get(event.task);
    if (stack === undefined) this.#stacks.set(event.task, stack = []);
    if (event.kind === KernelEvent.Enter) {
      return void stack.push({ routine: event.routine, deed: 0 });
    }
    const top = event.kind === KernelEvent.Leave ? stack.pop() : stack.at(-1);
    if (top === undefined || !this.#routines.has(top.routine)) return;
    const deed = deedOf(event);
    this.found.getOrInsert(pathFeature(mix(mix(top.routine, top.deed), deed)), event.step);
    top.deed = deed;
  }
}
