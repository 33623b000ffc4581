/**
 * Choosing the few steps of a schedule that explain a finding.
 *
 * @module
 */
import type { Finding } from "../../runtime/model/finding.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import type { Action, ActionKind } from "../timeline/actions.ts";
import { marksOf } from "../timeline/marks.ts";
import { stepOfEvent, type Timeline } from "../timeline/timeline.ts";

/** A step of the table, or a remark between steps. */
export type Row = { step: Action; isMarked: boolean } | string;

/** How many steps of its own routine lead up to a marked one. */
const LEAD_STEPS = 3;
/** A gap of no more steps than this is filled in. */
const SMALL_GAP = 3;
const LONGEST_LOOP = 12;
const MOST_UPSETS = 3;
const MESSAGE_PART = /^(msgb|datab)\.|^a message/;
const TOLD: readonly ActionKind[] = ["call", "syscall", "wait", "switch", "fault", "flow"];

/** Whether a step is that of a process which only serves the harness. */
function isHarness({ by }: Action): boolean {
  return by.stock && by.context === Context.Process;
}

/** Whether the table tells a step that is not marked. */
function isTold(step: Action): boolean {
  const { kind, by, text } = step;
  if (kind === "fault") return !isHarness(step);
  if (by.stock || text === "print()") return false;
  if (kind === "sleep") return by.context !== Context.Process;
  return kind === "enter" ? by.context !== Context.Process : TOLD.includes(kind);
}

/** The steps that say how a marked one came about. */
function causesOf({ steps, spans }: Timeline, told: number[], mark: number): number[] {
  const { by, task } = steps[mark];
  const own = told.filter((at) => at < mark && steps[at].by === by);
  const holding = spans.filter((span) =>
    (span.kind === "lock" || span.kind === "spl") && span.task === task && span.from <= mark &&
    mark < span.to
  );
  const armedAt = by.armedAt ?? -1;
  // Whoever armed a callback may have closed its stream before it ran.
  const closes = told.filter((at) =>
    armedAt >= 0 && at > armedAt && at < mark && steps[at].kind === "enter" &&
    steps[at].by.context === Context.Close
  );
  // The system call that the task is in, such as close(), says why the routine runs.
  const call = told.findLast((at) =>
    at < mark && steps[at].kind === "syscall" && steps[at].task === task
  );
  return [
    call ?? -1,
    ...own.slice(-LEAD_STEPS),
    ...by.context === Context.Process ? [] : own.slice(0, 1),
    ...holding.map(({ from }) => from),
    armedAt,
    ...closes.slice(-1),
  ];
}

/** The last close of the user's, which should have freed what has leaked. */
function lastClose(steps: Action[], told: number[]): number[] {
  const start = told.findLast((at) =>
    steps[at].kind === "enter" && steps[at].by.context === Context.Close
  );
  return start === undefined ? [] : told.filter((at) => steps[at].by === steps[start].by)
    .filter((at, position, own) => at === start || position >= own.length - LEAD_STEPS);
}

/** What a read or a write touches. */
function variableOf({ text }: Action): string {
  return text.replace(/^\w+ /, "");
}

/** The last change that another routine made to each variable that a stalled service procedure looks at. */
function lastChanges(steps: Action[]): number[] {
  const service = steps.findLast(({ by }) => by.context === Context.Service && !by.stock)?.by;
  const read = steps.filter(({ by, kind }) => by.name === service?.name && kind === "read")
    .map(variableOf).filter((name) => !MESSAGE_PART.test(name));
  const changes = [...new Set(read)].map((name) =>
    steps.findLastIndex((step) =>
      step.kind === "write" && step.by.name !== service?.name && variableOf(step) === name
    )
  );
  return changes.filter((at) => at >= 0 && steps[at].by.context !== Context.Open)
    .sort((a, b) => a - b).slice(-2 * LEAD_STEPS);
}

/** What the two routines of a race that led to a fault did to its variable. */
function clashSteps(timeline: Timeline, { causedBy, clashes }: Finding): number[] {
  const { steps } = timeline;
  const sides = (causedBy ? clashes?.[0] ?? [] : [])
    .flatMap((index) => steps[stepOfEvent(timeline, index)] ?? []);
  return [...steps.keys()].filter((at) =>
    sides.some((side) => side.by === steps[at].by && variableOf(side) === variableOf(steps[at]))
  ).slice(-2 * LEAD_STEPS);
}

/** Where the loop that the steps end in starts, and its last whole turn. */
function loopOf(steps: Action[], told: number[]): { start: number; turn: number[] } | undefined {
  const isSame = (a: number, b: number): boolean => {
    const [one, other] = [steps[told[a]], steps[told[b]]];
    return one.text === other.text && one.by.name === other.by.name;
  };
  for (let length = 1; length <= LONGEST_LOOP; length++) {
    let start = told.length - length;
    while (start > 0 && isSame(start - 1, start - 1 + length)) start--;
    if (told.length - start < 4 * LONGEST_LOOP) continue;
    const tail = told.slice(-2 * length);
    const first = Math.max(0, tail.findIndex((at) => steps[at].kind === "enter"));
    return { start: told[start], turn: tail.slice(first, first + length) };
  }
  return undefined;
}

function livelockRows({ steps }: Timeline, end: number): Row[] {
  const own = [...steps.keys()].filter((at) =>
    at <= end && !steps[at].by.stock && steps[at].kind !== "switch"
  );
  const told = own.filter((at) => isTold(steps[at]));
  // A loop that polls a variable makes no calls.
  const isPolling = own.length > 0 && own.at(-1)! - (told.at(-1) ?? -1) > 4 * LONGEST_LOOP;
  const shown = isPolling ? own : told;
  const { start = 0, turn = shown.slice(-LONGEST_LOOP) } = loopOf(steps, shown) ?? {};
  if (turn.length === 0) return [];
  const before = told.filter((at) => at < start).slice(-LEAD_STEPS - 1);
  return [
    ...before.map((at) => ({ step: steps[at], isMarked: false })),
    "...",
    ...turn.map((at) => ({ step: steps[at], isMarked: true })),
    "... and so on, without end",
  ];
}

/** A marked step as the table shows it. A complaint takes its line from the finding. */
function markedRow(step: Action, { severity, sites }: Finding): Row {
  const isComplaint = step.kind === "complaint";
  const complaint = { text: severity + step.text, site: sites[0] ?? step.site };
  return { step: isComplaint ? { ...step, ...complaint } : step, isMarked: true };
}

/** The rows that explain a finding, in order. */
export function rowsFor(timeline: Timeline, finding: Finding): Row[] {
  const { steps } = timeline;
  const last = Math.max(-1, ...finding.events.map((index) => stepOfEvent(timeline, index)));
  if (finding.rule === "livelock") return livelockRows(timeline, last);
  const marks = marksOf(timeline, finding).map(({ step }) => step)
    .filter((at) => at >= 0 && !isHarness(steps[at]));
  const end = Math.max(-1, ...marks);
  const isHang = finding.rule === "hang" || finding.rule === "stall";
  const isLeak = finding.rule === "leak";
  const accesses = finding.rule === "stall" && !finding.causedBy
    ? lastChanges(steps.slice(0, last + 1))
    : clashSteps(timeline, finding);
  const told = [...steps.keys()].filter((at) =>
    marks.includes(at) || accesses.includes(at) ||
    (at <= (isHang || isLeak ? last : end) && isTold(steps[at]))
  );
  const upsets = (kind: ActionKind): number[] =>
    told.filter((at) => steps[at].kind === kind).slice(-MOST_UPSETS);
  // What left a process waiting is likely to be among the last things that the modules did.
  const lastDeeds = told.filter((at) => isHang && steps[at].by.context !== Context.Process);
  const chosen = new Set([
    ...marks,
    ...accesses,
    ...isLeak ? lastClose(steps, told) : [],
    ...marks.flatMap((mark) => causesOf(timeline, told, mark)),
    ...upsets("fault").flatMap((at) => [told[told.indexOf(at) - 1], at]),
    ...upsets("switch").filter((at) => marks.some((mark) => steps[mark].by === steps[at].by)),
    ...lastDeeds.slice(-2 * LEAD_STEPS),
  ]);
  const rows: Row[] = [];
  let previous: number | undefined;
  told.forEach((at, position) => {
    if (!chosen.has(at)) return;
    const gap = told.slice((previous ?? position - 1) + 1, position);
    if (gap.length > SMALL_GAP) rows.push("...");
    for (const each of gap.length > SMALL_GAP ? [at] : [...gap, at]) {
      const step = steps[each];
      rows.push(marks.includes(each) ? markedRow(step, finding) : { step, isMarked: false });
    }
    previous = position;
  });
  return rows;
}
