import assert from "node:assert/strict";
import {
  formatWorkload,
  MAX_STREAMS,
  parseWorkload,
  soloWorkload,
  stepsOf,
} from "../../workload/workload.ts";
import { withinBounds } from "../steps/parts.ts";
import { contextWith, entryWith } from "./testing.ts";
import { collide } from "./collide.ts";
import { interleave } from "./interleave.ts";
import { mutate } from "./mutate.ts";
import { seed } from "./seed.ts";

Deno.test("whatever is kept, the operators draw sound workloads, and send up no protocol of their own", () => {
  const context = contextWith({ constants: [7] });
  const { corpus, dice, vocabulary } = context;
  let id = 0;
  const keep = (steps) => {
    const spot = () => ({ id: --id, place: 1, step: dice.below(steps.length + 1) });
    const touch = { ...spot(), variable: "x", use: { access: "write", guards: [] } };
    const window = { ...spot(), after: [touch], isDeferred: dice.oneIn(2) };
    corpus.take({ entry: entryWith(steps, { touches: [touch], windows: [window] }) });
  };
  for (let drawn; (drawn = seed.draw(context)); corpus.take({ tried: ["seed"] })) keep(drawn.trial);
  for (let round = 0; round < 400; round++) {
    const [script, ...others] = [mutate, interleave, collide].map((each) =>
      each.draw(context).trial
    );
    if (round % 10 === 0) keep(script);
    for (const made of [soloWorkload(script), ...others.map(({ workload }) => workload)]) {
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
