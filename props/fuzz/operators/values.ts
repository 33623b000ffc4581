/**
 * Live values. A field that names something, such as a queue, a minor or a link, has no value that a
 * comparison could teach once and for all. So each field of a request is tried with what the run itself
 * has made, on its own stream and on another.
 *
 * @module
 */
import { LIVE_KINDS, streamsOf, type WorkloadStep } from "../../workload/workload.ts";
import type { Entry } from "../corpus.ts";
import { depthOf } from "../feedback/comparisons.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Context, Ideas, Operator, Proposal } from "../operator.ts";
import { opening } from "../steps/protocols.ts";
import { apartFrom, isRequest, leftOpen, requestOf, type Steps } from "../steps/scripts.ts";
import { fieldsOf } from "./fields.ts";

/** The other stream's value comes first: a request that succeeds may shut out the rest. */
const AGES = [1, 0];

function borrowings(steps: Steps, { observations }: Evidence): Proposal[] {
  const [before, last] = [steps.slice(0, -1), steps.at(-1)];
  if (!isRequest(last) || ("borrow" in last && last.borrow)) return [];
  const reads = observations.reads.filter(({ during, isData }) =>
    during === before.length && isData === (last.do === "ioctl")
  );
  const twin = streamsOf(steps).length > 1 ? [] : apartFrom(steps, before)
    .map((step) => step.do === "open" ? { ...step, minor: undefined } : step);
  const depth = depthOf(observations, before.length);
  return fieldsOf(reads).filter(({ offset, size }) =>
    size === 4 && (offset > 0 || last.do === "ioctl")
  )
    .map(({ offset: at }) => {
      const borrowers = AGES.flatMap((age) =>
        LIVE_KINDS.map((of) => ({ ...last, borrow: { at, of, age } }) as WorkloadStep)
      );
      return {
        aim: `${requestOf(last)} @${at} is live ${depth}`,
        trials: [[...twin, ...before, ...borrowers]],
        lean: twin.length + before.length,
        canWait: true,
      };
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
    return [
      ...context.vocabulary.own.guess === false ? [] : borrowings(steps, evidence),
      ...entry.changesState || steps.length === 1 ? openings(steps, context) : [],
    ];
  },
};
