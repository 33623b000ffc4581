/**
 * What a pass covered, and what it did not.
 *
 * @module
 */
import type { Coverage, CoveredRoutine } from "../../props/check/coverage.ts";
import { commandName } from "../../props/check/describe.ts";
import type { Job } from "../../props/job/job.ts";
import { errnoName } from "../../runtime/head/mod.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { FAULT_KINDS } from "../../runtime/model/settings.ts";
import { count, counted, shortPath } from "../io/terminal.ts";

const WIDTH = 100;
const LABEL_WIDTH = 13;

/** A label and a list, folded at its commas. */
function entry(label: string, items: readonly string[], separator: string = ","): string[] {
  if (items.length === 0) return [];
  const lines = [`  ${label}`.padEnd(LABEL_WIDTH)];
  items.forEach((item, index) => {
    const text = ` ${item}${index < items.length - 1 ? separator : ""}`;
    const last = lines.at(-1)!;
    const isFull = last.length > LABEL_WIDTH && last.length + text.length > WIDTH;
    if (isFull) lines.push(" ".repeat(LABEL_WIDTH));
    lines[lines.length - 1] += text;
  });
  return lines;
}

function placed({ name, site }: CoveredRoutine): string {
  return site === undefined ? `${name}()` : `${name}() at ${shortPath(site.file)}:${site.line}`;
}

/** What the search left untried, in words. */
export function notTried(coverage: Coverage, job: Job): string[] {
  const { subjects, ioctls, refused, faults, prepared, observed, steady } = coverage;
  const off = FAULT_KINDS.filter((kind) => !job.faults?.includes(kind));
  const idle = FAULT_KINDS.filter((kind) => job.faults?.includes(kind) && !faults.includes(kind));
  const when = (condition: unknown, text: string): string[] => condition ? [text] : [];
  return [
    ...subjects.flatMap(({ name, opens, mostAtOnce }) => [
      ...when(opens === 0, `${name}, which never opened`),
      ...when(mostAtOnce === 1, `two streams of ${name} at once`),
    ]),
    ...when(prepared === 0, "a prepared stream, as prepare() never succeeded"),
    ...when(observed === 0, "your invariants, as no stream came to rest"),
    ...when(observed && steady === 0, "your invariants on a steady stream"),
    ...["down", "up"].flatMap((way) =>
      when(!refused.includes(way), `a failed canput on the way ${way}`)
    ),
    ...when(idle.length > 0, `${idle.join(", ")} faults, which found no call to strike`),
    ...when(off.length > 0, `${off.join(", ")} faults (--faults)`),
    ...when(job.allow?.length, `the rules ${job.allow?.join(", ")} (--allow)`),
    `more than ${counted(job.cpus, "CPU")} (--cpus)`,
    `${ioctls.length > 0 ? "other " : ""}ioctls and protocols of your own (see checks())`,
  ];
}

/** The statement of a pass. */
export function statementLines(coverage: Coverage, job: Job): string[] {
  const { subjects, routines, down, up, ioctls } = coverage;
  const opened = subjects.filter(({ opens }) => opens > 0).map(({ name, opens, mostAtOnce }) =>
    `${name} ${counted(opens, "time")}, up to ${count(mostAtOnce)} at once`
  );
  const ran = routines.filter(({ runs }) => runs > 0).map(({ name }) => `${name}()`);
  return [
    "These schedules are a sample, and prove nothing about the rest. They covered:",
    ...entry("opened", opened, ";"),
    ...entry("ran", [...new Set(ran)]),
    ...entry("never ran", routines.filter(({ runs }) => runs === 0).map(placed)),
    ...entry("going down", down),
    ...entry("going up", up),
    ...entry("ioctls", ioctls.toSorted((a, b) => a - b).map(commandName)),
    ...entry("not tried", notTried(coverage, job), ";"),
    "",
  ];
}

/** Refuses a pass in which none of the user's code was ever open, since that says nothing. */
export function demandOpened({ subjects, refusal }: Coverage, schedules: number): void {
  if (subjects.some(({ opens }) => opens > 0)) return;
  const names = subjects.map(({ name }) => name).join(" and ");
  const cause = refusal === 0 ? "" : ` (the last failed with ${errnoName(refusal)})`;
  throw new InputError(
    `Nothing was checked: no open of ${names} succeeded in ${counted(schedules, "schedule")}` +
      `${cause}. If it needs a particular minor or neighbour, write a scenario for qsafe fuzz`,
  );
}
