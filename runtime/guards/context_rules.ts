/**
 * Which utilities each context may call.
 *
 * @module
 */
import { currentTask } from "../../cpu/processor.ts";
import { local } from "../../cpu/state.ts";
import { complain, type Details, fault, warn } from "../model/complaint.ts";
import { INTOFFL3, INTTIMER, QREADR, SPLSTR } from "../model/constants.ts";
import { LockKind, RoutineFlag } from "../model/events.ts";
import {
  canSleep,
  contextName,
  type Frame,
  hasProcess,
  isCallback,
  isThread,
  running,
  who,
} from "../model/frame.ts";
import { Context, type Hold, holds, kernel, Trait } from "../model/kernel_structs.ts";
import { settings } from "../model/settings.ts";
import type { Queue } from "../model/structs.ts";
import { placeName, queueName } from "./describe.ts";

/** Whether a frame is a module's own callback, handler or thread, running outside STREAMS. */
function isOutsider({ context, flags, module }: Frame): boolean {
  const isHandler = context === Context.Interrupt || context === Context.Timer;
  return (isCallback(context) || isHandler || isThread(context)) &&
    !(flags & RoutineFlag.Protected) && isAccountable(module?.traits);
}

function isAccountable(traits: number | undefined): boolean {
  return traits !== undefined && !(traits & (Trait.Stock | Trait.Emulated));
}

function wrongContext(problem: string, help: string, report: typeof complain = complain): void {
  const context = contextName(running.frame!.context);
  const article = /^[aeiou]/.test(context) ? "an" : "a";
  report("wrong-context", `${who()}, ${article} ${context}, ${problem}`, {
    notes: [`${settings.platform.title} does not allow that.`],
    help,
  });
}

/** For a utility that HP-UX confines to the procedures of the queue's own pair. */
export function checkConfined(q: Queue): void {
  const frame = running.frame;
  if (!settings.platform.confinesUtilities || frame === null) return;
  if (isOutsider(frame)) {
    wrongContext(
      `calls ${running.utility}()`,
      "call qenable and let the service procedure do it, or enter STREAMS with streams_put",
    );
  } else if (
    frame.queue !== null && frame.queue.instance !== q.instance &&
    isAccountable(frame.module?.traits)
  ) {
    wrongContext(
      `calls ${running.utility}() on ${queueName(q)}, outside its own pair`,
      "use put or streams_put to reach another pair",
    );
  }
}

/** For putq, which anyone may use on a driver's read queue or a lower multiplexor's write queue. */
export function checkPutq(q: Queue, band: number): void {
  if (!settings.platform.confinesUtilities) return;
  const { module, stream } = q.instance;
  const isLower = stream.head === q.instance;
  const isReadSide = (q.q_flag & QREADR) !== 0;
  if (!module || !(module.traits & Trait.Driver) || isLower === isReadSide) checkConfined(q);
  if (
    band > q.q_nband && running.frame?.context === Context.Interrupt && isOutsider(running.frame)
  ) {
    wrongContext(
      `queues a message in band ${band}, which does not exist yet`,
      "create the band in open, with strqget",
    );
  }
}

/** For any use of a queue: a callback outside STREAMS cannot keep another module's queue alive. */
export function checkForeignQueue(q: Queue): void {
  const frame = running.frame;
  if (!settings.platform.guardsNextPointer || frame === null || !isOutsider(frame)) return;
  if (q.instance.module === frame.module || q.instance.stream.claims > 0) return;
  wrongContext(
    "follows q_next",
    "the next module may be popped meanwhile: " +
      (settings.platform.confinesUtilities
        ? "call qenable and let the service procedure do it"
        : "use canputnext, putnext and their kin"),
  );
}

/** Services of the base kernel, which the limits on STREAMS utilities do not cover. */
const BASE_SERVICES = new Set(
  [
    "ASSERT",
    "panic",
    "cmn_err",
    "lbolt",
    "wakeup",
    "timeout",
    "itimeout",
    "untimeout",
    "interrupt",
  ],
);

/** For any STREAMS utility: HP-UX allows none in an interrupt above the framework's own level. */
export function checkInterruptLevel(): void {
  if (!settings.platform.confinesUtilities || running.frame?.context !== Context.Interrupt) return;
  const { level } = currentTask();
  if (level > SPLSTR && !BASE_SERVICES.has(running.utility)) {
    wrongContext(
      `calls ${running.utility}() at level ${level}`,
      "register the handler at level 5 or below",
    );
  }
}

/** For a utility that Solaris allows only once open has called qprocson. */
export function checkProcsOn(q: Queue): void {
  if (!q.instance.wasOn && running.frame?.queue?.instance === q.instance) {
    wrongContext(`calls ${running.utility}() before qprocson()`, "call qprocson first");
  }
}

/** What can keep a queue from changing on this platform. */
export function queueGuards(): string {
  const freeze = settings.platform.name === "solaris" ? "freezestr, " : "";
  return `${freeze}a lock or an exclusive perimeter`;
}

/** For insq and rmvq, whose message must stay on the queue from the search for it until the call. */
export function checkExcluded(q: Queue): void {
  const { instance } = q;
  const perimeters = [q.syncq, instance.outer, kernel.emulationSyncq];
  if (
    !instance.on || !isAccountable(running.frame!.module?.traits) ||
    perimeters.some((syncq) => syncq?.writer === currentTask()) || findHold(() => true) ||
    (local.cpuCount === 1 && local.cpu.spl >= INTTIMER)
  ) return;
  const call = `${running.utility}() on ${queueName(q)}`;
  complain("queue-misuse", `${who()} calls ${call} with nothing to keep that queue from changing`, {
    notes: [
      "Another routine can take or flush the message between the search for it and the call.",
    ],
    help: `hold ${queueGuards()} from the search until after the call`,
  });
}

/** For a call that needs a user process, such as copyin. */
export function checkUserContext(): void {
  if (running.frame !== null && !hasProcess(running.frame.context)) {
    wrongContext(
      `calls ${running.utility}(), which needs a user process`,
      "only open and close have one; an ioctl reaches user memory with M_COPYIN and M_COPYOUT",
    );
  }
}

/** For a call that only some contexts may make. */
export function checkContextIn(allowed: readonly Context[], help: string): void {
  if (running.frame !== null && !allowed.includes(running.frame.context)) {
    wrongContext(`calls ${running.utility}()`, help);
  }
}

/** For a call that the manual bars from an interrupt handler, where it works all the same. */
export function checkNotInHandler(): void {
  if (running.frame?.context === Context.Interrupt) {
    wrongContext(`calls ${running.utility}()`, "do it in open, close or a thread", warn);
  }
}

/** For a call that is part of going to sleep, and which only some contexts can make. */
export function checkHasProcess(accepts: (context: Context) => boolean = hasProcess): void {
  const { context } = running.frame!;
  if (accepts(context)) return;
  const message = `${who()} calls ${running.utility}(), but no ${contextName(context)} may sleep`;
  fault("illegal-sleep", message, { help: "leave it to open or close" });
}

function illegalSleep(why: string, details: Details): false {
  const message = `${who()} calls ${running.utility}(), which may sleep, ${why}`;
  complain("illegal-sleep", message, details);
  return false;
}

/** For taking a lock whose waiters sleep. A put procedure may be running in an interrupt too. */
export function checkMayBlock(): void {
  const { context } = running.frame!;
  const how = settings.platform.name === "aix" ? "with disable_lock" : "at a raised level";
  const help = `use a simple lock, taken ${how}`;
  if (isCallback(context) || context === Context.Interrupt || context === Context.Timer) {
    illegalSleep(`but no ${contextName(context)} may`, { help });
  } else if (local.cpu.spl > 0) {
    illegalSleep(`at interrupt level ${local.cpu.spl}`, { help: help + otherCure(context) });
  }
}

/** On AIX a service procedure can be taken out of interrupt context. */
function otherCure(context: Context): string {
  const isAixService = context === Context.Service && local.cpu.spl >= INTOFFL3 &&
    settings.platform.serviceIsInterrupt;
  return isAixService ? "; or install with STR_Q_NOTTOSPEC" : "";
}

/** Whether a frame is a service procedure that its module has asked to run in process context. */
function isSleepingService({ context, module }: Frame): boolean {
  return context === Context.Service && (module!.traits & Trait.ServiceMaySleep) !== 0;
}

/** The first lock that the running task holds, among those that `counts`. */
export function findHold(counts: (hold: Hold) => boolean): Hold | undefined {
  const { count, entries } = holds[local.index];
  for (let i = 0; i < count; i++) {
    const hold = entries.get(i);
    if (hold.task === currentTask() && counts(hold)) return hold;
  }
  return undefined;
}

/** For a call that may sleep on a real kernel, and never does here. */
export function checkMaySleep(): void {
  checkCanSleep(0, false);
}

/**
 * Complains unless the caller may sleep, and tells whether it may. `dropped` is a lock that the sleep
 * itself gives up, along with the level that came with it.
 */
export function checkCanSleep(dropped: number, levelIsDropped: boolean): boolean {
  const frame = running.frame;
  if (frame === null) return true;
  if (!canSleep(frame.context) && !isSleepingService(frame)) {
    return illegalSleep(`but no ${contextName(frame.context)} may`, {
      help: "use the form that does not wait, and retry from a bufcall or timeout" +
        otherCure(frame.context),
    });
  }
  if (!checkNoSpinlock(dropped)) return false;
  return local.cpu.spl === 0 || levelIsDropped ||
    illegalSleep(`at raised level ${local.cpu.spl}`, {
      related: [[frame.splSite, "raised here"]],
      help: "call splx first",
    });
}

/** The part of {@linkcode checkCanSleep} that holds in every context. */
export function checkNoSpinlock(dropped: number): boolean {
  const spinlock = findHold(({ lock, kind }) =>
    lock !== dropped &&
    (kind === LockKind.Simple || kind === LockKind.Spin || kind === LockKind.Freeze)
  );
  if (spinlock === undefined) return true;
  const what = spinlock.kind === LockKind.Freeze
    ? "a frozen stream"
    : placeName(spinlock.lock, spinlock.site);
  return illegalSleep(`while it holds ${what}`, {
    related: [[spinlock.site, "taken here"]],
    help: "release the lock first",
  });
}
