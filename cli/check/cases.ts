/**
 * Measures `check` against a file of expected verdicts, whose lines are `check ARGUMENTS => RULES`.
 *
 *     deno run -A cli/check/cases.ts FILE [--seeds N] [--schedules N] [--only TEXT]
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { DEFAULT_SCHEDULES, DEFAULT_STEP_LIMIT } from "../../props/campaign.ts";
import { Session } from "../../props/session.ts";
import type { Finding } from "../../runtime/finding.ts";
import { JOB_OPTIONS, jobOf } from "../job_options.ts";
import { integer, readArguments, single, text } from "../option.ts";
import { DEFAULT_FAULTS } from "./outcome.ts";

/** One line of the file. */
export interface Case {
  /** The arguments, as written. */
  line: string;
  folder: string;
  /** One of these must be reported as an error. None means a pass. */
  rules: string[];
}

/** One search of a case. */
export interface Trial {
  seed: number;
  /** The schedules up to the first error, or all of them. */
  schedules: number;
  errors: Finding[];
  warnings: Finding[];
  isRight: boolean;
}

/** The `check` lines of a file. */
export function readCases(path: string): Case[] {
  return [...Deno.readTextFileSync(path).matchAll(/^check (.*?) => ([^#\n]*)/gm)].map((match) => ({
    line: match[1],
    folder: dirname(path),
    rules: match[2].trim().split(/\s+/).filter((rule) => rule !== "pass"),
  }));
}

/** Searches a case with each seed, as the command does, but on one machine and with no shrinking. */
export async function tryCase(
  { line, folder, rules }: Case,
  seeds: readonly number[],
  budget: number = DEFAULT_SCHEDULES,
): Promise<Trial[]> {
  const { operands, values } = readArguments(line.split(/\s+/), JOB_OPTIONS);
  const files = operands.map((file) => resolve(folder, file));
  using session = await Session.open(
    await jobOf(files, { faults: DEFAULT_FAULTS, ...values }, true),
  );
  const trials: Trial[] = [];
  for (const seed of seeds) {
    const spec = { seed, strategy: "mixed", stepLimit: DEFAULT_STEP_LIMIT } as const;
    const found = [...session.booted.findings];
    const of = (wanted: string): Finding[] => found.filter(({ severity }) => severity === wanted);
    let from = 0;
    while (from < budget && of("error").length === 0) {
      const known = found.map(({ key }) => key);
      const { ran, hit } = await session.search({ spec, from, to: budget, forMs: 1000, known });
      from += ran;
      found.push(...hit?.findings ?? []);
    }
    const errors = of("error");
    const isRight = rules.length === 0
      ? errors.length === 0
      : errors.some(({ rule }) => rules.includes(rule));
    trials.push({ seed, schedules: from, errors, warnings: of("warning"), isRight });
  }
  return trials;
}

function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

async function main(args: string[]): Promise<number> {
  const { operands, values } = readArguments(args, {
    seeds: single("N", "Tries seeds 1 to N", integer(1, 1000)),
    schedules: single("N", "The budget of each search", integer(1, 1e9)),
    only: single("TEXT", "Only the lines that match this regular expression", text),
  });
  const seeds = Array.from({ length: values.seeds ?? 20 }, (_, index) => index + 1);
  const wanted = new RegExp(values.only ?? "");
  const medians: number[] = [];
  let wrong = 0;
  for (const each of operands.flatMap(readCases).filter(({ line }) => wanted.test(line))) {
    const trials = await tryCase(each, seeds, values.schedules);
    const counts = trials.map(({ schedules }) => schedules);
    const misses = trials.filter(({ isRight }) => !isRight);
    const warned = new Set(trials.flatMap(({ warnings }) => warnings.map(({ rule }) => rule)));
    if (each.rules.length > 0) medians.push(median(counts));
    wrong += misses.length;
    console.log(
      `${each.line.padEnd(32)} ${seeds.length - misses.length}/${seeds.length} right, median`,
      `${median(counts)}, most ${Math.max(...counts)}`,
      warned.size > 0 ? `(warns of ${[...warned].join(", ")})` : "",
    );
    for (const { seed, errors: [first] } of misses.slice(0, 3)) {
      console.log(`    seed ${seed}: ${first ? `${first.rule}: ${first.message}` : "no error"}`);
    }
  }
  console.log(`${wrong} wrong; the median fault takes ${median(medians) ?? "no"} schedules`);
  return wrong === 0 ? 0 : 1;
}

if (import.meta.main) Deno.exit(await main(Deno.args));
