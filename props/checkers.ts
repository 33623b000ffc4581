import type { Checker, Report } from "./checker.ts";
import { createInvariants } from "./invariants/mod.ts";
import { liveness } from "./liveness.ts";
import { races } from "./races.ts";
import { flowControl } from "./rules/flow_control.ts";
import { flush } from "./rules/flush.ts";
import { ioctlReply } from "./rules/ioctl_reply.ts";
import { ioctlTwice } from "./rules/ioctl_twice.ts";
import { leak } from "./rules/leak.ts";
import { lockAcrossPut } from "./rules/lock_across_put.ts";
import { lockInterrupt } from "./rules/lock_interrupt.ts";
import { lockOrder } from "./rules/lock_order.ts";
import { messageOrder } from "./rules/message_order.ts";
import { stall } from "./rules/stall.ts";
import { createWitnesses } from "./rules/witnesses.ts";
import { isAllowed } from "../runtime/complaint.ts";
import type { RuleName } from "../runtime/finding.ts";

const RULES = [
  ...[lockAcrossPut, lockOrder, lockInterrupt, stall, ioctlReply, ioctlTwice, leak],
  ...[flowControl, messageOrder, flush],
];

/** A finding of a rule is only a symptom in a run that has already broken one of these. */
const CAUSES: Partial<Record<RuleName, readonly RuleName[]>> = {
  hang: ["stall", "queue-misuse", "ioctl-reply"],
  deadlock: ["deadlock"],
};

/** Makes every checker that judges all runs. Each is given an event after those before it. */
export function createCheckers(report: Report): Checker[] {
  const witnesses = createWitnesses();
  const broken = new Set<RuleName>();
  const reportCause: Report = (finding) => {
    if (!isAllowed(finding.rule)) broken.add(finding.rule);
    report(finding);
  };
  const reportSymptom: Report = (finding) => {
    if (!CAUSES[finding.rule]?.some((rule) => broken.has(rule))) report(finding);
  };
  return [
    { events: [], begin: (): void => void (broken.size > 0 && broken.clear()) },
    witnesses.scene,
    witnesses.backlogs,
    ...createInvariants(witnesses.scene),
    races(report),
    ...RULES.map((create) => create(reportCause, witnesses)),
    liveness(reportSymptom, witnesses),
  ];
}
