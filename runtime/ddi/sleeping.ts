/**
 * Sleeping and waking. Only open, close and processes may sleep, and they must await the call.
 *
 * @module
 */
import type { View } from "../../cpu/layout.ts";
import { control } from "../../cpu/state.ts";
import { checkRange, isOnStack } from "../guards/validate.ts";
import { argumentWord } from "../memory/arguments.ts";
import { HZ, PCATCH } from "../model/constants.ts";
import { running } from "../model/frame.ts";
import { Condition, type Lock } from "../model/structs.ts";
import { Wake } from "../os/process.ts";
import { sleepingUtility, utility } from "./utility.ts";
import * as sleeping from "../os/sleep.ts";

/** What a sleep waits for: any structure, or a number. */
export type SleepEvent = View | number;

function checkCondition(condition: Condition | null): asserts condition is Condition {
  const at = argumentWord(condition);
  if (!isOnStack(at)) checkRange(at, Condition.size, `calls ${running.utility}() on`);
}

function onCondition(
  condition: Condition,
  lock: Lock,
  options: Partial<sleeping.Sleep> = {},
): sleeping.Sleep {
  checkCondition(condition);
  return sleeping.sleepOnEvent(condition, { ...options, lock: lock ?? null });
}

function signal(condition: Condition): void {
  checkCondition(condition);
  sleeping.wakeup(condition.addr);
}

/** Sleeps until wakeup is called for the event. With PCATCH a signal ends it, and the result is 1. */
export const sleep = sleepingUtility(
  "sleep",
  (event: SleepEvent, priority: number = 0): sleeping.Sleep =>
    sleeping.sleepOnEvent(event, { interruptible: (priority & PCATCH) !== 0 }),
  (outcome: Wake): number => outcome === Wake.Signalled ? 1 : 0,
);

/** Wakes everyone who sleeps on the event. It is safe in any context. */
export const wakeup = utility(
  "wakeup",
  (event: SleepEvent): void => sleeping.wakeup(argumentWord(event)),
);

/** Sleeps for some ticks. */
export const delay = sleepingUtility(
  "delay",
  (ticks: number): sleeping.Sleep => ({ reason: "its delay to end", ticks: Math.max(1, ticks) }),
  (): void => {},
);

/**
 * The general sleep, for the vendors' forms such as e_sleep_thread and streams_mpsleep: it drops a
 * lock as it goes to sleep, may have a limit in ticks, and tells how it ended.
 */
export const sleepWith = sleepingUtility(
  "sleep",
  (
    event: SleepEvent,
    options: Pick<sleeping.Sleep, "lock" | "keepUnlocked" | "ticks" | "interruptible">,
  ): sleeping.Sleep => sleeping.sleepOnEvent(event, options),
  (outcome: Wake): Wake => outcome,
);

/** Drops a mutex, sleeps until the condition is signalled, and takes the mutex again. Use it in a loop. */
export const cv_wait = sleepingUtility(
  "cv_wait",
  (condition: Condition, lock: Lock): sleeping.Sleep => onCondition(condition, lock),
  (): void => {},
);

/** Like cv_wait, but a signal ends it with the result 0. */
export const cv_wait_sig = sleepingUtility(
  "cv_wait_sig",
  (condition: Condition, lock: Lock): sleeping.Sleep =>
    onCondition(condition, lock, { interruptible: true }),
  (outcome: Wake): number => outcome === Wake.Signalled ? 0 : 1,
);

function timedResult(outcome: Wake): number {
  return outcome === Wake.Expired ? -1 : outcome === Wake.Signalled ? 0 : 1;
}

/** Like cv_wait, but the result is -1 once lbolt reaches `deadline`. */
export const cv_timedwait = sleepingUtility(
  "cv_timedwait",
  (condition: Condition, lock: Lock, deadline: number): sleeping.Sleep =>
    onCondition(condition, lock, { ticks: Math.max(0, deadline - control.now) }),
  timedResult,
);

/** cv_timedwait and cv_wait_sig in one. */
export const cv_timedwait_sig = sleepingUtility(
  "cv_timedwait_sig",
  (condition: Condition, lock: Lock, deadline: number): sleeping.Sleep =>
    onCondition(condition, lock, {
      ticks: Math.max(0, deadline - control.now),
      interruptible: true,
    }),
  timedResult,
);

/** Wakes a waiter. As cv_wait may return early anyway, it wakes them all. */
export const cv_signal = utility(
  "cv_signal",
  signal,
);

/** Wakes every waiter. */
export const cv_broadcast = utility(
  "cv_broadcast",
  signal,
);

/** The ticks that cover some microseconds. */
export function drv_usectohz(microseconds: number): number {
  return Math.ceil(microseconds * HZ / 1e6);
}
