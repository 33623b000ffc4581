/**
 * Runs lists of command lines, as case_list.ts describes them, and compares each with its verdict.
 *
 *     deno task cases LIST... [--seeds N] [--schedules N] [--only TEXT] [--sample N] [--jobs N]
 *
 * @module
 */
import { integer, readArguments, single, text } from "../cli/options/option.ts";
import type { Report } from "../cli/report/report.ts";
import { InputError } from "../runtime/model/input_error.ts";
import { type Case, isFaulty, readCases, sampled } from "./case_list.ts";
import { buildAhead, CaseRunner } from "./case_runner.ts";
import { median, runTool } from "./tool.ts";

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

/** The schedules that are tried first by a search that does not stop at what it must find. */
const BRIEF = 200;

/** By seed and budget. */
const runners: Record<string, CaseRunner> = {};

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
  const goesOn = each.expected[0] === "warns" || each.line.includes("--keep-going");
  if (goesOn && isFaulty(each) && budget === undefined && !each.line.includes("--schedules")) {
    const brief = await tryCase({ ...each, line: `${each.line} --schedules ${BRIEF}` }, seed);
    if (brief.isRight) return brief;
  }
  const runner = runners[`${seed} ${budget}`] ??= new CaseRunner({ seed, schedules: budget });
  const { code, stdout, stderr } = await runner.run(each);
  const result: Result = { findings: [], schedules: 0, ...stdout && JSON.parse(stdout), code };
  const isRight = holds(each.expected, result);
  if (!isRight && isFaulty(each) && code === 1 && !each.line.includes("--keep-going")) {
    return await tryCase({ ...each, line: `${each.line} --keep-going` }, seed, budget);
  }
  const account = result.findings.filter(({ severity }) => severity === "error").slice(0, 2)
    .map(({ rule, message }) => `${rule}: ${message}`).join("; ") ||
    `exit ${code}, ${result.verdict ?? stderr.trim().split("\n").slice(0, 3).join(" ")}`;
  return { ...result, seed, isRight, account };
}

/** Makes a function that starts the work given to it in order, no more than `width` at once. */
function sideBySide(width: number): <T>(work: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let unfinished = 0;
  return async <T>(work: () => Promise<T>): Promise<T> => {
    if (++unfinished > width) await new Promise<void>((start) => waiting.push(start));
    try {
      return await work();
    } finally {
      unfinished--;
      waiting.shift()?.();
    }
  };
}

function show({ line }: Case, trials: readonly Trial[]): void {
  const counts = trials.map(({ schedules }) => schedules);
  const misses = trials.filter(({ isRight }) => !isRight);
  const warned = new Set(
    trials.flatMap(({ findings }) => findings).filter(({ severity }) => severity === "warning")
      .map(({ rule }) => rule),
  );
  console.log(
    `${line.padEnd(40)} ${trials.length - misses.length}/${trials.length} right, median`,
    `${median(counts)}, most ${Math.max(...counts)}`,
    warned.size > 0 ? `(warns of ${[...warned].join(", ")})` : "",
  );
  for (const { seed, account } of misses.slice(0, 3)) console.log(`    seed ${seed}: ${account}`);
}

async function main(args: string[]): Promise<number> {
  const { operands, values } = readArguments(args, {
    seeds: single("N", "Tries seeds 1 to N (default 5)", integer(1, 1000)),
    schedules: single("N", "The budget of each search", integer(1, 1e9)),
    only: single("TEXT", "Only the lines that match this regular expression", text),
    sample: single("N", "Only one in N of the lines that must pass", integer(1, 1000)),
    jobs: single("N", "Lines that run side by side (default: the host's cores)", integer(1, 1000)),
  });
  const { seeds = 5, only = "", sample = 1, jobs = navigator.hardwareConcurrency } = values;
  const matching = operands.flatMap(readCases).filter(({ line }) => RegExp(only).test(line));
  const cases = sampled(matching, sample);
  if (cases.length === 0) throw new InputError("There is no line to run");
  const bare = cases.find(({ expected }) => expected.length === 0);
  if (bare) throw new InputError(`This line has no verdict: ${bare.line}`);
  const start = sideBySide(jobs);
  const build = sideBySide(1);
  const attempt = async (each: Case, seed: number): Promise<Trial> => {
    await build(() => buildAhead(each));
    return await tryCase(each, seed, values.schedules);
  };
  const started = cases.map((each) =>
    Array.from({ length: seeds }, (_, at) => start(() => attempt(each, at + 1)))
  );
  const medians: number[] = [];
  let failed = 0;
  for (const [index, each] of cases.entries()) {
    const trials = await Promise.all(started[index]);
    show(each, trials);
    if (isFaulty(each)) medians.push(median(trials.map(({ schedules }) => schedules)));
    if (trials.some(({ isRight }) => !isRight)) failed++;
  }
  if (medians.length > 0) console.log(`The median fault takes ${median(medians)} schedules`);
  console.log(`${cases.length - failed} passed, ${failed} failed`);
  return failed === 0 ? 0 : 1;
}

if (import.meta.main) await runTool(main);
