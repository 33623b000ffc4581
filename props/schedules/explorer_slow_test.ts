import assert from "node:assert/strict";
import fc from "fast-check";
import { ChoiceKind } from "../../cpu/choices.ts";
import { Cluster } from "../../cpu/cluster.ts";
import type { ExploreApi } from "./testdata/explore_worker.ts";
import type { LittleProgram, Op } from "./testdata/little_programs.ts";

// For a longer trial: QSAFE_TEST_SCALE=20 QSAFE_TEST_SEED=2 deno task test FILE
const SCALE = Number(Deno.env.get("QSAFE_TEST_SCALE") ?? 1);
const SEED = Number(Deno.env.get("QSAFE_TEST_SEED") ?? 1);
const MOST_RUNS = 700;

async function boot(cpus: number) {
  const cluster = new Cluster<ExploreApi>(
    cpus,
    () => new Worker(new URL("./testdata/explore_worker.ts", import.meta.url), { type: "module" }),
  );
  await Promise.all(cluster.cpus.map((cpu, index) => cpu.load(cluster.memory, index, cpus)));
  for (const follower of cluster.cpus.slice(1)) follower.follow();
  await cluster.cpus[0].boot();
  return { leader: cluster.cpus[0], [Symbol.dispose]: () => cluster.terminate() };
}

const index = fc.constantFrom(0, 0, 1);
const leaf = (...names: string[]) => fc.tuple(fc.constantFrom(...names), index) as fc.Arbitrary<Op>;
const some = <T>(item: fc.Arbitrary<T>, minLength: number, maxLength: number) =>
  fc.array(item, { minLength, maxLength });
const around = (inner: fc.Arbitrary<Op>, ...names: string[]) =>
  fc.tuple(fc.constantFrom(...names), index, some(inner, 1, 1)) as fc.Arbitrary<Op>;

const access = leaf("read", "write", "write");
const section = around(access, "lock", "lock", "try", "spinlock", "disable", "reader", "writer");
const locking = fc.oneof(
  access,
  section,
  section,
  around(section, "lock", "try", "if"),
  around(access, "if"),
  leaf("read", "write", "expectZero", "yield", "alloc"),
);
const masking = fc.oneof(access, access, around(access, "spl", "lock", "disable", "if"));

const withLocks = (count: number, length: number): fc.Arbitrary<LittleProgram> =>
  some(some(locking, 1, length), count, count)
    .map((processes) => ({ processes, callback: [], handler: [] }));

const withInterrupts = (others: number): fc.Arbitrary<LittleProgram> =>
  fc.tuple(
    leaf("arm", "arm", "raise"),
    some(fc.oneof(masking, leaf("cancel", "arm", "raise")), 0, 2),
    some(some(fc.oneof(masking, masking, leaf("cancel")), 1, 1), 0, others),
    some(masking, 1, 1),
    some(access, 1, 1),
  ).map(([start, rest, others, callback, handler]) => ({
    processes: [[start, ...rest], ...others],
    callback,
    handler,
  }));

const distinct = (items: string[]) => [...new Set(items)].sort();
const program = (...processes: Op[][]) => JSON.stringify({ processes, callback: [], handler: [] });

for (
  const [name, cpus, programs, count] of [
    ["locks", 2, withLocks(2, 2), 14],
    ["three processes", 3, withLocks(3, 1), 5],
    ["more processes than CPUs", 2, withLocks(3, 1), 5],
    ["timers and interrupts", 1, withInterrupts(1), 30],
    ["timers and interrupts", 2, withInterrupts(1), 10],
    ["timers and spare CPUs", 3, withInterrupts(0), 5],
  ] as const
) {
  Deno.test(`a complete search has the outcomes of brute force: ${name}, ${cpus} CPUs`, async () => {
    using machine = await boot(cpus);
    const { leader } = machine;
    let compared = 0;
    for (const each of fc.sample(programs, { seed: SEED, numRuns: count * SCALE })) {
      const input = JSON.stringify(each);
      const found = await leader.explore(input, MOST_RUNS);
      if (found.gaps === undefined) continue;
      assert.deepEqual(found.gaps, [], input);
      compared++;
      const all = await leader.bruteForce(input, MOST_RUNS);
      if (all.gaps) {
        assert.deepEqual(distinct(found.outcomes), distinct(all.outcomes), input);
        continue;
      }
      // Brute force saw one corner of a tree that is too large for it, so sample the rest.
      const sampled = await leader.runAll(
        Array.from({ length: 200 }, (_, seed) => ({
          strategy: ["random", "pos", "herd", "pct"][seed % 4],
          seed,
          input,
        })),
      );
      const missed = distinct([...all.outcomes, ...sampled.outcomes])
        .filter((outcome) => !found.outcomes.includes(outcome));
      assert.deepEqual(missed, [], input);
    }
    assert(compared >= count * SCALE / 3, `only ${compared} programs were small enough`);
  });
}

Deno.test("exhaustive search", async (t) => {
  using machine = await boot(2);
  const { leader } = machine;
  const racy = program([["write", 0], ["read", 1]], [["write", 1], ["read", 0]]);
  const locked: Op = ["lock", 0, [["read", 0], ["write", 0]]];

  await t.step("runs processes that share nothing once", async () => {
    const { outcomes, gaps } = await leader.explore(program([["write", 0]], [["write", 1]]), 99);
    assert.deepEqual([outcomes.length, gaps], [1, []]);
  });

  await t.step("runs each order of a lock once", async () => {
    const three = [locked, locked, locked];
    assert.equal((await leader.explore(program(three, three), 99)).outcomes.length, 20);
  });

  await t.step("under a bound runs exactly the schedules within it, and says so", async () => {
    const all = await leader.bruteForce(racy, 9999);
    const preemptionsOf = (schedule: string) =>
      JSON.parse(schedule).filter(([, kind]: number[]) => kind === ChoiceKind.Preempt).length;
    for (const preemptions of [0, 1, 2, 99]) {
      const { schedules, gaps } = await leader.explore(racy, 9999, { preemptions });
      const within = all.schedules.filter((each) => preemptionsOf(each) <= preemptions);
      assert.deepEqual(schedules.toSorted(), within.toSorted());
      assert.equal(gaps!.length, within.length < all.schedules.length ? 1 : 0);
    }
  });

  await t.step("cut off at the step limit is not complete", async () => {
    assert.match((await leader.explore(racy, 99, { stepLimit: 4 })).gaps![0], /too long/);
  });

  await t.step("in shards has every outcome, and no schedule twice", async () => {
    const input = program([locked, ["write", 1], locked], [locked, ["read", 1], locked]);
    const whole = await leader.explore(input, 9999);
    const parts = [];
    for (const index of [1, 2, 3]) {
      parts.push(await leader.explore(input, 9999, { shard: { index, count: 3 } }));
    }
    const schedules = parts.flatMap((part) => part.schedules);
    assert(parts.every(({ gaps, schedules }) => gaps?.length === 0 && schedules.length > 0));
    assert.equal(distinct(schedules).length, schedules.length);
    assert.deepEqual(distinct(parts.flatMap((part) => part.outcomes)), distinct(whole.outcomes));
  });
});
