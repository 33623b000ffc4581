import assert from "node:assert/strict";
import * as q from "qsafe";
import type { Message, Queue } from "qsafe";
import { ChoiceKind } from "../../cpu/choices.ts";
import { describeWorkload } from "../workload/describe.ts";
import { bootRig } from "../workload/testing.ts";
import { formatWorkload, parseWorkload } from "../workload/workload.ts";
import { shrink } from "./shrink.ts";

const State = q.struct("state", { seen: q.i32 });

function moduleWith(put: (wq: Queue, mp: Message) => void) {
  const level = q.SQLVL_QUEUEPAIR;
  return q.module({ name: "m", flags: q.STR_MPSAFE, level, state: State, write: { put } });
}

async function shrunk(definition: q.Definition) {
  const rig = await bootRig([definition]);
  const { errors: [{ key }], plan } = await rig.search(300);
  const result = await shrink(rig, plan!, { key });
  assert.ok((await rig.run(result)).findings.some((finding) => finding.key === key));
  return { ...result, lines: describeWorkload(parseWorkload(result.input!)) };
}

Deno.test("shrink leaves only the steps that a fault needs, and forces no switch", async () => {
  const { lines, choices } = await shrunk(moduleWith((wq, mp) => {
    if (q.DB_TYPE(mp) === q.M_DATA) wq.state.seen = 1;
    q.ASSERT(q.DB_TYPE(mp) !== q.M_FLUSH || wq.state.seen === 0);
    q.putnext(wq, mp);
  }));
  assert.equal(lines.length, 1);
  assert.equal(lines[0].split("; ").length, 5, lines[0]);
  for (const step of [/push m;/, /M_DATA of/, /FLUSH|M_ERROR/]) assert.match(lines[0], step);
  assert.ok(choices!.every(([, kind]) => kind === ChoiceKind.Pick));
});

Deno.test("shrink keeps the one injected fault that a finding needs", async () => {
  const { lines, choices } = await shrunk(moduleWith((wq, mp) => {
    q.freeb(q.allocb(1)!);
    q.putnext(wq, mp);
  }));
  assert.equal(lines.length, 1);
  assert.deepEqual(choices!.map(([, kind]) => kind), [ChoiceKind.Fault]);
});

Deno.test("shrink passes on a fault in qsafe, and does not take it for the finding", async () => {
  const idle = { name: "p", steps: [] };
  const runner = { job: { generated: true }, run: () => Promise.reject(new Error("broken")) };
  const plan = { strategy: "replay", seed: 0, input: formatWorkload({ processes: [idle, idle] }) };
  await assert.rejects(shrink(runner, plan, { key: "key" }), /broken/);
});

Deno.test("shrink cuts a livelock down as far as any other fault", async () => {
  const service = (wq: Queue) => q.qenable(wq);
  const { lines } = await shrunk(q.module({ name: "m", flags: q.STR_MPSAFE, write: { service } }));
  assert.equal(lines.length, 1);
  assert.ok(lines[0].split("; ").length <= 5, lines[0]);
});
