/**
 * Every message is accounted for. When a run has finished, each is freed, queued or kept; one that a
 * user's module lost is a `leak`, and any other is the kernel's fault.
 *
 * @module
 */
import { eventCount } from "../../cpu/event_log.ts";
import type { Ending } from "../../cpu/state.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { BlockKind } from "../../runtime/memory/heap.ts";
import { kernel } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import type { Checker } from "../observe/checker.ts";
import { hasFinished, lostBlocks } from "../observe/reachable.ts";
import { isUsers } from "../observe/run_state.ts";
import type { Broken } from "./broken.ts";

/** Checks that the stream head and the stock modules lose no message. */
export function accounting(broken: Broken): Checker {
  let bootBytes: number | undefined;
  return {
    events: [],
    begin(): void {
      // Before the first run, memory is as boot left it.
      bootBytes ??= kernel.poolBytes;
    },
    end(ending: Ending): void {
      if (kernel.poolBytes === bootBytes || !hasFinished(ending)) return;
      const lost = lostBlocks().find(({ kind, owner, lastRoutine }) =>
        kind === BlockKind.Message && !isUsers(owner) &&
        // A process may allocate a message itself, and drop it.
        (owner !== null || findRoutine(lastRoutine) !== undefined)
      );
      if (lost) broken(`${moduleName(lost.owner)} lost a message`, eventCount() - 1);
    },
  };
}
