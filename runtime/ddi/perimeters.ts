/**
 * The utilities that work on perimeters and whole streams.
 *
 * @module
 */
import { local } from "../../cpu/state.ts";
import { checkContextIn, checkHasProcess, checkProcsOn } from "../guards/context_rules.ts";
import { moduleName } from "../guards/describe.ts";
import { checkCallback, checkMessage, checkQueue } from "../guards/validate.ts";
import { complain, fault } from "../model/complaint.ts";
import { PERIM_INNER, PERIM_OUTER, QREADR } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { emit, LockKind, RoutineFlag } from "../model/events.ts";
import { running, who } from "../model/frame.ts";
import { Context, Trait } from "../model/kernel_structs.ts";
import type { Message, Queue } from "../model/structs.ts";
import { drainLater } from "../os/deferral.ts";
import { acquire, holdOn, releaseLock } from "../os/lock.ts";
import { Wake } from "../os/process.ts";
import { qwaitChannel, stillnessChannel, wakeIfStillnessWanted } from "../os/qwait.ts";
import type { Sleep } from "../os/sleep.ts";
import { queuesOf } from "../streams/instance.ts";
import { procsOff, procsOn } from "../streams/procs.ts";
import { messagesOn } from "../streams/queue.ts";
import { checkThawed, useOwnQueue } from "./queues.ts";
import { sleepingUtility, utility } from "./utility.ts";
import * as writer from "../streams/qwriter.ts";

function checkReadSide(q: Queue): void {
  checkQueue(q);
  checkThawed(q);
  if (q.q_flag & QREADR || !((q.instance.module?.traits ?? 0) & Trait.OwnProcs)) return;
  complain("queue-misuse", `${who()} passes a write queue to ${running.utility}()`, {
    notes: ["Solaris takes it for the read queue, and links the stream wrongly."],
    help: "pass the queue that open or close was given",
  });
}

/** Lets put and service procedures run. On Solaris open must call it, and `q_next` is NULL till then. */
export const qprocson = utility("qprocson", (q: Queue): void => {
  checkReadSide(q);
  checkContextIn([Context.Open], "call it from open");
  procsOn(q.instance);
});

/** Stops them, and waits for those that are running. On Solaris close must call it. */
export const qprocsoff = utility("qprocsoff", (q: Queue): void => {
  checkReadSide(q);
  checkContextIn([Context.Open, Context.Close], "call it from close");
  procsOff(q.instance);
}, { effects: Effect.Retires });

/** Keeps every queue of a stream in its place: qprocson and qprocsoff wait for releasestr. */
export const claimstr = utility("claimstr", (q: Queue): void => {
  checkQueue(q);
  q.instance.stream.claims++;
});

/** Undoes one claimstr. */
export const releasestr = utility("releasestr", (q: Queue): void => {
  checkQueue(q);
  const { stream } = q.instance;
  if (stream.claims === 0) {
    return complain("lock-misuse", `${who()} calls releasestr() on a stream with no claim`, {
      help: "call it once for each claimstr",
    });
  }
  stream.claims--;
  emit.Publish({ key: stillnessChannel(stream) });
  wakeIfStillnessWanted(stream);
}, { effects: Effect.Retires });

function checkPerimeter({ instance }: Queue, perimeter: number): void {
  if (perimeter === PERIM_INNER || (perimeter === PERIM_OUTER && instance.outer !== null)) return;
  const which = perimeter === PERIM_OUTER ? "an outer perimeter" : `perimeter ${perimeter}`;
  fault("bad-config", `${who()} asks qwriter() for ${which}, which the module does not have`, {
    help: "use PERIM_INNER, or PERIM_OUTER in a module that is installed with D_MTOUTPERIM",
  });
}

/** Calls `func(q, mp)` with PERIM_INNER or PERIM_OUTER held exclusively, at once or later. */
export const qwriter = utility(
  "qwriter",
  <S>(
    q: Queue<S>,
    mp: Message,
    func: ((q: Queue<S>, mp: Message) => unknown) | number,
    perimeter: number,
  ): void => {
    checkQueue(q);
    if (mp !== null) checkMessage(mp);
    if (!(running.frame!.flags & RoutineFlag.Protected)) {
      checkContextIn(
        [Context.Put, Context.Service, Context.Writer],
        "call it from a put or service procedure, or a qtimeout, qbufcall or qwriter callback",
      );
    }
    checkPerimeter(q, perimeter);
    writer.qwriter(q, mp, checkCallback(func), perimeter);
  },
  {
    effects: Effect.Defers | Effect.TakesCallback | Effect.EntersPerimeter,
    without: (q, mp, func, _perimeter): void => writer.callWriter(q, mp, checkCallback(func), []),
  },
);

function forActivity(q: Queue, interruptible: boolean): Sleep {
  checkQueue(q);
  checkHasProcess();
  checkProcsOn(q);
  q.awaited = true;
  return {
    channel: qwaitChannel(q),
    reason: `a procedure of ${moduleName(q.instance.module)} to run, in ${running.utility}()`,
    leavesPerimeter: true,
    interruptible,
  };
}

/** Leaves the perimeters until some procedure or q-callback of the pair has run. Use it in a loop. */
export const qwait = sleepingUtility(
  "qwait",
  (q: Queue): Sleep => forActivity(q, false),
  (): void => {},
);

/** Like qwait, but a signal ends it with the result 0. */
export const qwait_sig = sleepingUtility(
  "qwait_sig",
  (q: Queue): Sleep => forActivity(q, true),
  (outcome: Wake): number => outcome === Wake.Signalled ? 0 : 1,
);

/** Keeps every other thread from entering the stream or changing its queues. Returns the level. */
export const freezestr = utility("freezestr", (q: Queue): number => {
  useOwnQueue(q);
  acquire(q.instance.stream.freeze, LockKind.Freeze);
  return local.cpu.spl;
});

/** Undoes freezestr. */
export const unfreezestr = utility("unfreezestr", (q: Queue, _level?: number): void => {
  useOwnQueue(q);
  if (!holdOn(q.instance.stream.freeze)) {
    fault("lock-misuse", `${who()} calls unfreezestr() on a stream that it has not frozen`, {
      help: "only the routine that called freezestr may thaw the stream, and only once",
    });
  }
  // Whoever takes these messages later does so after what the freezer did to them.
  for (const mp of queuesOf(q.instance).flatMap(messagesOn)) {
    emit.Publish({ key: mp.addr });
  }
  releaseLock(q.instance.stream.freeze);
  drainLater();
});
