/**
 * The world outside the code. It calls in each new state, and as and after the stream closes. And where an
 * answer that it gave has ended a run, it gives another.
 *
 * @module
 */
import type { WorkloadStep } from "../../workload/workload.ts";
import type { Entry, Trial } from "../corpus/corpus.ts";
import type { Evidence, Result } from "../feedback/feedback.ts";
import { outsideSteps } from "../steps/protocols.ts";
import {
  flattened,
  lastStream,
  leftOpen,
  POP_ALL,
  renumbered,
  sideBySide,
  type Steps,
} from "../steps/scripts.ts";
import { answering } from "./operands.ts";
import type { Context, Drawn, Ideas, Operator } from "./operator.ts";

/** So many of the last answers of a run that failed are changed, each in so many scripts. */
const [LAST_ANSWERS, MOST_RESCUES] = [3, 4];

function closing(steps: Steps): Steps {
  return renumbered([...POP_ALL, { do: "close" }], () => lastStream(steps));
}

function closed(steps: Steps, call: WorkloadStep): Steps {
  return [...steps, ...closing(steps), call];
}

/** Some runs in which a call comes as the stream is being closed. */
function duringClose(steps: Steps, call: WorkloadStep): Trial[] {
  const workload = sideBySide(steps, [closing(steps), [call, call]]);
  return (["sequential", "window", "drawn"] as const).map((schedule) => ({ workload, schedule }));
}

/** Calls from outside, and other answers. */
export const outside: Operator = {
  name: "outside",
  share: 2,
  *propose(entry: Entry, _: Evidence, { vocabulary, corpus }: Context): Ideas {
    const steps = leftOpen(entry.steps);
    const last = steps.at(-1);
    if (last?.do === "call") {
      yield { trials: duringClose(steps.slice(0, -1), last) };
      yield { trials: [closed(steps.slice(0, -1), last), closed(steps, last)], lean: steps.length };
    }
    if (last?.do !== "open" && !entry.writes.some(({ isFirst }) => isFirst)) return;
    const learnt = corpus.entries.map((each) => each.steps.at(-1)!).filter((step) =>
      step.do === "call"
    );
    const calls = new Map(
      [...outsideSteps(vocabulary), ...learnt].map((each) => [JSON.stringify(each), each]),
    );
    if (calls.size === 0) return;
    const trials = [
      [...steps, ...calls.values()],
      ...outsideSteps(vocabulary).map((call) => closed(steps, call)),
    ];
    yield {
      trials: outsideSteps(vocabulary).flatMap((call) => duringClose(steps, call)),
      canWait: true,
    };
    yield { trials, lean: steps.length, canWait: true };
  },
  *review(result: Result, { trial, target, keep, lean }: Drawn): Ideas {
    if (result.isWhole || !result.isMadeUp || "workload" in trial) return;
    const steps = flattened(result.workload);
    for (const answer of result.evidence().observations.answers.slice(0, LAST_ANSWERS)) {
      const step = steps[answer.step];
      const values = answer.isFlag
        ? [+!answer.value]
        : [0, 1, -1].filter((each) => each !== answer.value);
      const trials = step
        ? values.map((value) => steps.with(answer.step, answering(step, answer, value)))
        : [];
      const aim = `rescue ${answer.source} ${answer.value}`;
      yield { aim, trials, most: MOST_RESCUES * trials.length, target, keep, lean, isNear: true };
    }
  },
};
