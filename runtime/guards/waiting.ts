import { currentTask } from "../../cpu/processor.ts";
import { local } from "../../cpu/state.ts";

/** Records where the running task is about to wait, and for what, for hang and deadlock reports. */
export function noteWait(reason: number): void {
  const task = currentTask();
  task.reason = reason;
  task.site = local.site;
}
