import { isAllowed } from "../../runtime/model/complaint.ts";
import type { RuleName } from "../../runtime/model/finding.ts";
import { createInvariants } from "../invariants/mod.ts";
import type { Checker, Report } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { RULES } from "../rules/mod.ts";
import type { Rule } from "../rules/rule.ts";

/** Makes every checker that judges all runs. Each is given an event after those before it. */
export function createCheckers(report: Report, observers: Observers): Checker[] {
  const broken = new Set<RuleName>();
  const checkersOf = ({ checkers = [], symptomOf }: Rule): Checker[] =>
    checkers.map((create) =>
      create((finding) => {
        if (symptomOf?.some((cause) => broken.has(cause))) return;
        if (finding.severity === "error" && !isAllowed(finding.rule)) broken.add(finding.rule);
        report(finding);
      }, observers)
    );
  return [
    {
      events: [],
      begin(): void {
        for (const each of [broken, observers.released]) if (each.size > 0) each.clear();
      },
    },
    observers.runState,
    observers.backlogs,
    ...createInvariants(observers.runState),
    ...RULES.filter(({ symptomOf }) => !symptomOf).flatMap(checkersOf),
    ...RULES.filter(({ symptomOf }) => symptomOf).flatMap(checkersOf),
  ];
}
