import assert from "node:assert/strict";
import { BLOCK } from "../schedules/sampler.ts";
import { Rounds } from "./rounds.ts";

/** The schedules that a search with no budget runs, if these of its blocks reach new code. */
function length(grows: (block: number) => boolean, windows = 0) {
  const rounds = new Rounds({ from: 0, isOpenEnded: true });
  let from = 0;
  for (; rounds.isReady(from); from += BLOCK) {
    const racy = Array(from === 0 ? windows : 0).fill({ racy: { processes: [] } });
    rounds.enter(from, from + BLOCK, [{ seen: [grows(from / BLOCK) ? from : 0] }, ...racy]);
  }
  return from;
}

Deno.test("a search with no budget goes on while it reaches new code, up to its cap", () => {
  assert.equal(length(() => false), 2100);
  assert.equal(length((block) => block === 19), 4000);
  assert.equal(length((block) => block === 19 || block === 39), 8000);
  assert.equal(length(() => true), 20_000);
  assert.deepEqual([2, 99].map((windows) => length(() => false, windows)), [2500, 5100]);
});

Deno.test("a block is told the same facts, whichever blocks ended first and whoever runs it", () => {
  const told = (order: number[], earlier: number[]) => {
    const [rounds, machine] = [new Rounds({ from: 0 }), {}];
    for (const block of order) {
      rounds.enter(block * BLOCK, block * BLOCK + 1, [{ seen: [block] }]);
      assert.equal(
        rounds.isReady(9 * BLOCK),
        order.indexOf(block) > order.findLastIndex((each) => each < 7),
      );
      rounds.enter(block * BLOCK + 1, (block + 1) * BLOCK, []);
    }
    return [...earlier, 9].flatMap((block) => rounds.briefing(machine, block * BLOCK).facts);
  };
  const facts = told([0, 1, 2, 3, 4, 5, 6], []);
  assert.equal(facts.length, 7);
  assert.deepEqual(told([0, 2, 1, 4, 3, 5, 7, 6, 8], [2, 4, 7]), facts);
});
