/**
 * Reading a JSON report back. It may come from another machine, or from a job that died half way.
 *
 * @module
 */
import { hasError } from "../../props/judge/judge.ts";
import { unfolded } from "../../props/campaign/folding.ts";
import { whyIncomplete } from "../../props/campaign/incomplete.ts";
import { MAX_SHARDS } from "../../props/campaign/work_queue.ts";
import { HARMS, type KnownFinding, type RuleName } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import {
  among,
  anyWord,
  boolean,
  list,
  object,
  optional,
  readJson,
  type Shape,
  string,
  whole,
} from "../io/json_shape.ts";
import { coverageShape } from "../report/coverage.ts";
import { entryOf } from "../report/entries.ts";
import { sharedShape } from "../report/guards.ts";
import { mutantsShape } from "../report/mutants.ts";
import {
  type Report,
  REPORT_VERSION,
  type ReportedFinding,
  verdictOf,
  VERDICTS,
} from "../report/report.ts";
import { simulatedShape } from "../report/simulated.ts";

const KIND = "a qsafe report";

const count = whole(0, Number.MAX_SAFE_INTEGER);

const seconds: Shape<number> = (value, path) => {
  if (typeof value === "number" && value >= 0 && value <= Number.MAX_SAFE_INTEGER) return value;
  throw new InputError(`${path} is not a number of seconds`);
};

const place = { file: string, line: count };

const site = object({
  ...place,
  name: optional(string),
  function: optional(string),
  stack: optional(list(object({ function: string, ...place }))),
  label: optional(string),
});

const statement = object({ function: string, text: string, twin: count, near: string });

const culprit = object({
  at: statement,
  cause: optional(statement),
  particular: optional(string),
  harm: optional(among(HARMS)),
  isLocked: optional(boolean),
});

/** Findings lie within one another no deeper than this: a flaw, a variable, a consequence, its like. */
const DEEPEST = 3;

const common = {
  // A later release may have rules that this one lacks, and its findings are passed on as they are.
  rule: string as Shape<RuleName>,
  severity: among(["error", "warning"]),
  message: string,
  sites: list(site),
  notes: optional(list(string)),
  help: optional(string),
  key: optional(string),
  harm: optional(among(HARMS)),
  similarTo: optional(string),
  stubs: optional(list(string)),
  assumed: optional(object({ source: string, value: anyWord })),
  causedBy: optional(string),
  baseline: optional(boolean),
  byOldKey: optional(boolean),
  culprits: optional(list(culprit)),
  schedule: optional(object({ systemCalls: count, forcedSwitches: count, faults: count })),
  replay: optional(string),
  core: optional(string),
  timeline: optional(string),
  accesses: optional(list(object({
    ...place,
    function: string,
    access: among(["read", "write", "free"]),
    harm: among(HARMS),
    isGuarded: optional(boolean),
  }))),
  guard: optional(object({ name: string, holders: count, isDeclared: optional(boolean) })),
  flaw: optional(string),
  tries: optional(count),
  waived: optional(string),
  waiver: optional(object({ ...place, inSource: boolean })),
};

function findingShape(depth: number): Shape<ReportedFinding> {
  const inner = depth > 0 && findingShape(depth - 1);
  const shape = object({
    ...common,
    ...inner && { consequence: optional(inner), folded: optional(list(inner)) },
  }) as Shape<Omit<ReportedFinding, "key"> & { key?: string }>;
  return (value, path) => {
    const read = shape(value, path);
    if (read.folded?.length === 0) throw new InputError(`${path}.folded is empty`);
    return { ...read, key: read.key ?? `${read.rule}|${read.message}` };
  };
}

const names = list(
  object({
    name: string,
    ...place,
    stubbed: boolean,
    reached: boolean,
    exceeded: optional(boolean),
    definedIn: optional(string),
  }),
);

/** A merged report that lacks shards has their numbers here, and `incomplete` tells of them. */
const missing: typeof names = (value, path) =>
  Array.isArray(value) && value.every(Number.isInteger) ? [] : names(value, path);

const report = object({
  version: whole(1, REPORT_VERSION),
  verdict: among(VERDICTS),
  incomplete: optional(list(string)),
  baseTrouble: optional(string),
  seed: count,
  schedules: count,
  seconds,
  complete: boolean,
  capped: optional(count),
  platform: optional(string),
  arch: optional(string),
  simulated: optional(simulatedShape),
  files: optional(list(string)),
  missing: optional(missing),
  gaps: optional(list(string)),
  interrupted: optional(boolean),
  shard: optional(object({
    index: whole(1, MAX_SHARDS),
    count: whole(1, MAX_SHARDS),
    campaign: string,
    complete: boolean,
  })),
  findings: list(findingShape(DEEPEST)),
  unusedWaivers: optional(list(object({ ...place, reason: string }))),
  coverage: optional(coverageShape),
  shared: optional(sharedShape),
  mutants: optional(mutantsShape),
});

/** Checks that parsed JSON is a report. Fields that are not common to all reports are dropped. */
export function asReport(value: unknown): Report {
  const version = (value as Partial<Report> | null)?.version;
  if (Number.isInteger(version) && version! > REPORT_VERSION) {
    throw new InputError(`its version is ${version}, which needs a later release of qsafe`);
  }
  const read = report(value, "");
  if (read.shard && read.shard.index > read.shard.count) {
    throw new InputError(`there is no shard ${read.shard.index} of ${read.shard.count}`);
  }
  if (hasError(read.findings) !== (read.verdict === "fail")) {
    throw new InputError(`its verdict is ${read.verdict}, which its findings contradict`);
  }
  const extent = { ...read, capped: read.capped ?? 0 };
  // A report that lists no files is from a release that called every search with no error a pass.
  const incomplete = read.incomplete ?? (read.files ? [] : whyIncomplete(extent));
  if (read.verdict === "incomplete" && incomplete.length === 0) {
    incomplete.push("a part of it was not finished");
  }
  return {
    ...extent,
    verdict: verdictOf(read.verdict === "fail", incomplete),
    ...incomplete.length > 0 && { incomplete },
  };
}

/** Reads the report in a file. */
export function readReport(path: string): Report {
  const value = readJson(path, KIND);
  try {
    return asReport(value);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const cause = error.message.startsWith(" ") ? `it${error.message}` : error.message;
    throw new InputError(`${path} is not ${KIND}: ${cause}`);
  }
}

/** Reads the report in a file as a baseline. */
export function readBaseline(path: string): KnownFinding[] {
  const { findings, files } = readReport(path);
  const hasOldKey = files === undefined;
  return unfolded(findings.map(entryOf)).map((
    { finding: { rule, severity, message, key, harm, culprits } },
  ) => (
    { rule, severity, message, key, harm, culprits, hasOldKey }
  ));
}
