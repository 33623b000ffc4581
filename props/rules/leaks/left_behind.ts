/**
 * The warnings of `leak`: memory that outlives the unloading of its module, and credentials that are
 * held for good.
 *
 * @module
 */
import { eventCount } from "../../../cpu/event_log.ts";
import { mem } from "../../../cpu/memory.ts";
import type { Ending } from "../../../cpu/state.ts";
import { inOrder } from "../../../cpu/words.ts";
import { type CredentialHold, credentialHolds } from "../../../runtime/c/kernel/credentials.ts";
import { allBlocks, type Block, BlockKind, contentsOf } from "../../../runtime/memory/heap.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { kernel } from "../../../runtime/model/kernel_structs.ts";
import { findRoutine, routineName } from "../../../runtime/model/routine.ts";
import { canUnload, Extension, hasRoutine, LoadState } from "../../../runtime/streams/extension.ts";
import { installed } from "../../../runtime/streams/switch.ts";
import { type Checker, labelled, type Report, routineKey } from "../../observe/checker.ts";
import { hasFinished, lostBlocks } from "../../observe/reachable.ts";
import { isUsers } from "../../observe/run_state.ts";
import { counted } from "../../observe/words.ts";

function liveBlocks(): Block[] {
  return [...allBlocks()].filter(({ freed }) => !freed);
}

function belongsTo(extension: Extension, block: Block): boolean {
  if (block.kind === BlockKind.Message) return block.owner?.extension === extension.addr;
  return block.kind === BlockKind.Memory && !block.isStub && hasRoutine(extension, block.routine);
}

function leftByUnloading(extension: Extension): Finding[] {
  const left = liveBlocks().filter((block) => belongsTo(extension, block));
  // What an instance has lost is an error already, and what that points to is no news.
  if (left.length === 0 || lostBlocks().some(({ owner }) => isUsers(owner))) return [];
  const groups = Map.groupBy(left, ({ kind, routine }) => `${kind}|${routineKey(routine)}`);
  return [...groups].map(([key, blocks]): Finding => {
    const [{ kind, routine, site }] = blocks;
    const isMessage = kind === BlockKind.Message;
    const bytes = counted(blocks.reduce((sum, { size }) => sum + size, 0), "byte");
    return {
      rule: "leak",
      severity: "warning",
      message:
        `${isMessage ? "a message" : "memory"} ${
          findRoutine(routine) ? `from ${routineName(routine)} ` : ""
        }` +
        "is still allocated when its module has been unloaded",
      sites: labelled(site, "allocated here", routine),
      notes: [
        `${
          isMessage ? counted(blocks.length, "message") : bytes
        } will be lost at each unloading: ` +
        "the module's globals go with it.",
      ],
      help: "free it in the routine that unloads the module, once that is sure to succeed",
      key: `leak|unloaded|${key}`,
      events: [eventCount() - 1],
    };
  });
}

/** How many of the modules' globals and allocations' words point to some credentials. */
function countPointers(credentials: number): number {
  return liveBlocks().filter(({ kind }) => kind === BlockKind.Static || kind === BlockKind.Memory)
    .reduce((count, block) => {
      const first = contentsOf(block) >> 2;
      const words = mem.i32.subarray(first, first + (block.size >> 2));
      return count + words.filter((word) => inOrder(word) === credentials).length;
    }, 0);
}

function heldForGood({ routine, site }: CredentialHold): Finding {
  return {
    rule: "leak",
    severity: "warning",
    message: `${routineName(routine)} takes a hold on credentials that is never given back`,
    sites: labelled(site, "held here", routine),
    notes: ["Every process has exited, and the module keeps fewer pointers to them than holds."],
    help: "call crfree once for each crhold, in close and wherever the pointer is replaced",
    key: `leak|credentials|${routineKey(routine)}`,
    events: [eventCount() - 1],
  };
}

/** Looks at memory once a run has finished. */
export function leftBehind(report: Report): Checker {
  let extensions: Extension[] | undefined;
  return {
    events: [],
    begin(): void {
      // Before the first run, the switches are as boot left them.
      extensions ??= [...installed(true), ...installed(false)].filter(canUnload)
        .map(({ extension }) => Extension.at(extension));
    },
    end(ending: Ending): void {
      const unloaded = new Set(extensions!.filter(({ state }) => state === LoadState.Unloaded));
      if (unloaded.size === 0 && kernel.credentialHolds === 0 || !hasFinished(ending)) return;
      [...unloaded].flatMap(leftByUnloading).forEach(report);
      for (const [held, holds] of Map.groupBy(credentialHolds(), (hold) => hold.credentials)) {
        if (holds.length > countPointers(held)) report(heldForGood(holds[0]));
      }
    },
  };
}
