/**
 * Joining the reports of shards into the report of their search.
 *
 * @module
 */
import { hasError } from "../../props/judge/judge.ts";
import { whyUnreached } from "../../props/campaign/incomplete.ts";
import { arrange, unfolded } from "../../props/campaign/folding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { joinMissing } from "../../runtime/model/missing.ts";
import { hasWorkloads, joinCoverage } from "../report/coverage.ts";
import { entryOf, findingOf } from "../report/entries.ts";
import { joinShared } from "../report/guards.ts";
import { joinMutants } from "../report/mutants.ts";
import { type Report, REPORT_VERSION, verdictOf } from "../report/report.ts";

/** A report, and the file that it came from. */
export interface Part {
  path: string;
  report: Report;
}

/** The report of a whole search, as far as its parts were given. */
export interface JoinedReport extends Report {
  /** The shards that have no report, if there are any. */
  missingShards?: number[];
}

const MOST_NAMED = 20;

/** Says which of `count` shards have no report. */
export function shardsText(missing: readonly number[], count: number): string {
  const names = missing.slice(0, MOST_NAMED).map((index) => `${index}/${count}`).join(", ");
  const rest = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : "";
  return missing.length === 1 ? `Shard ${names} is missing` : `Shards ${names}${rest} are missing`;
}

function checkAgreement(first: Part, part: Part): void {
  const [a, b] = [first.report, part.report];
  const differ = (how: string): never => {
    throw new InputError(`${first.path} and ${part.path} are not parts of one search: ${how}`);
  };
  if (a.shard === undefined && b.shard === undefined) return;
  if (a.shard === undefined || b.shard === undefined) return differ("only one is of a shard");
  if (a.shard.count !== b.shard.count) {
    differ(`one is of ${a.shard.count} shards, and the other of ${b.shard.count}`);
  }
  if (a.seed !== b.seed) differ(`their seeds are ${a.seed} and ${b.seed}`);
  // A shard that was stopped during the build does not know its machine.
  if (a.arch !== b.arch && a.arch && b.arch && a.schedules > 0 && b.schedules > 0) {
    differ(`one is of ${a.arch}, and the other of ${b.arch}`);
  }
  if (a.shard.campaign !== b.shard.campaign) differ("their files or options differ");
}

/** Puts parts in order, and returns the numbers of the shards that are not among them. */
function sortShards(parts: Part[]): number[] {
  const first = parts.find(({ report }) => report.schedules > 0) ?? parts[0];
  for (const part of parts) checkAgreement(first, part);
  const count = parts[0].report.shard?.count;
  if (count === undefined) return [];
  const paths = new Map<number, string>();
  for (const { path, report: { shard } } of parts) {
    const { index } = shard!;
    if (paths.has(index)) {
      throw new InputError(`${paths.get(index)} and ${path} are both shard ${index}/${count}`);
    }
    paths.set(index, path);
  }
  parts.sort((a, b) => a.report.shard!.index - b.report.shard!.index);
  return Array.from({ length: count }, (_, at) => at + 1).filter((index) => !paths.has(index));
}

function unreachedIn(coverage: Report["coverage"]): string[] {
  return hasWorkloads(coverage) ? whyUnreached(coverage) : [];
}

/** The waivers that no part has used. One that stopped at an error cannot tell. */
function unusedInAll(reports: readonly Report[]): Report["unusedWaivers"] {
  if (!reports.every(({ unusedWaivers }) => unusedWaivers)) return undefined;
  return reports[0].unusedWaivers!.filter(({ file, line }) =>
    reports.every(({ unusedWaivers }) =>
      unusedWaivers!.some((each) => each.file === file && each.line === line)
    )
  );
}

/** Joins one or more reports. Of a fault that several have found, the earliest shard's is kept. */
export function joinReports(given: readonly Part[]): JoinedReport {
  const parts = [...given];
  const missing = sortShards(parts);
  const reports = parts.map(({ report }) => report);
  const sum = (of: (report: Report) => number): number =>
    reports.reduce((total, report) => total + of(report), 0);
  const shared = joinShared(reports.map((report) => report.shared));
  const entries = unfolded(reports.flatMap(({ findings }) => findings.map(entryOf)));
  const findings = arrange(entries, [], shared).map(findingOf);
  const gaps = [...new Set(reports.flatMap((report) => report.gaps ?? []))];
  const coverage = joinCoverage(reports.map(({ coverage }) => coverage));
  // One part may well reach a module that another does not, so that is judged of the whole.
  const incomplete = [
    ...new Set(
      reports.flatMap(({ incomplete = [], coverage }) =>
        incomplete.filter((reason) => !unreachedIn(coverage).includes(reason))
      ),
    ),
  ];
  if (incomplete.length === 0 && !hasError(findings)) incomplete.push(...unreachedIn(coverage));
  if (missing.length > 0) {
    incomplete.push(shardsText(missing, reports[0].shard!.count).toLowerCase());
  }
  return {
    version: REPORT_VERSION,
    verdict: verdictOf(hasError(findings), incomplete),
    incomplete: incomplete.length > 0 ? incomplete : undefined,
    baseTrouble: reports.find(({ baseTrouble }) => baseTrouble)?.baseTrouble,
    seed: reports[0].seed,
    schedules: sum(({ schedules }) => schedules),
    seconds: Math.round(sum(({ seconds }) => seconds) * 1e4) / 1e4,
    complete: incomplete.length === 0 &&
      reports.every((report) => (report.shard ?? report).complete),
    capped: sum(({ capped }) => capped),
    platform: reports.find(({ platform }) => platform)?.platform,
    arch: (reports.find(({ schedules }) => schedules > 0) ?? reports[0]).arch,
    simulated: reports.find(({ simulated }) => simulated)?.simulated,
    gaps: gaps.length > 0 ? gaps : undefined,
    interrupted: reports.some(({ interrupted }) => interrupted) || undefined,
    files: reports[0].files,
    missing: joinMissing(reports.flatMap((report) => report.missing ?? [])),
    missingShards: missing.length > 0 ? missing : undefined,
    findings,
    unusedWaivers: missing.length > 0 ? undefined : unusedInAll(reports),
    coverage,
    shared,
    mutants: joinMutants(reports.map(({ mutants }) => mutants)),
  };
}
