/**
 * Why a search that found no error may still be no pass.
 *
 * @module
 */
import { errnoName } from "../../runtime/head/sys_error.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { MissingUse } from "../../runtime/model/missing.ts";
import type { Coverage } from "../workload/coverage.ts";

/** How far a search got. A verdict and a report both say this. */
export interface Extent {
  /** The schedules run up to the verdict, without shrinking. */
  schedules: number;
  /** How many of them were cut off, at the step limit or where a stub fell short. */
  capped: number;
  /** The search was stopped from outside, before its budget ran out. */
  interrupted?: boolean;
  /** The routines and variables that nothing defines, if there are any. */
  missing?: MissingUse[];
}

type Subjects = Pick<Coverage, "subjects" | "refusal">;

function neverOpened({ subjects, refusal }: Subjects): string[] {
  const names = subjects.filter(({ opens }) => opens === 0).map(({ name }) => name);
  if (names.length === 0) return [];
  const cause = refusal === 0 ? "" : ` (the last failed with ${errnoName(refusal)})`;
  return [
    `no open of ${names.join(" or ")} succeeded${cause}; ` +
    "if it needs a particular minor or neighbour, write a scenario for qsafe fuzz",
  ];
}

function neverWritten({ subjects }: Subjects): string[] {
  const names = subjects.filter(({ opens, writePuts }) => opens > 0 && writePuts === 0)
    .map(({ name }) => name);
  if (names.length === 0) return [];
  return [
    `the write put procedure of ${names.join(" and of ")} never ran; if it needs a peer or ` +
    "some setting up, give that file too, or write a scenario for qsafe fuzz",
  ];
}

/** The reasons that come of modules which the workloads of `check` never got into. */
export function whyUnreached(coverage: Subjects | undefined): string[] {
  return coverage ? [...neverOpened(coverage), ...neverWritten(coverage)] : [];
}

/** The reason, if most of the runs that were given made-up answers ended in a failure that those had caused. */
export function whyAssumed(
  failures: readonly { finding: Finding }[],
  endings: ReadonlyMap<string, number>,
): string[] {
  const keys = new Set(failures.flatMap(({ finding }) => finding.assumed ? finding.key : []));
  const sum = (counts: Iterable<number>): number => [...counts].reduce((a, b) => a + b, 0);
  const ended = sum([...keys].map((key) => endings.get(key) ?? 0));
  if (2 * ended <= sum(endings.values())) return [];
  return [
    "most schedules that used a made-up value ended in a failure that it caused; give the file that defines it, or --stub NAME=VALUE",
  ];
}

/** Each reason why a search says too little to be a pass. There is none if it was finished. */
export function whyIncomplete(
  { schedules, capped, interrupted, missing = [] }: Extent,
  coverage?: Subjects,
): string[] {
  const needed = missing.filter(({ reached, stubbed }) => reached && !stubbed);
  const where = schedules === 0 ? "loading" : "some schedules";
  const reasons: string[] = [];
  if (interrupted) reasons.push("a signal ended the search");
  const exceeded = missing.filter((each) => each.exceeded).map(({ name }) => name);
  const isMostlyCutOff = 2 * capped > schedules;
  if (isMostlyCutOff && exceeded.length === 0) {
    reasons.push(
      "most schedules were cut off; raise --max-steps, or --cpus if put procedures wait",
    );
  }
  if (needed.length > 0) {
    const names = needed.map(({ name }) => name).join(", ");
    reasons.push(
      `${where} stopped at ${names}, which nothing defines; ` +
        "give more source files, --stub NAME or --stub-missing",
    );
  }
  const unreached = whyUnreached(coverage);
  if (exceeded.length > 0 && (isMostlyCutOff || schedules <= 1 || unreached.length > 0)) {
    reasons.push(
      `${where} needed more of ${
        exceeded.join(", ")
      } than a stub gives; give the file that defines it`,
    );
  }
  // Any of those is enough to keep a module from being reached.
  return reasons.length === 0 ? unreached : reasons;
}
