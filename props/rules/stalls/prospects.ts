/**
 * Whether a queue that is at rest could still be served, going by the code of its module.
 *
 * @module
 */
import type { Module } from "../../../runtime/model/kernel_structs.ts";
import { Origin } from "../../../runtime/model/outline.ts";
import { installed } from "../../../runtime/streams/switch.ts";
import { type Backlog, Cause } from "../../observe/backlog.ts";
import { type Side, sideOf, sidesOf } from "../../observe/procedures.ts";
import type { Deeds, Reach } from "../../observe/reach.ts";
import { isUsers, type Member, type RunState } from "../../observe/run_state.ts";

const SERVES = /^(qenable|getq|rmvq|mi_bufcall|forwardQueued)$/;
/** Calls that set some other routine of the module going. */
const DELEGATES = /^(put|streams_put|cv_signal|cv_broadcast)$|wakeup|trigger_soft/;
const TAKES = /^(getq|rmvq|forwardQueued)$/;
const LENDS = /^d?esballoc$/;
const MEASURES = /^(qsize|strqget)$/;
const QUEUE_CONTENTS = ["q_count", "q_first", "q_last"];
const CLOCKS = /lbolt|hrtime|^(time|curtime|microtime|drv_getparm|ddi_get_time|gethrestime\w*)$/;
const KERNEL_FIELD = /^(b|db|q|ioc|cq|cp)_/;

/** The side of its module that a queue is on. */
export function sideOfQueue({ module, isHead, rq }: Member, queue: number): Side {
  return sideOf(module!, isHead, queue === rq);
}

/** Answers for the queues of one booted kernel. */
export class Prospects {
  readonly #reach: Reach;
  readonly #runState: RunState;

  constructor(reach: Reach, runState: RunState) {
    this.#reach = reach;
    this.#runState = runState;
  }

  /** Whether something that the module could be sent, or its device could do, would serve the queue. */
  canBeServed({ member, queue, cause, took }: Backlog): boolean {
    const module = member.module!;
    const own = sideOfQueue(member, queue);
    if (this.#inputs(module).some((deeds) => deeds.uses(SERVES, own.origin))) return true;
    const services = sidesOf(module).map((side) => ({ ...side, deeds: this.#service(side) }));
    for (const { procedures, origin, deeds } of services) {
      // A free routine may enable it when a lent buffer comes back.
      if (own.procedures.qi_srvp !== 0 && deeds.uses(LENDS)) return true;
      const isOwn = procedures === own.procedures && origin === own.origin;
      // One that takes no messages runs only when it is back-enabled, and none is owed.
      if (!isOwn && deeds.uses(TAKES) && deeds.uses(SERVES, own.origin)) return true;
    }
    // Looking without taking leaves the queue wanting a message, so the next putq enables it.
    const service = this.#service(own);
    const measures = service.uses(MEASURES) ||
      QUEUE_CONTENTS.some((each) => service.reads.has(each));
    return (cause === Cause.Returned && !took && measures) || this.#hasPartner(module);
  }

  /** Whether the queue stopped for something that has passed, and that no code follows up. */
  isPlainlyLost({ member, queue, cause, causeRoutine, relay }: Backlog): boolean {
    const { origin } = sideOfQueue(member, queue);
    if (cause === Cause.Armed) {
      const callback = this.#reach.of(causeRoutine);
      return !callback.uses(SERVES, origin) && !callback.uses(DELEGATES);
    }
    if (cause !== Cause.Refused) return cause === Cause.Starved || cause === Cause.Allowed;
    const enabled = this.#runState.members.get(relay);
    // The head of another stream gets the back-enable once that stream has been unlinked.
    if (!enabled?.user) return enabled?.module !== null || enabled.stream === member.stream;
    return !this.#service(sideOfQueue(enabled, relay)).uses(/^qenable$/, origin);
  }

  /** Whether a service procedure that a timer keeps running may be waiting for a message. */
  pollsForInput({ member, queue }: Backlog): boolean {
    const service = this.#service(sideOfQueue(member, queue));
    if (service.uses(CLOCKS)) return false;
    const [, ...afterOpen] = this.#inputs(member.module!);
    return afterOpen.some(({ writes }) =>
      writes.intersection(service.reads).values().some((name) => !KERNEL_FIELD.test(name))
    );
  }

  #service({ procedures, origin }: Side): Deeds {
    return this.#reach.of(procedures.qi_srvp, origin);
  }

  /** What the world outside can set going in a module, open first. */
  #inputs(module: Module): Deeds[] {
    const puts = sidesOf(module).map(({ procedures, origin }) =>
      this.#reach.of(procedures.qi_putp, origin)
    );
    return [...this.#reach.unprompted(module), ...puts];
  }

  /** Whether another of the user's modules serves queues that it keeps, as the ends of a pty do. */
  #hasPartner({ tab }: Module): boolean {
    return [...installed(true), ...installed(false)]
      .filter((other) => isUsers(other) && other.tab !== tab)
      .flatMap((other) => this.#inputs(other).concat(sidesOf(other).map(this.#service, this)))
      .some((deeds) => deeds.uses(SERVES, Origin.Kept));
  }
}
