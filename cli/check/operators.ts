/**
 * The ways in which `check` makes workloads: switching them off, and what each has cost and found.
 *
 * @module
 */
import type { Verdict } from "../../props/campaign/verdict.ts";
import type { Counters } from "../../props/fuzz/rounds.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { table } from "../report/stats.ts";

/** The counters of an operator, or of a stage of the engine, and the mutants that its runs noticed. */
export type OperatorStats = Counters[string] & { name: string; mutants?: number };

/** The operators that some options switch off. */
export async function idleOperators(
  { blind, without }: { blind?: boolean; without?: string },
): Promise<string[] | undefined> {
  if (!blind && without === undefined) return undefined;
  const { OPERATORS } = await import("../../props/fuzz/operators/mod.ts");
  const [names, given] = [OPERATORS.map(({ name }) => name), without?.split(",") ?? []];
  const unknown = given.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`--without takes some of ${names.join(", ")}; not "${unknown}"`);
  }
  const learners = names.filter((name) => name !== "generate" && name !== "provoke");
  return blind ? learners : given;
}

/** The costliest first. */
export function operatorStats({ learnt, mutants }: Verdict): OperatorStats[] {
  const noticers = (mutants ?? []).flatMap(({ operator }) => operator ?? []);
  const names = new Set([...Object.keys(learnt?.counters ?? {}), ...noticers]);
  return [...names].map((name) => ({
    name,
    ...learnt?.counters[name] ?? { runs: 0, seconds: 0, features: 0 },
    mutants: mutants && noticers.filter((each) => each === name).length,
  })).sort((a, b) => b.seconds - a.seconds);
}

/** The lines that people read. */
export function operatorLines(rows: OperatorStats[]): string[] {
  return [
    ...table(rows, 1, [
      ["Made by", ({ name }) => name],
      ["Runs", ({ runs }) => runs],
      ["Seconds", ({ seconds }) => seconds.toFixed(2)],
      ["New features", ({ features }) => features],
      ["Mutants", ({ mutants }) => mutants ?? "-"],
    ]).slice(1),
    "",
  ];
}
