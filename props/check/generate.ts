/**
 * Generating workloads. Each picks its own mix of the kinds of step: leaving most kinds out lets the
 * rest pile up, as they never would in an even blend. Only a machine's leader loads this file.
 *
 * @module
 */
import * as fc from "fast-check";
import { deriveSeed } from "../../cpu/random.ts";
import { trafficShapes, weighted } from "./shapes.ts";
import { DEVICE, ingredients, openSteps, type Vocabulary } from "./step_arbitraries.ts";
import type { Subject } from "./subjects.ts";
import {
  formatWorkload,
  type OpenStep,
  stepsOf,
  type Workload,
  type WorkloadStep,
} from "./workload.ts";

/** The first schedules each have a new workload. Later ones share, since making one takes time. */
const FIRST_SHARED = 128;
const SCHEDULES_PER_WORKLOAD = 4;

/** How the processes come by their streams. */
const LAYOUTS = fc.constantFrom(
  { sharing: "none", processes: 1 },
  { sharing: "none", processes: 1 },
  { sharing: "none", processes: 2 },
  { sharing: "none", processes: 2 },
  { sharing: "none", processes: 2 },
  { sharing: "none", processes: 3 },
  { sharing: "inherited", processes: 2 },
  { sharing: "inherited", processes: 2 },
  { sharing: "inherited", processes: 2 },
  { sharing: "inherited", processes: 3 },
  { sharing: "same minor", processes: 2 },
  { sharing: "own minor", processes: 2 },
);

/** A last close waits for the queues to drain, where a pop does not. */
const POP_ALL: WorkloadStep[] = [{ do: "pop" }, { do: "pop" }, { do: "pop" }];
const ENDINGS: WorkloadStep[][] = [[], [{ do: "close" }], [{ do: "drain" }], [{ do: "drain" }]];

type Opening = [OpenStep, ...WorkloadStep[]];

/** An opening that leaves the way down, the way up or both blocked, for the steps after it to meet. */
function congestion(
  subject: Subject,
  { magic }: Vocabulary,
  open: fc.Arbitrary<OpenStep>,
): fc.Arbitrary<Opening> {
  const { plain, bulk, urgent } = trafficShapes(subject, magic, "receive");
  const ways = fc.constantFrom<("write" | "receive")[]>(
    ["write"],
    ...subject.isDriver ? [] : [["receive" as const], ["write" as const, "receive" as const]],
  );
  return fc.tuple(open, ways, fc.oneof(plain, bulk), fc.option(urgent, { freq: 2 }))
    .map(([first, ways, message, last]) => [
      { ...first, tight: true, mode: subject.isDriver ? undefined : "stall" },
      ...ways.flatMap((way): WorkloadStep[] => [
        { do: way, message, count: 2 },
        ...last ? [{ do: way, message: last, count: 1 }] : [],
      ]),
    ]);
}

function workloadsFor(subject: Subject, vocabulary: Vocabulary): fc.Arbitrary<Workload> {
  const open = openSteps(subject, vocabulary);
  const all = ingredients(subject, vocabulary, open);
  const link = subject.isMultiplexor
    ? fc.array(fc.record({ do: fc.constant("link" as const), ...DEVICE }), { maxLength: 2 })
    : fc.constant([]);
  const ending = fc.constantFrom(...ENDINGS, ...subject.isDriver ? [] : [POP_ALL, POP_ALL]);
  const congested = congestion(subject, vocabulary, open);
  const mix = fc.tuple(...all.map(() => fc.nat(99)))
    .map((lots) => all.filter(([percent], index) => lots[index] < percent));
  const longest = fc.constantFrom(...Array(6).fill(3), ...Array(13).fill(5), 20);
  return fc.tuple(mix, LAYOUTS, longest).chain(([chosen, { sharing, processes }, maxLength]) => {
    const step = weighted(
      ...(chosen.length > 0 ? chosen : all)
        .map((
          [, weight, steps],
        ): [number, fc.Arbitrary<WorkloadStep | WorkloadStep[]>] => [weight, steps]),
    );
    const script = fc.tuple(
      weighted<Opening>([3, fc.tuple(open)], [vocabulary.own.onlyMine ? 0 : 1, congested]),
      link,
      fc.array(step, { minLength: 1, maxLength, size: "max" }),
      ending,
    );
    return fc.array(script, { minLength: processes, maxLength: processes }).map((scripts) => ({
      inherited: sharing === "inherited" ? scripts[0][0][0] : undefined,
      processes: scripts.map((parts, index) => {
        const minor = sharing === "same minor" ? 0 : sharing === "own minor" ? index : undefined;
        const steps: WorkloadStep[] = parts.flat(2).slice(sharing === "inherited" ? 1 : 0);
        return {
          name: `p${index + 1}`,
          steps: steps.map((each) => each.do === "open" ? { ...each, minor } : each),
        };
      }),
    }));
  });
}

/** Makes the function that gives the workload of schedule `index` of a search, as text. */
export function workloadGenerator(vocabulary: Vocabulary): (seed: number, index: number) => string {
  const arbitraries = vocabulary.subjects.map((subject) => workloadsFor(subject, vocabulary));
  let last = { seed: -1, number: -1, text: "" };
  return (seed: number, index: number): string => {
    const number = index < FIRST_SHARED
      ? index
      : FIRST_SHARED + Math.floor((index - FIRST_SHARED) / SCHEDULES_PER_WORKLOAD);
    if (last.seed !== seed || last.number !== number) {
      const [workload] = fc.sample(arbitraries[number % arbitraries.length], {
        seed: deriveSeed(deriveSeed(seed, -2), number) | 0,
        numRuns: 1,
        unbiased: true,
      });
      // What was looped back would be a message going up that the user has not listed.
      for (const step of vocabulary.own.onlyMine ? stepsOf(workload) : []) {
        if ("mode" in step && step.mode !== "stall") step.mode = "sink";
      }
      last = { seed, number, text: formatWorkload(workload) };
    }
    return last.text;
  };
}
