import assert from "node:assert/strict";
import { M_DATA } from "../../../runtime/model/constants.ts";
import type { Subject } from "../../workload/subjects.ts";
import {
  formatWorkload,
  MAX_STREAMS,
  parseWorkload,
  soloWorkload,
  stepsOf,
} from "../../workload/workload.ts";
import { thinned, volumeOf, withinBounds } from "../steps/parts.ts";
import { Corpus } from "../corpus.ts";
import { Dice } from "../steps/dice.ts";
import { Encounters } from "./interleave.ts";
import { Generator } from "../steps/generator.ts";
import { Mutator } from "./mutate.ts";
import { seedsFor } from "../steps/protocols.ts";

const COMMON = { hasHandler: false, canUnload: true, minpsz: 2, maxpsz: 100, hiwat: 512 };
const SUBJECTS: Subject[] = [
  { name: "m", isDriver: false, isMultiplexor: false, ...COMMON },
  { name: "mux", isDriver: true, isMultiplexor: true, ...COMMON },
];

Deno.test("whatever is kept, mutation makes sound workloads, and sends up no protocol of its own", () => {
  const [dice, corpus, vocabulary] = [new Dice(1), new Corpus(), { subjects: SUBJECTS, own: {} }];
  const generators = SUBJECTS.map((subject) => new Generator(subject, vocabulary));
  const mutator = new Mutator({ dice, corpus, vocabulary }, generators);
  const encounters = new Encounters({ dice, corpus, vocabulary }, mutator);
  const keep = (steps: ReturnType<Mutator["script"]>) => {
    const needs = [{ target: 1, size: 1, field: "x", step: dice.below(steps.length) }];
    corpus.take({
      entry: { steps, features: [], needs, writes: [["x", 1]], fields: ["x"], changesState: true },
    });
  };
  SUBJECTS.flatMap((subject) => seedsFor(subject, vocabulary, [7])).forEach(keep);
  for (let round = 0; round < 600; round++) {
    const script = mutator.script();
    if (round % 10 === 0) keep(script);
    for (const made of [soloWorkload(script), encounters.race(), encounters.ambush()]) {
      const text = formatWorkload(withinBounds(made, vocabulary));
      assert.doesNotMatch(text.replace(/"minors":\[.*?\]/g, ""), /null/);
      for (const step of stepsOf(parseWorkload(text))) {
        assert.ok((step.stream ?? 0) < MAX_STREAMS);
        if (step.do !== "receive" || step.message.control?.length !== 64) continue;
        assert.deepEqual(step.message.control.slice(2), [0x73, 0x71, ...Array(60).fill(0)]);
      }
    }
  }
});

Deno.test("thinning a workload keeps its messages and shortens them", () => {
  const workload = soloWorkload([{ do: "write", message: { type: M_DATA, data: 4000 }, count: 5 }]);
  assert.equal(volumeOf(thinned(workload, 500)), 500);
  assert.equal(thinned(workload, Infinity), workload);
});
