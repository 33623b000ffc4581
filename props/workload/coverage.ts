/**
 * What the runs of a search have exercised, so that a pass can say what it did not.
 *
 * @module
 */
import { moduleName, typeName } from "../../runtime/guards/describe.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { findRoutine, type RoutineInfo } from "../../runtime/model/routine.ts";
import { FAULT_KINDS } from "../../runtime/model/settings.ts";
import type { Site } from "../../runtime/model/site.ts";
import { Queue } from "../../runtime/model/structs.ts";
import type { Checker } from "../observe/checker.ts";
import { subjectModules } from "./subjects.ts";
import { workloadState } from "./workload_state.ts";

/** One of the user's routines. */
export interface CoveredRoutine {
  name: string;
  site?: Site;
  /** How often it ran. */
  runs: number;
}

/** What was exercised. */
export interface Coverage {
  /**
   * Each module and driver, with how often it was opened and the most that were open at once. If it has
   * code behind a write put procedure, `writePuts` counts the calls of that.
   */
  subjects: { name: string; opens: number; mostAtOnce: number; writePuts?: number }[];
  /** The errno of an open or push that failed, or 0. */
  refusal: number;
  routines: CoveredRoutine[];
  /** The types of message that the user's put procedures were given. */
  down: string[];
  up: string[];
  /** The ioctl commands that were learnt, or that the user gave. */
  ioctls: number[];
  /** The ways, down or up, in which canput failed on one of the user's queues or just past it. */
  refused: string[];
  /** The kinds of fault that struck. */
  faults: string[];
  /** How often `prepare` succeeded, invariants were tested, and that was on a steady stream. */
  prepared?: number;
  observed?: number;
  steady?: number;
}

/** What the coverage checker is told of the program. */
export interface Expected {
  /** The routines that the user's code passes as callbacks. */
  callbacks: RoutineInfo[];
  /** The kernel's routines that its C names. One may stand in a qinit. */
  externals: string[];
  hasPrepare: boolean;
  hasInvariants: boolean;
}

function procedures(): RoutineInfo[] {
  return subjectModules().flatMap(({ tab, handler }) => {
    const { st_rdinit, st_wrinit, st_muxrinit, st_muxwinit } = tab!;
    const sides = [st_rdinit, st_wrinit, st_muxrinit, st_muxwinit].filter((each) => each !== null);
    const ids = sides.flatMap(({ qi_putp, qi_srvp }) => [qi_putp, qi_srvp]);
    return [st_rdinit!.qi_qopen, st_rdinit!.qi_qclose, ...ids, handler];
  }).flatMap((id) => id === 0 ? [] : findRoutine(id) ?? []).filter(({ owner }) => owner !== "");
}

/** Gathers a {@linkcode Coverage} of the runs during which it is on. Make it just after boot. */
export class Tally implements Checker {
  readonly events: readonly number[] = [
    KernelEvent.Enter,
    KernelEvent.Put,
    KernelEvent.Attach,
    KernelEvent.Detach,
    KernelEvent.Link,
    KernelEvent.Refuse,
    KernelEvent.Fault,
  ];
  isOn: boolean = false;
  readonly #expected: Expected;
  readonly #routines = new Map<number, CoveredRoutine>();
  readonly #subjects = new Map<number, Coverage["subjects"][number]>();
  readonly #types = { down: new Set<number>(), up: new Set<number>() };
  readonly #refused = new Set<string>();
  readonly #faults = new Set<string>();
  #totals = { refusal: 0, prepared: 0, observed: 0, steady: 0 };
  /** The user's queues in this run, and every queue's `q_next`. */
  readonly #queues = new Map<number, { way: "down" | "up"; module: number }>();
  readonly #nexts = new Map<number, number>();
  /** The read queues that have been given to an open routine, as a lower half's never are. */
  readonly #opened = new Set<number>();
  /** The opens of each module in this run. */
  readonly #opens = new Map<number, number>();

  constructor(expected: Expected) {
    this.#expected = expected;
    for (const { id, name, site } of [...procedures(), ...expected.callbacks]) {
      if (!expected.externals.includes(name)) this.#routines.set(id, { name, site, runs: 0 });
    }
    for (const module of subjectModules()) {
      const { qi_putp = 0, qi_srvp = 0 } = module.tab!.st_wrinit ?? {};
      const hasWriteSide = qi_putp !== 0 && [qi_putp, qi_srvp].some((id) => this.#routines.has(id));
      this.#subjects.set(module.addr, {
        name: moduleName(module),
        opens: 0,
        mostAtOnce: 0,
        ...hasWriteSide && { writePuts: 0 },
      });
    }
  }

  begin(): void {
    for (const each of [this.#queues, this.#nexts, this.#opened, this.#opens]) each.clear();
  }

  #close(rq: number): void {
    const module = this.#queues.get(rq)?.module;
    if (module === undefined) return;
    const subject = this.#subjects.get(module)!;
    const atOnce = [...this.#opened].filter((each) => this.#queues.get(each)?.module === module);
    // A run may end before the others are closed.
    const before = this.#opens.get(module) ?? 0;
    this.#opens.set(module, Math.max(before + 1, atOnce.length));
    subject.opens += this.#opens.get(module)! - before;
    subject.mostAtOnce = Math.max(subject.mostAtOnce, atOnce.length);
  }

  #put(q: number): void {
    const queue = this.#queues.get(q);
    if (queue?.way !== "down" || !this.#opened.has(q - Queue.size)) return;
    const subject = this.#subjects.get(queue.module)!;
    if (subject.writePuts !== undefined) subject.writePuts++;
  }

  event(event: Logged): void {
    if (!this.isOn) return;
    const { kind } = event;
    const queues = this.#queues;
    if (kind === KernelEvent.Enter) {
      const { context, queue } = event;
      const routine = this.#routines.get(event.routine);
      if (routine) routine.runs++;
      if (context === Context.Open) this.#opened.add(queue);
      if (context === Context.Put) this.#put(queue);
      // Only an instance whose open succeeded is closed.
      if (context === Context.Close) this.#close(queue);
    } else if (kind === KernelEvent.Put) {
      const way = queues.get(event.queue)?.way;
      if (way) this.#types[way].add(event.type);
    } else if (kind === KernelEvent.Refuse) {
      for (const [q, { way }] of queues) {
        if (q === event.queue || this.#nexts.get(q) === event.asked) this.#refused.add(way);
      }
    } else if (kind === KernelEvent.Link) this.#nexts.set(event.queue, event.next);
    else if (kind === KernelEvent.Fault) this.#faults.add(FAULT_KINDS[event.fault]);
    else if (kind === KernelEvent.Detach) {
      for (const q of [event.rq, event.rq + Queue.size]) queues.delete(q);
    } else if (kind === KernelEvent.Attach && this.#subjects.has(event.module)) {
      const { rq, module } = event;
      queues.set(rq, { way: "up", module }).set(rq + Queue.size, { way: "down", module });
    }
  }

  end(): void {
    if (!this.isOn) return;
    this.#totals.refusal ||= workloadState.refusal;
    for (const key of ["prepared", "observed", "steady"] as const) {
      this.#totals[key] += workloadState[key];
    }
  }

  /** What has been gathered since the last call. */
  take(): Omit<Coverage, "ioctls"> {
    const { refusal, prepared, observed, steady } = this.#totals;
    const coverage = structuredClone({
      subjects: [...this.#subjects.values()],
      refusal,
      routines: [...this.#routines.values()],
      down: [...this.#types.down].map(typeName).sort(),
      up: [...this.#types.up].map(typeName).sort(),
      refused: [...this.#refused],
      faults: [...this.#faults],
      ...this.#expected.hasPrepare && { prepared },
      ...this.#expected.hasInvariants && { observed, steady },
    });
    for (const subject of this.#subjects.values()) {
      subject.opens = subject.mostAtOnce = 0;
      subject.writePuts &&= 0;
    }
    for (const routine of this.#routines.values()) routine.runs = 0;
    for (const each of [this.#types.down, this.#types.up, this.#refused, this.#faults]) {
      each.clear();
    }
    this.#totals = { refusal: 0, prepared: 0, observed: 0, steady: 0 };
    return coverage;
  }
}
