/**
 * Runs lists of command lines with expected verdicts. Each line is `ARGUMENTS => VERDICT`, to be run
 * in the list's folder with `-I` of the folder above.
 *
 *     deno task cases FILE... [--seeds N] [--schedules N] [--only TEXT]
 *
 * | Verdict      | Means                                          |
 * | ------------ | ---------------------------------------------- |
 * | `pass`       | Exit 0                                         |
 * | `clean`      | Exit 0, and no warning                         |
 * | `incomplete` | Exit 2, with no error and no claim of a pass   |
 * | `RULE...`    | Exit 1, with an error of one of these rules    |
 * | `warns RULE` | That rule is reported, as a warning or an error |
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { integer, readArguments, single, text } from "../cli/options/option.ts";
import type { Report } from "../cli/report/report.ts";
import { execute, QSAFE_ARGS, Scratch } from "../cli/testing.ts";

/** One line of a list. */
export interface Case {
  /** The arguments, as written. */
  line: string;
  folder: string;
  /** The words after the arrow. */
  expected: string[];
}

/** What a command line came to. */
export interface Result extends Pick<Report, "findings" | "schedules"> {
  code: number;
  /** Missing if there was no report. */
  verdict?: string;
}

/** One run of a case. */
export interface Trial extends Result {
  seed: number;
  isRight: boolean;
  /** Its first errors, or failing that how it ended. */
  account: string;
}

/** The lines of a list. */
export function readCases(path: string): Case[] {
  return [...Deno.readTextFileSync(path).matchAll(/^(\w.*?) => ([^#\n]*)/gm)].map((match) => ({
    line: match[1],
    folder: dirname(resolve(path)),
    expected: match[2].trim().split(/\s+/),
  }));
}

/** Whether a case has something to find. */
export function isFaulty({ expected }: Case): boolean {
  return !["pass", "clean", "incomplete"].includes(expected[0]);
}

/** Whether a result is what the words after the arrow ask for. */
export function holds(expected: readonly string[], { code, verdict, findings }: Result): boolean {
  const errors = findings.filter(({ severity }) => severity === "error");
  const isNamed = ({ rule }: { rule: string }): boolean => expected.includes(rule);
  switch (expected[0]) {
    case "pass":
      return code === 0;
    case "clean":
      return code === 0 && findings.length === 0;
    case "incomplete":
      return code === 2 && verdict === "incomplete" && errors.length === 0;
    case "warns":
      return findings.some(isNamed);
    default:
      return code === 1 && errors.some(isNamed);
  }
}

/** Runs a case from the command line. `budget` is for a line that gives none of its own. */
export async function tryCase(each: Case, seed: number, budget?: number): Promise<Trial> {
  using out = new Scratch();
  const args = [...each.line.split(/\s+/), "-I", "..", `--seed=${seed}`, `--out=${out.path}`];
  if (budget !== undefined && !args.includes("--schedules")) args.push(`--schedules=${budget}`);
  const { code, stdout, stderr } = await execute(
    Deno.execPath(),
    [...QSAFE_ARGS, ...args, "--json"],
    { cwd: each.folder },
  );
  const result: Result = { findings: [], schedules: 0, ...stdout && JSON.parse(stdout), code };
  const isRight = holds(each.expected, result);
  if (!isRight && isFaulty(each) && code === 1 && !args.includes("--keep-going")) {
    return await tryCase({ ...each, line: `${each.line} --keep-going` }, seed, budget);
  }
  const account = result.findings.filter(({ severity }) => severity === "error").slice(0, 2)
    .map(({ rule, message }) => `${rule}: ${message}`).join("; ") ||
    `exit ${code}, ${result.verdict ?? stderr.trim().split("\n").slice(0, 3).join(" ")}`;
  return { ...result, seed, isRight, account };
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

async function main(args: string[]): Promise<number> {
  const { operands, values } = readArguments(args, {
    seeds: single("N", "Tries seeds 1 to N (default 5)", integer(1, 1000)),
    schedules: single("N", "The budget of each search", integer(1, 1e9)),
    only: single("TEXT", "Only the lines that match this regular expression", text),
  });
  const { seeds = 5, only = "" } = values;
  const medians: number[] = [];
  let wrong = 0;
  for (const each of operands.flatMap(readCases).filter(({ line }) => RegExp(only).test(line))) {
    const trials: Trial[] = [];
    for (let seed = 1; seed <= seeds; seed++) {
      trials.push(await tryCase(each, seed, values.schedules));
    }
    const counts = trials.map(({ schedules }) => schedules);
    const misses = trials.filter(({ isRight }) => !isRight);
    const warned = new Set(
      trials.flatMap(({ findings }) => findings).filter(({ severity }) => severity === "warning")
        .map(({ rule }) => rule),
    );
    if (isFaulty(each)) medians.push(median(counts));
    wrong += misses.length;
    console.log(
      `${each.line.padEnd(40)} ${seeds - misses.length}/${seeds} right, median`,
      `${median(counts)}, most ${Math.max(...counts)}`,
      warned.size > 0 ? `(warns of ${[...warned].join(", ")})` : "",
    );
    for (const { seed, account } of misses.slice(0, 3)) console.log(`    seed ${seed}: ${account}`);
  }
  console.log(`${wrong} wrong; the median fault takes ${median(medians) ?? "no"} schedules`);
  return wrong === 0 ? 0 : 1;
}

if (import.meta.main) Deno.exit(await main(Deno.args));
