import type { Coverage } from "./coverage.ts";

function union<T>(a: readonly T[], b: readonly T[]): T[] {
  return [...new Set([...a, ...b])].sort();
}

function sum(a: number | undefined, b: number | undefined): number | undefined {
  return a === undefined ? b : a + (b ?? 0);
}

/** Two lists as one, in which the nth item with some key in one has been joined with the nth in the other. */
function joinBy<T>(
  a: readonly T[],
  b: readonly T[],
  keyOf: (item: T) => string,
  join: (a: T, b: T) => T,
): T[] {
  const others = Map.groupBy(b, keyOf);
  const joined = a.map((item) => {
    const other = others.get(keyOf(item))?.shift();
    return other === undefined ? item : join(item, other);
  });
  return joined.concat(...others.values());
}

/** Joins the coverage of two searches. */
export function mergeCoverage(a: Coverage, b: Coverage): Coverage {
  return {
    subjects: joinBy(a.subjects, b.subjects, ({ name }) => name, (x, y) => ({
      name: x.name,
      opens: x.opens + y.opens,
      mostAtOnce: Math.max(x.mostAtOnce, y.mostAtOnce),
      ...(x.writePuts ?? y.writePuts) !== undefined && { writePuts: sum(x.writePuts, y.writePuts) },
    })),
    refusal: a.refusal || b.refusal,
    routines: joinBy(
      a.routines,
      b.routines,
      ({ name, site }) => `${name} ${site?.line} ${site?.file}`,
      (x, y) => ({ ...x, runs: x.runs + y.runs }),
    ),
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
  return parts.length === 0 ? undefined : parts.reduce(mergeCoverage);
}
