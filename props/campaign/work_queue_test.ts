import assert from "node:assert/strict";
import fc from "fast-check";
import { MAX_SCHEDULES, type Range, rangeOfShard, WorkQueue } from "./work_queue.ts";

Deno.test("rangeOfShard gives even parts that meet and do not overlap", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: MAX_SCHEDULES }),
      fc.integer({ min: 1, max: 50 }),
      (total, count) => {
        let reached = 0;
        for (let index = 1; index <= count; index++) {
          const { from, to } = rangeOfShard(total, { index, count });
          assert(from === reached && Math.abs(to - from - total / count) < 1);
          reached = to;
        }
        assert.equal(reached, total);
      },
    ),
    { seed: 1 },
  );
});

Deno.test("a work queue settles in order up to the first failure, whatever order the work is done in", () => {
  fc.assert(
    fc.property(fc.nat(250), fc.nat(1200), fc.infiniteStream(fc.nat(99)), (from, failsAt, dice) => {
      const roll = (bound: number) => dice.next().value % bound;
      const work = new WorkQueue<Range>({ from, to: 1000 });
      const held: Range[] = [0, 1, 2].map(() => ({ from: 0, to: 0 }));
      let reached = from;
      for (let turn = 0; !work.isDone; turn++) {
        const machine = (turn + roll(2)) % 3;
        if (held[machine].from >= held[machine].to) held[machine] = work.take(1 + roll(2));
        const part = {
          ...held[machine],
          to: Math.min(held[machine].to, held[machine].from + 1 + roll(99)),
        };
        if (part.from === part.to) continue;
        if (part.from <= failsAt && failsAt < part.to) work.endAt(part.to = failsAt + 1);
        held[machine].from = part.to;
        work.enter(part, part);
        for (const settled of work.settle(false)) {
          assert.equal(settled.from, reached);
          reached = settled.to;
        }
      }
      assert.equal(reached, failsAt >= from && failsAt < 1000 ? failsAt + 1 : 1000);
    }),
    { seed: 1 },
  );
});
