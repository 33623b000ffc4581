import assert from "node:assert/strict";
import { BLOCK } from "../schedules/sampler.ts";
import { Rounds } from "./rounds.ts";

/** The schedules that a search with no budget runs, if these of its blocks learn a new fact of some kind. */
function length(grows: (block: number) => boolean, kind = "seen") {
  const rounds = new Rounds({ from: 0, isOpenEnded: true });
  let from = 0;
  for (; rounds.isReady(from); from += BLOCK) {
    rounds.enter(from, from + BLOCK, grows(from / BLOCK) ? [{ [kind]: [from] }] : []);
  }
  return from;
}

Deno.test("a search with no budget goes on while lines or pairs grow, up to its cap", () => {
  assert.equal(length(() => false), 400);
  assert.equal(length((block) => block === 3), 800);
  assert.equal(length((block) => block === 3, "met"), 800);
  assert.equal(length((block) => block < 5, "tried"), 600);
  assert.equal(length(() => true, "tried"), 800);
  assert.equal(length((block) => block % 4 === 3 && block < 40), 6000);
  assert.equal(length(() => true), 20_000);
});

Deno.test("a block is told the same facts, whichever blocks ended first and whoever runs it", () => {
  const told = (order: number[], earlier: number[]) => {
    const [rounds, machine] = [new Rounds({ from: 0 }), {}];
    for (const block of order) {
      rounds.enter(block * BLOCK, block * BLOCK + 1, [{ seen: [block] }]);
      assert.equal(
        rounds.isReady(11 * BLOCK),
        order.indexOf(block) > order.findLastIndex((each) => each < 10),
      );
      rounds.enter(block * BLOCK + 1, (block + 1) * BLOCK, []);
    }
    return [...earlier, 11].flatMap((block) => rounds.briefing(machine, block * BLOCK).facts);
  };
  const facts = told([0, 1, 2, 3, 4, 5, 6, 7, 8, 9], []);
  assert.equal(facts.length, 10);
  assert.deepEqual(told([0, 2, 1, 4, 3, 5, 7, 6, 8, 10, 9, 11], [2, 4, 7]), facts);
});

Deno.test("the longer nothing grows, the more blocks can run at once", () => {
  const lanes = (grows: boolean) => {
    const rounds = new Rounds({ from: 0 });
    for (let block = 0; block < 40; block++) {
      rounds.enter(block * BLOCK, (block + 1) * BLOCK, [{ seen: [grows ? block : 0] }]);
    }
    return rounds.briefing({}, 40 * BLOCK).turn.lanes;
  };
  assert.deepEqual([lanes(true), lanes(false)], [2, 10]);
});
