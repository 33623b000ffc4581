import { STARVED_AFTER_STEPS, starvesAt } from "../../cpu/decide.ts";
import { Ending, TaskState } from "../../cpu/state.ts";
import { liveTasks } from "../../cpu/task.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { type Site, siteOf } from "../../runtime/model/site.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { actorName } from "../observe/words.ts";
import { code, rule } from "./rule.ts";
import { findingAtEnd, queuedData } from "./unfinished.ts";

/** A loop of compiled code, and how many callers it has. */
interface Loop {
  site: Site;
  depth: number;
}

/** How much of the end of a starved run shows what it was doing. */
const LAST_STEPS = STARVED_AFTER_STEPS / 4;
const MOST_SITES = 6;

function livelock(report: Report, { runState }: Observers): Checker {
  /** In those steps: how often the user's routines were entered, and the lines that they ran. */
  const entries = new Map<number, number>();
  const lines = new Set<number>();
  /** The outermost loop that each routine went round. */
  const loops = new Map<number, Loop>();
  /** The step at which they end. */
  let since = -1;

  function noteLoop(routine: number, site: Site, depth: number): void {
    const outer = loops.get(routine);
    if (outer && (outer.depth - depth || outer.site.line - site.line) <= 0) return;
    loops.set(routine, { site, depth });
  }

  function sitesOf(routines: number[]): FindingSite[] {
    const endless = [...loops].filter(([routine]) => !entries.has(routine))
      .map(([, { site }]) => ({ ...site, label: "this loop never ends" }));
    if (endless.length > 0) return endless;
    const sites = [...lines].flatMap((site) => labelled(site, "in the loop"));
    if (sites.length === 0) return routines.flatMap((each) => labelled(0, "defined here", each));
    return sites.filter((site, index) =>
      sites.findIndex(({ line }) => line === site.line) === index
    )
      .slice(0, MOST_SITES);
  }

  function findingOf(): Finding {
    const stuck = liveTasks().filter(({ state, routine }) =>
      state === TaskState.Running && routine !== 0
    );
    const repeated = [...entries].filter(([, count]) => count > 2);
    const routines = repeated.length > 0
      ? repeated.map(([routine]) => routine)
      : stuck.map(({ routine }) => routine);
    const names = [...new Set(routines.map(actorName))].sort();
    const doing = repeated.length > 0 ? "over and over" : "without returning";
    return findingAtEnd(
      "livelock",
      `${names.join(" and ")} ran ${doing}, and nothing made progress`,
      {
        sites: sitesOf(routines),
        notes: [
          `No system call finished in ${STARVED_AFTER_STEPS} fairly scheduled steps, and the work had stopped reaching new data.`,
          ...queuedData(),
        ],
        help: repeated.length > 0
          ? "after putbq, return and wait to be back-enabled: do not enable the queue again, nor put " +
            "back a high-priority message"
          : "make every turn of the loop advance; one that waits for another routine must sleep, not spin",
        // Which lines of a cycle of routines come first is a matter of the schedule.
        blames: repeated.length > 0 ? [] : undefined,
        key: ["livelock", ...new Set(routines.map(routineKey).sort())].join("|"),
      },
    );
  }

  return {
    events: [KernelEvent.Enter, KernelEvent.Call, KernelEvent.Read, KernelEvent.Loop],
    begin(): void {
      since = -1;
    },
    event(event: Logged): void {
      const { kind, task, step, site } = event;
      if (step < STARVED_AFTER_STEPS - LAST_STEPS || step < starvesAt() - LAST_STEPS) return;
      if (since !== starvesAt()) {
        since = starvesAt();
        for (const each of [entries, lines, loops]) each.clear();
      }
      const top = runState.running(task);
      if (!top?.user && top?.context !== Context.Process) return;
      if (kind === KernelEvent.Enter) entries.set(top.routine, (entries.get(top.routine) ?? 0) + 1);
      else if (site === 0) return;
      else if (kind === KernelEvent.Loop) noteLoop(top.routine, siteOf(site)!, event.depth);
      else if (kind === KernelEvent.Call || entries.size === 0) lines.add(site);
    },
    end(ending: Ending): void {
      if (ending === Ending.Starved) report(findingOf());
    },
  };
}

export default rule({
  name: "livelock",
  severity: "error",
  summary: "Routines that run for ever with no progress",
  explanation: [
    "Routines go on running, but no system call finishes and they reach no new data. The usual " +
    "causes are a blocked service procedure that enables itself, and a high-priority message put " +
    "back with `putbq()`, which always enables the queue.",
  ],
  example: code("if (!canputnext(q)) {", "\tputbq(q, mp);", "\tqenable(q);", "\tbreak;", "}"),
  cure:
    "After `putbq()`, return and wait to be back-enabled. Never put back a high-priority message.",
  mended: code(
    "if (DB_TYPE(mp) < QPCTL && !canputnext(q)) {",
    "\tputbq(q, mp);",
    "\tbreak;",
    "}",
  ),
  checkers: [livelock],
});
