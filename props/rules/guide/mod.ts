/**
 * The one source of `qsafe rules` and of docs/rules.md.
 *
 * @module
 */
import { RULE_NAMES, type RuleName } from "../../../runtime/finding.ts";
import type { RuleGuide } from "./entry.ts";
import { LOCKS } from "./locks.ts";
import { MEMORY } from "./memory.ts";
import { QUEUES } from "./queues.ts";
import { SHARING } from "./sharing.ts";

/** A rule, with what is said about it. */
export interface Rule extends RuleGuide {
  readonly name: RuleName;
}

const GUIDES: Record<RuleName, RuleGuide> = { ...SHARING, ...LOCKS, ...MEMORY, ...QUEUES };

/** Every rule. */
export const RULES: readonly Rule[] = RULE_NAMES.map((name) => ({ name, ...GUIDES[name] }));
