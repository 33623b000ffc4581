import type { QInit } from "../../runtime/model/structs.ts";
import type { Member } from "./run_state.ts";

/** The procedures of one of a module's queues. */
export function proceduresOf({ module, isHead, rq }: Member, queue: number): QInit {
  const tab = module!.tab!;
  if (isHead) return queue === rq ? tab.st_muxrinit! : tab.st_muxwinit!;
  return queue === rq ? tab.st_rdinit! : tab.st_wrinit!;
}
