import assert from "node:assert/strict";
import { deriveSeed } from "../../cpu/random.ts";
import { faultsOf } from "../judge/identity.ts";
import { explainedError } from "./controls.ts";

const STEPS = 100;
const STALL = { rule: "stall", severity: "error", key: "stall", sites: [], events: [] };
/** An untraced run does not tell where a block was lost. */
const LEAK = { ...STALL, rule: "leak", key: "leak", blames: [] };

/** Judges a mutant's run that had `error`. `shows` says whether a later run has it too. */
async function judge(
  error,
  shows,
  { isSameRun = false, isKnown = false, isThorough = false, seed = 1 } = {},
) {
  const evidence = { known: [], repeats: new Map() };
  const plan = { strategy: "pos", seed, choices: [] };
  const explained = await explainedError(
    { plan, findings: [error], steps: STEPS, missedAt: 10, isThorough },
    new Set(isKnown ? faultsOf(error) : []),
    evidence,
    (plan, isWhole) =>
      Promise.resolve({
        findings: shows(isWhole, plan) ? [error] : [],
        steps: isSameRun ? STEPS : STEPS + 1,
        divergence: 0,
      }),
  );
  return [explained?.rule, evidence.known.length];
}

const never = () => false;
const inMutant = (isWhole) => !isWhole;

Deno.test("an error is explained if it comes again and again, and only in the mutant", async () => {
  assert.deepEqual(await judge(STALL, inMutant), ["stall", 0]);
  assert.deepEqual(await judge(STALL, never), [undefined, 0]);
});

Deno.test("once is enough if the very same steps pass with the safeguard back", async () => {
  assert.deepEqual(await judge(STALL, never, { isSameRun: true }), ["stall", 0]);
});

Deno.test("an error that another schedule shows with the safeguard back becomes known", async () => {
  const shows = (isWhole, { strategy }) => !isWhole || strategy === "window";
  assert.deepEqual(await judge(STALL, shows, { isSameRun: true }), [undefined, 1]);
});

Deno.test("a rare fault of the code's own is not put down to the mutant", async () => {
  for (let seed = 0; seed < 100; seed++) {
    const shows = (isWhole, plan) => deriveSeed(plan.seed, isWhole ? 7 : 8) % 20 === 0;
    assert.equal((await judge(STALL, shows, { seed }))[0], undefined);
  }
});

Deno.test("a known error notices nothing, but a known leak hides no other of its block", async () => {
  const options = { isSameRun: true, isKnown: true };
  assert.deepEqual(await judge(STALL, inMutant, options), [undefined, 0]);
  assert.deepEqual(await judge(LEAK, inMutant, options), ["leak", 0]);
  assert.deepEqual(await judge(LEAK, () => true, options), [undefined, 0]);
  assert.deepEqual(await judge(LEAK, inMutant, { isKnown: true }), [undefined, 0]);
});

Deno.test("a known error counts for a workload that has it only in the mutant, and not by chance", async () => {
  const options = { isKnown: true, isThorough: true };
  assert.deepEqual(await judge(STALL, inMutant, options), ["stall", 0]);
  for (let seed = 0; seed < 300; seed++) {
    const shows = (isWhole, plan) => deriveSeed(plan.seed, isWhole ? 7 : 8) % 2 === 0;
    assert.equal((await judge(STALL, shows, { ...options, seed }))[0], undefined);
  }
});
