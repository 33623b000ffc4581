/**
 * What the rules for runs that end with work undone have in common.
 *
 * @module
 */
import { eventCount } from "../../cpu/event_log.ts";
import { control, Ending, Task, TaskState } from "../../cpu/state.ts";
import { liveTasks } from "../../cpu/task.ts";
import { queueName } from "../../runtime/guards/describe.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { instances, queuesOf } from "../../runtime/streams/instance.ts";
import { messagesOn } from "../../runtime/streams/queue.ts";

/** An error that comes to light as the run ends. */
export function findingAtEnd(
  rule: Finding["rule"],
  message: string,
  rest: Partial<Finding>,
): Finding {
  return {
    rule,
    severity: "error",
    message,
    sites: [],
    key: rule,
    events: [eventCount() - 1],
    ...rest,
  };
}

/** A sentence for each queue that holds messages. */
export function queuedData(): string[] {
  return instances().flatMap(queuesOf).filter((q) => q.q_first !== null).map((q) => {
    const messages = messagesOn(q);
    const bytes = messages.reduce((sum, mp) => sum + mp.countedBytes, 0);
    const count = messages.length === 1 ? "1 message" : `${messages.length} messages`;
    return `${count} (${bytes} bytes) on ${queueName(q)}.`;
  });
}

/** The tasks in one state, if the run ended with nothing able to run. */
export function stuckTasks(ending: Ending, wanted: TaskState): Task[] {
  if (ending !== Ending.Quiet || control.tasks === null) return [];
  return liveTasks().filter(({ state }) => state === wanted);
}
