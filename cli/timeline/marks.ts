/**
 * Finding the steps that a finding is about.
 *
 * @module
 */
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import type { Site } from "../../runtime/model/site.ts";
import { type Action, type ActionKind, activationName } from "./actions.ts";
import { stepOfEvent, type Timeline } from "./timeline.ts";

/** A line or an event of a finding. */
export interface Mark {
  /** Its position among the steps, or -1 if it has none. */
  step: number;
  label: string;
  site?: Site;
}

/** The events of these rules only say when the run ended. */
const AT_THE_END = new Set(["deadlock", "hang", "livelock", "stall"]);
/** The steps that stand for a line, the best first. The others are their consequences. */
const DEEDS: ActionKind[][] = [["wait", "sleep", "call", "syscall"], ["read", "write"]];

function isSameLine(a: Site | undefined, b: Site | undefined): boolean {
  return a !== undefined && a.file === b?.file && a.line === b.line;
}

/** The loss of a pointer is logged just before the store that overwrites it, if there is one. */
function storeAfter(steps: Action[], at: number, line: Site): number {
  const next = steps.findIndex(({ by, kind }, position) =>
    position > at && by === steps[at]?.by && kind !== "switch"
  );
  return steps[next]?.kind === "write" && isSameLine(steps[next].site, line) ? next : at;
}

/** One mark for each of a finding's lines, and for each of its events that is at none of them. */
export function marksOf(timeline: Timeline, { rule, message, sites, events }: Finding): Mark[] {
  const { steps } = timeline;
  const positions = events.map((index) => stepOfEvent(timeline, index));
  const end = Math.max(-1, ...positions);
  const cited = AT_THE_END.has(rule)
    ? []
    : rule === "leak"
    ? positions.slice(0, -1).map((at) => storeAfter(steps, at, sites[0]))
    : positions;
  const exact = new Set(cited.filter((at) => at >= 0));
  const marks: Mark[] = [];
  // A line runs many times, and only once for the block that was lost, or used after it was freed.
  const block = steps[end]?.kind === "complaint"
    ? steps[end].block || undefined
    : events.map((index) => timeline.losses.get(index)).find(Boolean);

  const locate = (site: FindingSite): number => {
    const own = [...exact].find((at) =>
      isSameLine(steps[at].site, site) || steps[at].kind === "complaint"
    );
    if (own !== undefined && exact.delete(own)) return own;
    if (positions.includes(-1)) return -1;
    const history = block === undefined
      ? []
      : [...steps.keys()].filter((at) =>
        at < end && steps[at].block === block && isSameLine(steps[at].site, site) &&
        marks.every((mark) => mark.step !== at)
      );
    if (history.length > 0) return history.at(-1)!;
    const rivals = marks.filter((mark) => mark.step >= 0 && isSameLine(mark.site, site));
    const found = DEEDS.map((kinds) =>
      steps.findLastIndex((step, at) =>
        at <= end && kinds.includes(step.kind) && isSameLine(step.site, site) &&
        rivals.every((rival) => steps[rival.step].by !== step.by)
      )
    );
    return found.find((at) => at >= 0) ?? -1;
  };
  const describe = (at: number): Mark => {
    const { by, text, site } = steps[at];
    return { step: at, label: `${activationName(by)}: ${text}`, site };
  };

  for (const site of sites) marks.push({ step: locate(site), label: site.label ?? message, site });
  const unmarked = [...exact].filter((at) => !marks.some(({ step }) => step === at));
  if (rule !== "leak") marks.push(...unmarked.map(describe));
  // That a process went on or exited at the end explains nothing.
  const isTelling = end >= 0 && !steps[end].by.stock &&
    !["kernel", "leave"].includes(steps[end].kind);
  if (isTelling && marks.every(({ step }) => step < 0)) marks.push(describe(end));
  return marks;
}

/** Whether a finding is about two accesses that nothing orders. */
export function isConflict(timeline: Timeline, { events }: Finding): boolean {
  const [first, second] = events.map((index) => timeline.steps[stepOfEvent(timeline, index)]);
  return events.length === 2 && first?.by !== second?.by &&
    [first, second].every((step) => ["read", "write", "free"].includes(step?.kind));
}
