/**
 * What each line of a list achieves and costs: mutants noticed, lines run and processor time.
 *
 * @module
 */
import type { Report } from "../../cli/report/report.ts";
import { execute, type Ran } from "../../cli/testing.ts";
import type { Case } from "../case_list.ts";
import { CaseRunner, qsafeOf, type Setting } from "../case_runner.ts";
import { median } from "../tool.ts";
import { executeTimed, row } from "./measure.ts";

/** So many, out of so many. */
type Share = readonly [part: number, whole: number];

/** The figures of one line. */
export interface Figures {
  mutants?: Share;
  lines?: Share;
  /** The processor time of the line, and of the line with `--mutants`. */
  seconds: number;
  secondsWithMutants?: number;
}

type Measurer = (each: Case) => Promise<Figures & { verdict: string } | { failure: string }>;

async function measurerOf(
  setting: Setting & { root: string },
  mutates: boolean,
): Promise<Measurer> {
  const help = await execute(Deno.execPath(), [...qsafeOf(setting.root), "check", "--help"]);
  const runner = new CaseRunner({ ...setting, launch: executeTimed });
  const failure = ({ code, stderr }: Ran): { failure: string } => ({
    failure: `exit ${code}: ${stderr.trim().split("\n").slice(0, 3).join(" ")}`,
  });
  return async (each) => {
    const line = each.line.replace(/\s--mutants\b/, "");
    const run = (more: string): Promise<Ran & { seconds?: number }> =>
      runner.run({ ...each, line: `${line} ${more}` });
    // This fills the cache of builds, so that the time is that of the search.
    await run(line.startsWith("run") ? "" : "--schedules=1");
    const plain = await run("");
    if (plain.stdout === "") return failure(plain);
    const { verdict, coverage }: Report = JSON.parse(plain.stdout);
    const lines: Share | undefined = coverage?.lines && [coverage.lines.ran, coverage.lines.total];
    const figures = { verdict, lines, seconds: plain.seconds! };
    if (!mutates || !line.startsWith("check") || !help.stdout.includes("--mutants")) return figures;
    const mutated = await run("--mutants");
    if (mutated.stdout === "") return failure(mutated);
    const { mutants = [] }: { mutants?: { status: string }[] } = JSON.parse(mutated.stdout);
    const noticed = mutants.filter(({ status }) => status === "noticed");
    const secondsWithMutants = mutated.seconds;
    return { ...figures, mutants: [noticed.length, mutants.length], secondsWithMutants };
  };
}

function sum(values: readonly number[]): number {
  return values.reduce((total, each) => total + each, 0);
}

/** Joins the figures of some lines. One that none of them has is left out. */
function summary(
  all: readonly Figures[],
  join: (values: number[]) => number,
  share: (shares: Share[]) => string,
): string {
  const shares = (name: "mutants" | "lines", noun: string): string[] => {
    const known = all.flatMap((each) => each[name]?.[1] ? [each[name]] : []);
    return known.length > 0 ? [`${share(known)} ${noun}`] : [];
  };
  const times = (name: "seconds" | "secondsWithMutants", unit: string): string[] => {
    const known = all.flatMap((each) => each[name] ?? []);
    return known.length > 0 ? [`${join(known).toFixed(1)} ${unit}`] : [];
  };
  return [
    ...shares("mutants", "mutants noticed"),
    ...shares("lines", "lines run"),
    ...times("seconds", "s"),
    ...times("secondsWithMutants", "s with mutants"),
  ].join(", ");
}

/** The sums of some figures. */
export function totalsOf(all: readonly Figures[]): string {
  return summary(
    all,
    sum,
    (shares) => `${sum(shares.map(([part]) => part))} of ${sum(shares.map(([, whole]) => whole))}`,
  );
}

/** Their medians. */
export function mediansOf(all: readonly Figures[]): string {
  return summary(
    all,
    median,
    (shares) => `${Math.round(median(shares.map(([part, whole]) => 100 * part / whole)))}% of`,
  );
}

/**
 * Prints the figures of each line under each tree, by the tree's name, and returns whether all ran.
 * A line that gives some tree no report counts in no tree's totals.
 */
export async function benchList(
  cases: readonly Case[],
  trees: ReadonlyMap<string, string>,
  setting: Setting,
  mutates: boolean,
): Promise<boolean> {
  const names = [...trees.keys()];
  const measurers: Measurer[] = [];
  for (const root of trees.values()) {
    measurers.push(await measurerOf({ ...setting, root }, mutates));
  }
  const table: Figures[][] = [];
  for (const each of cases) {
    console.log(each.line);
    const measured: Figures[] = [];
    for (const [tree, name] of names.entries()) {
      const result = await measurers[tree](each);
      row(name, "failure" in result ? result.failure : `${result.verdict}, ${totalsOf([result])}`);
      if (!("failure" in result)) measured.push(result);
    }
    if (measured.length === names.length) table.push(measured);
  }
  for (const [title, text] of [["Total", totalsOf], ["Median", mediansOf]] as const) {
    if (table.length === 0) break;
    console.log(`${title}, over ${table.length} of ${cases.length} command lines`);
    names.forEach((name, tree) => row(name, text(table.map((measured) => measured[tree]))));
  }
  return table.length === cases.length;
}
