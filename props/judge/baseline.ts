/**
 * The findings that the user already knows of: those of an earlier report, or of an earlier source.
 *
 * @module
 */
import type {
  Blame,
  Culprit,
  Finding,
  KnownFinding,
  Statement,
} from "../../runtime/model/finding.ts";
import { faultKey, isAsHarmful, isSameFault, sidesOf } from "../rules/races/race_key.ts";
import { blamesOf } from "./identity.ts";
import { hashOf, type Statements } from "./statements.ts";

const TAG = "|@";
const TAG_SIZE = 8;

/** A finding's key as reports give it. No two faults have the same one. */
export function reportKey({ key, tag }: Pick<Finding, "key" | "tag">): string {
  return faultKey(key) + (tag === undefined ? "" : TAG + tag);
}

function nameOf(statement: Statement | undefined): string {
  return statement ? `${statement.function}|${statement.twin}|${statement.text}` : "";
}

/** Lists of culprits as one, without repeats. */
export function joinCulprits(...lists: (readonly Culprit[] | undefined)[]): Culprit[] {
  const keyed = lists.flatMap((list = []) => list).map((each): [string, Culprit] => [
    [nameOf(each.at), nameOf(each.cause), each.particular, each.harm, each.isLocked].join("\n"),
    each,
  ]);
  return [...new Map(keyed).values()];
}

function culpritOf({ at, cause, ...rest }: Blame, source: Statements): Culprit | undefined {
  const statement = source.at(at);
  return statement && { at: statement, cause: cause && source.at(cause), ...rest };
}

/**
 * A finding, with its statements by their text. An error gets a tag that tells it from the others
 * of its key. Races and warnings do not: one finding stands for all the statements of its routines.
 */
export function identified(finding: Finding, source: Statements): Finding {
  const { severity, harm, particular, blames } = finding;
  const culprits = joinCulprits(blamesOf(finding).flatMap((each) => culpritOf(each, source) ?? []));
  const names = culprits.length === 0
    ? [blames === undefined && particular || ""]
    : culprits.filter(() => severity === "error" && !harm).map(({ at }) => nameOf(at));
  const text = names.sort().join("\n");
  return { ...finding, culprits, tag: text === "" ? undefined : hashOf(text, TAG_SIZE) };
}

/** Matches a message with other numbers, and with a variable's name in place of one such as `*p`. */
function patternOf(message: string): RegExp {
  const words = message.split(" ").map((word) =>
    /[*[]/.test(word) ? ".+" : word.split(/\b\d\w*/).map(RegExp.escape).join("\\w+")
  );
  return new RegExp(`^${words.join(" ")}$`);
}

/** Whether a finding that has no statements, or one that is known by none, is the known one. */
function isNamedBy(known: KnownFinding, finding: Finding): boolean {
  if (known.rule !== finding.rule) return false;
  const isWordedAlike = (): boolean => patternOf(known.message).test(finding.message);
  if (known.hasOldKey) return isSameFault(known.key, finding.key) || isWordedAlike();
  if (!known.culprits) return known.key === faultKey(finding.key) && isAsHarmful(known, finding);
  if (known.culprits.length > 0 && finding.culprits!.length > 0) return false;
  const [key, tag] = known.key.split(TAG);
  const { particular, blames } = finding;
  const hasOtherParticular = particular !== undefined && blames === undefined &&
    !known.culprits.some((each) => each.particular === particular) &&
    tag !== hashOf(particular, TAG_SIZE);
  const isUntold = known.culprits.length + finding.culprits!.length > 0 && !hasOtherParticular;
  // A key may hold the name of a file, which the message does not.
  return (isUntold || tag === finding.tag) && (key === faultKey(finding.key) || isWordedAlike()) &&
    isAsHarmful(known, finding);
}

/** Tells known findings from new ones. */
export class Baseline {
  readonly #source: Statements;
  readonly #known: KnownFinding[];
  /** The name of what each known statement has become. */
  readonly #located = new Map<Statement, string>();

  /** `source` is what the findings to be judged are about. */
  constructor(source: Statements, known: readonly KnownFinding[] = []) {
    this.#source = source;
    this.#known = [...known];
  }

  add(finding: KnownFinding): void {
    this.#known.push(finding);
  }

  /** A known error covers a warning of the same fault, but a warning that becomes an error is new. */
  #covering({ severity }: Finding): KnownFinding[] {
    return this.#known.filter((known) => known.severity === "error" || severity === "warning");
  }

  #hasCulprit(finding: Finding, { at, cause, particular, harm, isLocked }: Culprit): boolean {
    return this.#covering(finding).some(({ rule, culprits = [], isOfBase = false }) => {
      const isAt = (saved: Statement, now: Statement): boolean =>
        this.#located.getOrInsertComputed(
          saved,
          () => nameOf(this.#source.locate(saved, isOfBase)),
        ) === nameOf(now);
      // The rule of a race depends on who else comes to the variable.
      return culprits.some((saved) =>
        (saved.harm ? harm && isAsHarmful(saved, { harm }) : rule === finding.rule && !harm) &&
        saved.particular === particular && (isLocked || !saved.isLocked) && isAt(saved.at, at) &&
        (!saved.cause || !cause || isAt(saved.cause, cause))
      );
    });
  }

  /** An {@linkcode identified} finding, marked if it is known. */
  mark(finding: Finding): Finding {
    if (finding.waived !== undefined) return finding;
    const known = this.#covering(finding);
    const named = known.filter((each) => isNamedBy(each, finding));
    const culprits = finding.culprits!;
    // Which accesses to a variable meet which is a matter of the schedule, so each counts by itself.
    const isKnown = named.some((each) => each.culprits) ||
      (culprits.length > 0 && culprits.every((each) => this.#hasCulprit(finding, each)));
    if (isKnown) return { ...finding, baseline: true };
    const sides = sidesOf(finding);
    const oldSides = known.filter((each) => !each.culprits && isAsHarmful(each, finding))
      .flatMap(sidesOf);
    const isVaguelyKnown = named.length > 0 ||
      (sides.length > 0 && sides.every((side) => oldSides.includes(side)));
    return isVaguelyKnown ? { ...finding, baseline: true, byOldKey: true } : finding;
  }
}
