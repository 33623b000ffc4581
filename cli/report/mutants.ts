/**
 * The mutants in a report.
 *
 * @module
 */
import { type Mutant, MUTANT_STATUSES } from "../../props/mutants/mutant.ts";
import type { RuleName } from "../../runtime/model/finding.ts";
import { byLine, SAFEGUARD_KINDS } from "../../runtime/os/safeguards.ts";
import { among, list, object, optional, type Shape, string, whole } from "../io/json_shape.ts";
import { count, plain } from "../io/terminal.ts";

const MOST_MISSED = 5;

/** The mutants of a saved report. */
export const mutantsShape: Shape<Mutant[]> = list(object({
  kind: among(SAFEGUARD_KINDS),
  file: string,
  line: whole(0, Number.MAX_SAFE_INTEGER),
  routine: string,
  subject: optional(string),
  status: among(MUTANT_STATUSES),
  rule: optional(string as Shape<RuleName>),
  message: optional(string),
  operator: optional(string),
  schedules: whole(0, Number.MAX_SAFE_INTEGER),
  note: optional(string),
  missed: optional(list(string)),
}));

/** The mutants of several reports, by line. One that any report has noticed is noticed. */
export function joinMutants(parts: readonly (Mutant[] | undefined)[]): Mutant[] | undefined {
  if (parts.every((part) => part === undefined)) return undefined;
  const order = (mutant: Mutant): number => MUTANT_STATUSES.indexOf(mutant.status);
  const all = parts.flatMap((part) => part ?? []).sort((a, b) => order(b) - order(a));
  const distinct = new Map(all.map((each) => [`${each.line} ${each.routine} ${each.file}`, each]));
  return [...distinct.values()].sort(byLine);
}

/** Such as "noticed 31 of 35". */
function score(mutants: readonly Mutant[]): string {
  const noticed = mutants.filter(({ status }) => status === "noticed");
  return `${count(noticed.length)} of ${count(mutants.length)}`;
}

/** How far a search of mutants has got. */
export function mutantsProgress(mutants: readonly Mutant[]): string {
  const left = mutants.filter(({ status }) => status === "unfinished").length;
  const schedules = mutants.reduce((sum, each) => sum + each.schedules, 0);
  return `mutants: noticed ${score(mutants)}, ${left} to go, ${count(schedules)} schedules`;
}

/** The score, and each mutant that was not noticed. */
export function mutantsText(mutants: readonly Mutant[] | undefined): string {
  if (mutants === undefined) return "";
  if (mutants.length === 0) return "Mutants: there is no safeguard to take away.\n\n";
  const kinds = SAFEGUARD_KINDS.flatMap((kind) => {
    const ofKind = mutants.filter((each) => each.kind === kind);
    return ofKind.length === 0 ? [] : [`${kind} ${score(ofKind)}`];
  });
  const lines = [`Mutants: noticed ${score(mutants)} (${kinds.join(", ")})`];
  for (const status of MUTANT_STATUSES.filter((each) => each !== "noticed")) {
    for (
      const { kind, file, line, routine, note } of mutants.filter((each) => each.status === status)
    ) {
      const call = `${file}:${line}: ${routine}()${note ? `; ${note}` : ""}`;
      lines.push(`  ${status.padEnd(10)}  ${kind.padEnd(9)}  ${call}`);
    }
  }
  if (mutants.some(({ status }) => status === "survived")) {
    lines.push("  A survivor is either a needless safeguard or a blind spot of the search.");
  }
  const missed = [...new Set(mutants.flatMap(({ missed }) => missed ?? []))];
  if (missed.length > 0) {
    lines.push("  These errors showed with nothing taken away. A longer check should report them:");
    lines.push(...missed.slice(0, MOST_MISSED).map((each) => `    ${each}`));
    if (missed.length > MOST_MISSED) lines.push(`    and ${missed.length - MOST_MISSED} more`);
  }
  return `${lines.map(plain).join("\n")}\n\n`;
}
