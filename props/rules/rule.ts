import type { RuleName } from "../../runtime/model/finding.ts";
import type { Checker, Report } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";

/** A rule: what `qsafe rules` and the manual say, with code in backticks, and how it is found. */
export interface Rule<Name extends RuleName = RuleName> {
  readonly name: Name;
  /** The severity of most of its findings. */
  readonly severity: "error" | "warning";
  /** What it finds, in a line. */
  readonly summary: string;
  /** Paragraphs: why it is a fault, how it is found, and what is not reported. */
  readonly explanation: readonly string[];
  /** Code that breaks it. */
  readonly example: string;
  readonly cure: string;
  /** The example, mended. */
  readonly mended: string;
  /** That of the code, if it is not C. */
  readonly language?: "ts";
  /** Each makes a checker for one booted kernel. A rule that only the kernel raises has none. */
  readonly checkers?: readonly ((report: Report, observers: Observers) => Checker)[];
  /** In a run that has broken one of these rules, what its checkers find is only a symptom. */
  readonly symptomOf?: readonly RuleName[];
}

/** Declares a rule. */
export function rule<Name extends RuleName>(declaration: Rule<Name>): Rule<Name> {
  return declaration;
}

/** Joins lines of code. */
export function code(...lines: string[]): string {
  return lines.join("\n");
}
