/**
 * What a finding says of its variable, its harm and its waiver, in words that every format shares.
 *
 * @module
 */
import { basename } from "node:path";
import { nameOf } from "../../props/campaign/folding.ts";
import { changesNothing, variableOf } from "../../props/rules/races/race_key.ts";
import { count, counted, shellWord } from "../io/terminal.ts";
import type { ReportedFinding } from "./report.ts";

const MOST_LISTED = 5;

/** A heading and its items, with a count in place of the last of many. */
export function listed(
  heading: string,
  items: readonly string[],
  most: number = MOST_LISTED,
): string[] {
  const rest = items.length - most;
  const shown = rest > 1 ? [...items.slice(0, most), `and ${count(rest)} more`] : items;
  return items.length > 0 ? [heading, ...shown.map((item) => `  ${item}`)] : [];
}

/** The guard of a race's variable, and the lines that lack it; or all the lines, if its sites are not. */
export function accessLines(finding: ReportedFinding, isBrief: boolean = false): string[] {
  const { accesses = [], guard, sites } = finding;
  const racing = accesses.filter((each) => changesNothing(finding) || !changesNothing(each));
  const lacking = racing.filter(({ isGuarded }) => !isGuarded);
  const items = lacking.map((each) =>
    `${each.file}:${each.line}: the ${each.access} in ${each.function}()`
  );
  const under = (heading: string): string[] =>
    isBrief && items.length > 1
      ? [`${heading} ${lacking.map(({ file, line }) => `${basename(file)}:${line}`).join(", ")}`]
      : listed(heading, items);
  if (guard === undefined) {
    const isTold = racing.every(({ file, line }) =>
      sites.some((site) => site.file === file && site.line === line)
    );
    const subject = variableOf(finding) ? `on ${variableOf(finding)}` : "in this way";
    return isTold ? [] : under(`These ${items.length} accesses race ${subject}:`);
  }
  const { name, holders, isDeclared } = guard;
  const lock = isDeclared ? `${name}, as a note says that they must` : name;
  const these = items.length === 1 ? "this one does" : `these ${items.length} do`;
  const hold = `${counted(holders, "access")} ${holders === 1 ? "holds" : "hold"}`;
  return under(`${hold} ${lock}, and ${these} not:`);
}

/** What came of forcing a race, if that was no fault. */
export function triesLines({ tries }: ReportedFinding): string[] {
  return tries ? [`No rule broke in ${counted(tries, "run")} that forced it both ways.`] : [];
}

/** A fault as the consequence of a race. */
export function consequenceText({ rule, message }: ReportedFinding): string {
  return `${rule}: ${message}`;
}

/** The variables that a finding stands for, each with its worst pair of lines and its consequence. */
export function foldedLines({ folded = [] }: ReportedFinding): string[] {
  const items = folded.map((each) => {
    const places = new Set(each.sites.slice(0, 2).map(({ file, line }) => `${file}:${line}`));
    const outcome = each.consequence ? consequenceText(each.consequence) : each.harm;
    return `${nameOf(each)}, at ${[...places].join(" and ")}: ${outcome}`;
  });
  // Each that is shown to do harm is listed, however many there are.
  const harmful = folded.filter(({ consequence }) => consequence).length;
  return listed("The variables, the worst first:", items, Math.max(harmful, MOST_LISTED));
}

/** A finding as plain text, without its sites. */
export function findingText(finding: ReportedFinding): string {
  const { message, notes = [], help, consequence } = finding;
  const { replay } = consequence ?? finding;
  return [
    message,
    consequence && `consequence: ${consequenceText(consequence)}`,
    ...foldedLines(finding),
    ...accessLines(finding),
    ...notes,
    ...triesLines(finding),
    help && `help: ${help}`,
    replay && `replay: qsafe replay ${shellWord(replay)}`,
  ].filter(Boolean).join("\n");
}
