/**
 * What the runs of a search have exercised, so that a pass can say what it did not.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event_log.ts";
import { moduleName, typeName } from "../../runtime/guards/describe.ts";
import { CONTEXT_MASK, KernelEvent } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { findRoutine, type RoutineInfo } from "../../runtime/model/routine.ts";
import { FAULT_KINDS } from "../../runtime/model/settings.ts";
import type { Site } from "../../runtime/model/site.ts";
import { Queue } from "../../runtime/model/structs.ts";
import type { Checker } from "../observe/checker.ts";
import { currentWorkload } from "./current.ts";
import { subjectModules } from "./subjects.ts";
import { stepsOf, type Workload } from "./workload.ts";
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
  /** Each module and driver, with how often it was opened and the most that were open at once. */
  subjects: { name: string; opens: number; mostAtOnce: number }[];
  /** The errno of an open or push that failed, or 0. */
  refusal: number;
  routines: CoveredRoutine[];
  /** The types of message that the user's put procedures were given. */
  down: string[];
  up: string[];
  /** The ioctl commands of the user's own that were tried. */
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
  callbacks(): RoutineInfo[];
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

/** Gathers a {@linkcode Coverage}, as the summary "coverage". Make it just after boot. */
export function coverage({ callbacks, hasPrepare, hasInvariants }: Expected): Checker {
  const routines = new Map<number, CoveredRoutine>();
  for (const { id, name, site } of [...procedures(), ...callbacks()]) {
    routines.set(id, { name, site, runs: 0 });
  }
  const subjects = new Map(
    subjectModules().map((module) => [
      module.addr,
      { name: moduleName(module), opens: 0, mostAtOnce: 0 },
    ]),
  );
  const types = { down: new Set<number>(), up: new Set<number>() };
  const ioctls = new Set<number>();
  const [refused, faults] = [new Set<string>(), new Set<string>()];
  const totals = { refusal: 0, prepared: 0, observed: 0, steady: 0 };
  /** The user's queues in this run, and every queue's `q_next`. */
  const queues = new Map<number, { way: "down" | "up"; module: number }>();
  const nexts = new Map<number, number>();
  /** The read queues that have been given to an open routine, as a lower half's never are. */
  const opened = new Set<number>();
  let previous: Workload | undefined;

  function attach(module: number, rq: number): void {
    if (!subjects.has(module)) return;
    queues.set(rq, { way: "up", module }).set(rq + Queue.size, { way: "down", module });
  }

  function close(rq: number): void {
    const module = queues.get(rq)?.module;
    if (module === undefined) return;
    const subject = subjects.get(module)!;
    const atOnce = [...opened].filter((each) => queues.get(each)?.module === module).length;
    subject.opens++;
    subject.mostAtOnce = Math.max(subject.mostAtOnce, atOnce);
  }

  return {
    events: [
      KernelEvent.Enter,
      KernelEvent.Put,
      KernelEvent.Attach,
      KernelEvent.Detach,
      KernelEvent.Link,
      KernelEvent.Refuse,
      KernelEvent.Fault,
    ],
    begin(): void {
      queues.clear();
      nexts.clear();
      opened.clear();
    },
    event({ kind, a, b, c, d }: LogEvent): void {
      if (kind === KernelEvent.Enter) {
        const routine = routines.get(b);
        if (routine) routine.runs++;
        if ((a & CONTEXT_MASK) === Context.Open) opened.add(c);
        // Only an instance whose open succeeded is closed.
        if ((a & CONTEXT_MASK) === Context.Close) close(c);
      } else if (kind === KernelEvent.Put) {
        const way = queues.get(b)?.way;
        if (way) types[way].add(c & 0xff);
      } else if (kind === KernelEvent.Refuse) {
        for (const [q, { way }] of queues) if (q === a || nexts.get(q) === c) refused.add(way);
      } else if (kind === KernelEvent.Link) nexts.set(a, b);
      else if (kind === KernelEvent.Attach) attach(b, d);
      else if (kind === KernelEvent.Fault) faults.add(FAULT_KINDS[a]);
      else [d, d + Queue.size].forEach((q) => queues.delete(q));
    },
    end(): void {
      totals.refusal = workloadState.refusal || totals.refusal;
      for (const key of ["prepared", "observed", "steady"] as const) {
        totals[key] += workloadState[key];
      }
      if (previous === currentWorkload()) return;
      for (const step of stepsOf(previous = currentWorkload())) {
        if (step.do === "ioctl" && step.known) ioctls.add(step.command);
      }
    },
    summary(): { coverage: Coverage } {
      const names = (set: Set<number>): string[] => [...set].sort((a, b) => a - b).map(typeName);
      return {
        coverage: {
          subjects: [...subjects.values()],
          refusal: totals.refusal,
          routines: [...routines.values()],
          down: names(types.down),
          up: names(types.up),
          ioctls: [...ioctls],
          refused: [...refused],
          faults: [...faults],
          ...hasPrepare && { prepared: totals.prepared },
          ...hasInvariants && { observed: totals.observed, steady: totals.steady },
        },
      };
    },
  };
}
