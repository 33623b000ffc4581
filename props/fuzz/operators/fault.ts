/**
 * A kept script with one more call failing, for each place that can fail. Faults that strike at random
 * seldom meet the code that only a long script reaches. A script that reaches new code so is kept in
 * its turn, and that is how the code that recovers gets to fail too.
 *
 * @module
 */
import { linesOf } from "../../../runtime/model/site.ts";
import type { Entry, Trial } from "../corpus/corpus.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Ideas, Operator } from "./operator.ts";
import { TEXT, write } from "../steps/protocols.ts";
import {
  isWait,
  lastStream,
  leftOpen,
  POP_ALL,
  pushedLater,
  renumbered,
  requestOf,
  sideBySide,
  type Steps,
} from "../steps/scripts.ts";

/** How many scripts try each place, after each run of other faults. */
const SCRIPTS_FOR_A_PLACE = 2;
const MOST_FAULTS = 3;
/** After the failure the module is either given time to recover, or popped while it tries to. */
const ENDINGS: Steps[] = [[{ do: "drain" }], [...POP_ALL, { do: "close" }]];

/** An open routine that waits to recover is woken early, by a write, and the module is then popped. */
function disturbed(steps: Steps): Trial[] {
  const at = steps.findLastIndex((step) => !isWait(step));
  const [open, pushes = []] = pushedLater(steps[at]) ?? [];
  if (open === undefined) return [];
  const scripts = [[...pushes, ...POP_ALL], [write(TEXT)]]
    .map((each) => renumbered(each, () => open.stream ?? 0));
  const workload = sideBySide([...steps.slice(0, at), open], scripts);
  return [{ workload, schedule: "sequential" }];
}

/** Fails one call, or has the clock wrap. */
export const fault: Operator = {
  name: "fault",
  share: 2,
  *propose({ steps }: Entry, { chances, readsClock }: Evidence): Ideas {
    const endings = ENDINGS.map((ending) => renumbered(ending, () => lastStream(steps)));
    if (readsClock && steps[0]?.do !== "age") {
      const aged: Steps = [{ do: "age" }, ...leftOpen(steps), ...endings[0]];
      yield { trials: [aged], lean: aged.length - 1 };
    }
    const last = steps.findLastIndex((step) => step.do === "fail");
    const earlier = steps.filter((step) => step.do === "fail").length;
    if (earlier > 0) yield { trials: disturbed(leftOpen(steps)) };
    // TypeScript has no sites. Of the chances at one site, the last has got furthest.
    const places = new Map(
      chances.filter(({ step }) => step > last && earlier < MOST_FAULTS).map((chance) => [
        linesOf(chance.site) ??
          `${steps[chance.step] && requestOf(steps[chance.step])} ${chance.nth}`,
        chance,
      ]),
    );
    yield* places.entries().map(([place, { step, nth }]) => {
      const failing = steps.toSpliced(step, 0, { do: "fail", nth });
      const start = step < leftOpen(steps).length ? leftOpen(failing) : failing;
      return {
        aim: `fail ${place} after ${earlier}`,
        trials: endings.map((ending) => [...start, ...ending]),
        most: SCRIPTS_FOR_A_PLACE * ENDINGS.length,
        lean: start.length,
      };
    });
  },
};
