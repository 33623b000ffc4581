/**
 * The findings that the user already knows of, from an earlier report.
 *
 * @module
 */
import type { Finding, KnownFinding } from "../../runtime/model/finding.ts";
import { faultKey, isSameFault, sidesOf } from "../rules/races/race_key.ts";

/** Matches a message with other numbers, and with a variable's name in place of one such as `*p`. */
function patternOf(message: string): RegExp {
  const words = message.split(" ").map((word) =>
    /[*[]/.test(word) ? ".+" : word.split(/\b\d\w*/).map(RegExp.escape).join("\\w+")
  );
  return new RegExp(`^${words.join(" ")}$`);
}

/** Whether a finding is one that an older release, whose keys were coarser or other, reported. */
function isSameAsOld(old: KnownFinding, { rule, key, message }: Finding): boolean {
  return old.rule === rule && (isSameFault(old.key, key) || patternOf(old.message).test(message));
}

/** Tells known findings from new ones. */
export class Baseline {
  readonly #keys: Set<string>;
  readonly #sides: Set<string>;
  readonly #old: KnownFinding[];

  constructor(known: readonly KnownFinding[] = []) {
    // A known error covers a warning of the same fault, but a warning that becomes an error is new.
    this.#keys = new Set(
      known.flatMap(({ key, severity }) => [`warning ${key}`, `${severity} ${key}`]),
    );
    this.#sides = new Set(known.filter(({ severity }) => severity === "error").flatMap(sidesOf));
    this.#old = known.filter(({ hasOldKey }) => hasOldKey);
  }

  #has(finding: Finding): boolean {
    // Which accesses to a variable meet which is a matter of the schedule, so each counts by itself.
    const sides = sidesOf(finding);
    if (sides.length > 0 && sides.every((side) => this.#sides.has(side))) return true;
    return this.#keys.has(`${finding.severity} ${faultKey(finding.key)}`) ||
      this.#old.some((old) =>
        (old.severity === "error" || finding.severity === "warning") && isSameAsOld(old, finding)
      );
  }

  /** The finding, marked if it is known. */
  mark(finding: Finding): Finding {
    return this.#keys.size > 0 && this.#has(finding) ? { ...finding, baseline: true } : finding;
  }
}
