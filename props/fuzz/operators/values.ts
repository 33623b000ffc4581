/**
 * Live values. A field that names something, such as a queue, a minor or a link, has no value that a
 * comparison could teach once and for all. So each field of a request is tried with what the run itself
 * has made, on its own stream and on another.
 *
 * @module
 */
import { LIVE_KINDS, streamsOf, type WorkloadStep } from "../../workload/workload.ts";
import type { Entry } from "../corpus/corpus.ts";
import { isIdleFrom } from "../corpus/entry.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Context, Ideas, Operator, Proposal } from "./operator.ts";
import { opening } from "../steps/protocols.ts";
import { apartFrom, isRequest, leftOpen, requestOf, type Steps, twinOf } from "../steps/scripts.ts";
import { fieldsOf } from "./fields.ts";

/** The other stream's value comes first: a request that succeeds may shut out the rest. */
const AGES = [1, 0];

/** For each lookup that the last request failed: the field that it had just read, with each live value. */
function borrowings(
  steps: Steps,
  entry: Entry,
  { observations }: Evidence,
  context: Context,
): Proposal[] {
  const { code: { blocks, tests }, corpus: { owned } } = context;
  const [before, last] = [steps.slice(0, -1), steps.at(-1)!];
  if (!isRequest(last) || ("borrow" in last && last.borrow)) return [];
  const start = [...streamsOf(steps).length > 1 ? [] : twinOf(steps, before), ...before];
  const isIdle = isIdleFrom(entry, before.length);
  return observations.comparisons.flatMap(({ test, step, reads, fresh }) => {
    const { block, kind, isPointer, isConstant } = tests[test];
    const target = blocks[block].successors.find((each) => !owned.has(each));
    const isLookup = kind === "equal" && (isPointer || !isConstant);
    if (step !== before.length || target === undefined || !isLookup) return [];
    return fieldsOf(reads.slice(0, Math.min(fresh, 1))).filter(({ size }) => size >= 4).map(
      ({ offset: at, size }) => {
        const kinds = LIVE_KINDS.map((of) =>
          AGES.map((age) =>
            ({
              ...last,
              borrow: { at, of, age, ...size === 8 && { isWide: true } },
            }) as WorkloadStep
          )
        );
        const trials = (isIdle ? [kinds.flat()] : kinds).map((tries) => [...start, ...tries]);
        return {
          aim: `live for ${target}`,
          most: 2 * LIVE_KINDS.length,
          trials,
          target,
          lean: start.length,
        };
      },
    );
  });
}

/** Each driver, opened at the minor that the script's last stream got. */
function openings(steps: Steps, { vocabulary: { subjects } }: Context): Proposal[] {
  const last = steps.findLast((step) => step.do === "open");
  const drivers = subjects.filter(({ isDriver }) => isDriver);
  if (!drivers.some(({ name }) => name === last?.driver)) return [];
  return drivers.map((driver) => ({
    aim: `${driver.name} at the minor of ${last!.driver} after ${requestOf(steps.at(-1)!)}`,
    trials: [[
      ...steps,
      ...apartFrom(steps, opening(driver).map((open) => ({ ...open, minorAge: 0 }))),
    ]],
    most: 3,
    lean: steps.length + 1,
    isNear: true,
  }));
}

/** Offers live values to a newly kept script. */
export const values: Operator = {
  name: "values",
  share: 1.5,
  propose(entry: Entry, evidence: Evidence, context: Context): Ideas {
    const steps = leftOpen(entry.steps);
    if (steps.length === 0) return [];
    return [
      ...context.vocabulary.own.guess === false ? [] : borrowings(steps, entry, evidence, context),
      ...entry.changesState || steps.length === 1 ? openings(steps, context) : [],
    ];
  },
};
