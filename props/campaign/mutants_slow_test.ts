import assert from "node:assert/strict";
import { join } from "node:path";
import { lineOf, ROOT, Scratch } from "../../cli/testing.ts";
import { prepareJob } from "../job/job.ts";
import { sightingsOf } from "../mutants/witnesses.ts";
import { Session } from "./session.ts";
import { runCampaign } from "./campaign.ts";
import { searchMutants, withSafeguards } from "./mutants.ts";

const CASES = join(ROOT, "tools", "testdata");
const METER = Deno.readTextFileSync(join(CASES, "guards", "meter.ts"));
/** The meter, with a race of its own beside each of two locks. */
const RACY = METER.replace("tracing: k.bool,", "tracing: k.bool, opens: k.i32, sent: k.i32,")
  .replace("k.qprocson(q);", "k.qprocson(q); all.opens++;")
  .replace("m.may_send = false;", "m.may_send = false; all.sent++;");
const OPTIONS = { seed: 1, jobs: 1, schedules: 100, shrink: false };

async function plainCheck(file, options = OPTIONS) {
  const job = await prepareJob({ files: [file], includes: [CASES], generated: true });
  return await runCampaign(await withSafeguards(job), options);
}

function assertComments(source, mutants) {
  const comments = source.split("\n").flatMap((text, at) => {
    const [, expected] = /mutant: (\w+ \w+)/.exec(text) ?? [];
    return expected ? [[at + 1, expected]] : [];
  });
  assert.ok(comments.length >= 6);
  const got = new Map(mutants.map(({ line, kind, status }) => [line, `${kind} ${status}`]));
  assert.deepEqual(comments.map(([line]) => [line, got.get(line)]), comments);
}

for (const name of ["meter.c", "meter.ts"]) {
  Deno.test(`each mutant of ${name} comes to what its comment says`, async () => {
    const file = join(CASES, "guards", name);
    const mutants = await searchMutants(await plainCheck(file), OPTIONS);
    assertComments(Deno.readTextFileSync(file), mutants);
    assert.deepEqual(
      mutants.flatMap(({ kind, rule }) => rule ? [`${kind} ${rule}`] : []).sort(),
      [
        "cancel callout-after-close",
        "free leak",
        "lock data-race",
        "perimeter qsafety",
        "wakeup stall",
      ],
    );
  });
}

Deno.test("watching the safeguards adds no step, so a replay fits the code without them", async () => {
  const files = [join(CASES, "guards", "meter.c")];
  const job = await prepareJob({ files, includes: [CASES], generated: true });
  const [bare, watched] = [await runCampaign(job, OPTIONS), await plainCheck(files[0])];
  assert.deepEqual(watched.learnt.facts, bare.learnt.facts);
  assert.deepEqual(watched.guards.variables(), bare.guards.variables());
  const { witnesses } = sightingsOf(watched.summaries).find(({ safeguard }) =>
    safeguard.kind === "wakeup"
  );
  await using session = await Session.open(job);
  for (const witness of witnesses) {
    const { divergence, choices } = await session.run({ ...witness, strategy: "replay" });
    assert.deepEqual([divergence, choices], [0, witness.choices]);
  }
});

Deno.test("an error that the plain check missed notices no mutant, and hides none", async () => {
  using scratch = new Scratch();
  const options = { ...OPTIONS, keepGoing: true };
  const plain = await plainCheck(scratch.write("racy.ts", RACY), options);
  assert.ok(plain.failures.some(({ finding }) => finding.message.includes("all.opens")));
  const mutants = await searchMutants({ ...plain, found: [] }, options);
  assertComments(RACY, mutants);
  assert.match(mutants.find(({ status }) => status === "survived").missed.join(), /all\.opens/);
  assert.doesNotMatch(mutants.map(({ message }) => message).join(), /all\.(opens|sent)/);
});

Deno.test("a signal or the clock leaves mutants unfinished, and keeps what was noticed", async () => {
  const plain = await plainCheck(join(CASES, "guards", "meter.ts"));
  const stop = new AbortController();
  const statuses = async (options) =>
    (await searchMutants(plain, { seed: 1, jobs: 1, ...options }))
      .map(({ status }) => status).filter((status) => status !== "unreached");
  const onMutants = (mutants) => mutants[1].schedules > 0 && stop.abort();
  assert.deepEqual(
    await statuses({ signal: stop.signal, onMutants }),
    ["noticed", ...Array(5).fill("unfinished")],
  );
  assert.deepEqual(await statuses({ seconds: 0 }), Array(6).fill("unfinished"));
});

Deno.test("--mutants follows a failing check, alike for any --jobs and in shards", async () => {
  using scratch = new Scratch({ "racy.ts": RACY });
  const args = ["check", "racy.ts", "--mutants", "--seed=1", "--schedules=150"];
  const whole = await scratch.report(...args, "--jobs=1");
  assert.equal(whole.code, 1);
  assertComments(RACY, whole.mutants);
  for (const part of [1, 2]) {
    const { stdout } = await scratch.qsafe(...args, "--jobs=2", `--shard=${part}/2`, "--json");
    assert.equal(JSON.parse(stdout).mutants.length, whole.mutants.length / 2);
    scratch.write(`${part}.json`, stdout);
  }
  assert.deepEqual((await scratch.report("merge", "2.json", "1.json")).mutants, whole.mutants);
  const { stdout } = await scratch.qsafe("merge", "1.json", "2.json");
  assert.match(stdout, /noticed 5 of 8/);
  assert.match(stdout, RegExp(`survived +lock +racy.ts:${lineOf(RACY, "lock survived")}: `));
});

Deno.test("--mutants says why it cannot be done", async () => {
  using scratch = new Scratch({ "m.ts": METER.replace("k.D_MTQPAIR", "k.D_MTQPAIR | k.D_MTPERQ") });
  const parallel = await scratch.qsafe("check", "m.ts", "--mutants", "--parallel");
  assert.deepEqual([parallel.code, /leave out --parallel/.test(parallel.stderr)], [2, true]);
  const halted = await scratch.qsafe("check", "m.ts", "--mutants");
  assert.deepEqual([halted.code, /No mutant was tried/.test(halted.stdout)], [1, true]);
});
