import type { Coverage } from "./coverage.ts";

function union<T>(a: readonly T[], b: readonly T[]): T[] {
  return [...new Set([...a, ...b])];
}

function sum(a: number | undefined, b: number | undefined): number | undefined {
  return a === undefined ? b : a + (b ?? 0);
}

function merge(a: Coverage, b: Coverage): Coverage {
  return {
    subjects: a.subjects.map(({ name, opens, mostAtOnce }, index) => ({
      name,
      opens: opens + b.subjects[index].opens,
      mostAtOnce: Math.max(mostAtOnce, b.subjects[index].mostAtOnce),
    })),
    refusal: a.refusal || b.refusal,
    routines: a.routines.map((each, index) => ({
      ...each,
      runs: each.runs + b.routines[index].runs,
    })),
    down: union(a.down, b.down),
    up: union(a.up, b.up),
    ioctls: union(a.ioctls, b.ioctls),
    refused: union(a.refused, b.refused),
    faults: union(a.faults, b.faults),
    prepared: sum(a.prepared, b.prepared),
    observed: sum(a.observed, b.observed),
    steady: sum(a.steady, b.steady),
  };
}

/** Joins the coverage in the summaries of machines that searched one program, if they have any. */
export function coverageOf(summaries: readonly Record<string, unknown>[]): Coverage | undefined {
  const parts = summaries.flatMap(({ coverage }) => coverage as Coverage | undefined ?? []);
  return parts.length === 0 ? undefined : parts.reduce(merge);
}
