import assert from "node:assert/strict";
import * as q from "qsafe";
import type { Message, Queue } from "qsafe";
import { bootRig } from "../workload/testing.ts";
import { formatWorkload, type Workload } from "../workload/workload.ts";
import { simplerWorkloads } from "./minimise.ts";

const State = q.struct("state", { stage: q.i32 });
const COMMANDS = [0x6101, 0x6102, 0x6103, 0x6104];

/** Fails on data, but only after each command has come in turn. */
function combinationLock() {
  const put = (wq: Queue, mp: Message) => {
    const command = q.DB_TYPE(mp) === q.M_IOCTL ? q.IocBlk.at(mp.b_rptr).ioc_cmd : 0;
    const { stage } = wq.state;
    q.ASSERT(stage < COMMANDS.length || q.DB_TYPE(mp) !== q.M_DATA, "it is open");
    if (!COMMANDS.includes(command)) return q.putnext(wq, mp);
    wq.state.stage = command === COMMANDS[stage] ? stage + 1 : 0;
    // Each stage does something of its own, as real code would.
    if (wq.state.stage > 0) q.putnextctl(wq, [q.M_STOPI, q.M_STARTI, q.M_START, q.M_BREAK][stage]);
    q.miocack(wq, mp, 0, 0);
  };
  return q.module({
    name: "m",
    flags: q.STR_MPSAFE,
    level: q.SQLVL_QUEUEPAIR,
    state: State,
    write: { put },
  });
}

Deno.test("TypeScript is steered through a sequence of commands, and what is kept can be simplified", async () => {
  const rig = await bootRig([combinationLock()]);
  const { errors, kept } = await rig.search(1000, { constants: COMMANDS });
  assert.match(errors[0].message, /it is open/);
  for (let workload of kept) {
    const met = new Set<string>();
    for (let all: Workload[]; (all = [...simplerWorkloads(workload)]).length > 0;) {
      assert.ok(!met.has(formatWorkload(workload)));
      met.add(formatWorkload(workload));
      workload = all[met.size * 7 % all.length];
    }
  }
});
