import assert from "node:assert/strict";
import * as q from "qsafe";
import { probes } from "../../../runtime/c/wasm/probes.ts";
import { bootRig } from "../../workload/testing.ts";
import { ComparisonLog } from "./comparisons.ts";

const Request = q.struct("request", { primitive: q.i32, unit: q.i32 });
const State = q.struct("state", { unit: q.i32 });

/** Compares as compiled code would: test 0 is of a request's field, and test 1 of what an earlier one left. */
function put(wq, mp) {
  if (q.DB_TYPE(mp) !== q.M_PROTO) return q.putnext(wq, mp);
  const request = Request.at(mp.b_rptr);
  const { primitive } = request;
  probes.compare(0, primitive, 1);
  if (primitive === 1) wq.state.unit = request.unit;
  else probes.compare(1, wq.state.unit, 9);
  q.freemsg(mp);
}

Deno.test("a comparison is traced to the bytes that it was of, in its own step or through the module's state", async () => {
  const level = q.SQLVL_QUEUEPAIR;
  const rig = await bootRig([
    q.module({ name: "m", flags: q.STR_MPSAFE, level, state: State, write: { put } }),
  ]);
  const log = Object.assign(new ComparisonLog(), { isOn: true });
  rig.judge.add(() => [log]);
  const send = (control) => ({ do: "write", count: 1, message: { type: q.M_PROTO, control } });
  const open = { do: "open", driver: "qtest", push: ["m"] };
  await rig.perform([open, send([1, 0, 0, 0, 5, 0, 0, 0]), send([2, 0, 0, 0, 0, 0, 0, 0])]);
  const { comparisons: [first, , stored], writes, changesState } = log.study();
  assert.deepEqual([first.step, first.left, first.fresh, first.reads[0]], [1, 1, 1, {
    offset: 0,
    size: 4,
  }]);
  assert.deepEqual([stored.step, stored.left, stored.reads[0]], [2, 5, {
    step: 1,
    offset: 4,
    size: 4,
  }]);
  assert.ok(changesState && writes.has(stored.field));
});
