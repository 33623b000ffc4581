/**
 * Names for the things that a survey finds.
 *
 * @module
 */
import { basename } from "node:path";
import { hex } from "../../cpu/memory.ts";
import { TaskState } from "../../cpu/state.ts";
import { QREADR } from "../../runtime/model/constants.ts";
import { Context, TaskKind } from "../../runtime/model/kernel_structs.ts";
import { parseSite } from "../../runtime/model/site.ts";
import type { Struct } from "./image.ts";

/** The name of a member of an enum, in lower case. */
export function nameIn(members: Record<number, string>, value: number): string {
  return members[value]?.toLowerCase() ?? String(value);
}

/** The file and line in a structure's `site`, then those of its callers; or "". */
export function siteText(holder: Struct): string {
  try {
    const site = parseSite(holder.symbol("site"));
    const places = site ? [site, ...site.stack?.slice(1) ?? []] : [];
    return places.map(({ file, line }) => `${basename(file)}:${line}`).join(" < ");
  } catch {
    // A running machine can be caught in the middle of a store.
    return "";
  }
}

/** The function in a structure's `routine`, such as `wput()`, or "". */
export function routineText(holder: Struct): string {
  const name = holder.image.routine(holder.number("routine"));
  return name === undefined ? "" : `${name}()`;
}

/** Such as "sp write queue 0x4c1074". */
export function queueText(q: Struct | undefined): string {
  if (q === undefined) return "";
  const owner = q.follow("instance")?.follow("module")?.symbol("name") ?? "head";
  return `${owner} ${q.number("q_flag") & QREADR ? "read" : "write"} queue ${hex(q.address)}`;
}

/** What a task is, such as `process "reader"` or "timeout 3". */
export function taskText(task: Struct): string {
  switch (task.number("kind")) {
    case TaskKind.Process:
      return `process "${task.follow("subject", "proc")?.symbol("name") ?? ""}"`;
    case TaskKind.Service:
      return `service of ${queueText(task.follow("subject", "queue"))}`;
    case TaskKind.Thread:
    case TaskKind.Callout: {
      const callout = task.number("kind") === TaskKind.Thread
        ? task.follow("subject", "kthread")?.follow("callout")
        : task.follow("subject", "callout");
      return callout
        ? `${nameIn(Context, callout.number("context"))} ${callout.number("id")}`
        : "callout";
    }
    default:
      return "deferred work";
  }
}

/** A task as one who holds or wants something, such as "wput() on CPU 0". */
export function actorText(task: Struct | undefined): string {
  if (task === undefined) return "";
  const state = task.number("state");
  const isOnCpu = state === TaskState.Running || state === TaskState.Spinning;
  return `${routineText(task) || taskText(task)}${isOnCpu ? ` on CPU ${task.number("cpu")}` : ""}`;
}

/** What a blocked task waits for and where, or "" if it is not blocked. */
export function waitText(task: Struct): string {
  const state = task.number("state");
  if (state !== TaskState.Asleep && state !== TaskState.Spinning) return "";
  const site = siteText(task);
  return `${task.symbol("reason")}${site && ` (${site})`}`;
}
