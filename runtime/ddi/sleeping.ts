/**
 * Sleeping and waking. Only open, close, threads and processes may sleep, and they must await the call.
 *
 * @module
 */
import type { View } from "../../cpu/layout.ts";
import { placeName } from "../guards/describe.ts";
import { checkRange, isOnStack } from "../guards/validate.ts";
import { argumentWord } from "../memory/arguments.ts";
import { complain } from "../model/complaint.ts";
import { HZ, PCATCH } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { EINTR } from "../model/errno.ts";
import { running, who } from "../model/frame.ts";
import { Condition, type Lock } from "../model/structs.ts";
import { Wake } from "../os/process.ts";
import { ticksUntil, uptime } from "../os/time.ts";
import { sleepingUtility, utility } from "./utility.ts";
import * as sleeping from "../os/sleep.ts";
import * as waking from "../os/wakeup.ts";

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
  return sleeping.sleepOnEvent(condition, { ...options, lock: lock ?? null, isOnCondition: true });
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
  (event: SleepEvent): void => waking.wakeup(argumentWord(event)),
  { effects: Effect.Wakes },
);

function forTicks(ticks: number): sleeping.Sleep {
  return { reason: "its delay to end", ticks: Math.max(1, ticks) };
}

/** Sleeps for some ticks. */
export const delay = sleepingUtility("delay", forTicks, (): void => {});

/** Like delay, but a signal ends it with the result EINTR. */
export const delay_sig = sleepingUtility(
  "delay_sig",
  (ticks: number): sleeping.Sleep => ({ ...forTicks(ticks), interruptible: true }),
  (outcome: Wake): number => outcome === Wake.Signalled ? EINTR : 0,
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

type TimedWait = (condition: Condition, lock: Lock, time: number) => number | Promise<number>;

function timedWait(name: string, interruptible: boolean): TimedWait {
  return sleepingUtility(
    name,
    (condition: Condition, lock: Lock, deadline: number): sleeping.Sleep =>
      onCondition(condition, lock, { ticks: ticksUntil(deadline), interruptible }),
    (outcome: Wake, _condition: Condition, _lock: Lock, deadline: number): number => {
      if (outcome !== Wake.Woken) return outcome === Wake.Expired ? -1 : 0;
      return Math.max(1, ticksUntil(deadline));
    },
  );
}

/** Like cv_wait, but returns the ticks that were left, or -1 once lbolt reaches `deadline`. */
export const cv_timedwait: TimedWait = timedWait("cv_timedwait", false);

/** cv_timedwait and cv_wait_sig in one. */
export const cv_timedwait_sig: TimedWait = timedWait("cv_timedwait_sig", true);

const deadlineIn = utility("cv_reltimedwait", (ticks: number): number => uptime() + ticks);

/** Like cv_timedwait, for some ticks from now. */
export const cv_reltimedwait: TimedWait = (condition, lock, ticks) =>
  cv_timedwait(condition, lock, deadlineIn(ticks));

/** Like cv_timedwait_sig, for some ticks from now. */
export const cv_reltimedwait_sig: TimedWait = (condition, lock, ticks) =>
  cv_timedwait_sig(condition, lock, deadlineIn(ticks));

/** Wakes whoever has waited longest. */
export const cv_signal = utility("cv_signal", (condition: Condition): void => {
  checkCondition(condition);
  waking.wakeupOne(condition.addr);
}, { effects: Effect.Wakes });

/** Wakes every waiter. */
export const cv_broadcast = utility("cv_broadcast", (condition: Condition): void => {
  checkCondition(condition);
  waking.wakeup(condition.addr);
}, { effects: Effect.Wakes });

/** Ends the life of a condition variable that nobody waits on. */
export const cv_destroy = utility("cv_destroy", (condition: Condition): void => {
  checkCondition(condition);
  const [waiter] = waking.waitersFor(condition.addr);
  if (waiter === undefined) return;
  complain("lock-misuse", `${who()} destroys ${placeName(condition.addr)} while it has a waiter`, {
    related: [[waiter.site, "waiting here"]],
    help: "wake every waiter, and let it finish, first",
  });
}, { effects: Effect.Retires });

/** The ticks that cover some microseconds. */
export function drv_usectohz(microseconds: number): number {
  return Math.ceil(microseconds * HZ / 1e6);
}
