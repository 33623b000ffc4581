import assert from "node:assert/strict";
import * as k from "qsafe";
import { findingsOf, writes } from "./testing.ts";

const State = k.struct("guarded", { lock: k.Lock, other: k.Lock });
type Q = k.Queue<k.ViewOf<typeof State>>;

function sendLocked(q: Q, mp: k.Message) {
  k.mutex_enter(q.state.lock);
  k.putnext(q, mp);
  k.mutex_exit(q.state.lock);
}

function serveLocked(q: Q) {
  for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) sendLocked(q, mp);
}

function passing(lock: k.Lock, q: Q, mp: k.Message) {
  k.mutex_enter(lock);
  k.mutex_exit(lock);
  k.putnext(q, mp);
}

const takesIt = (q: Q, mp: k.Message) => passing(q.state.lock, q, mp);
const takesAnother = (q: Q, mp: k.Message) => passing(q.state.other, q, mp);

for (
  const [title, flags, write, put, severity] of [
    ["a put procedure can come round to itself", 0, { put: sendLocked }, k.putnext, "error"],
    ["the perimeter keeps both sides out", k.D_MTQPAIR, { put: sendLocked }, takesIt, "warning"],
    ["it keeps only one side out", k.D_MTPERQ, { put: sendLocked }, takesIt, "error"],
    ["the read side has code that takes the lock", 0, { service: serveLocked }, takesIt, "error"],
    ["it takes another lock", 0, { service: serveLocked }, takesAnother, "warning"],
  ] as const
) {
  Deno.test(`lock-across-put: ${severity} where ${title}`, async () => {
    const subject = k.module({
      name: "m",
      platform: "solaris",
      flags: k.D_MP | flags,
      state: State,
      open: (q) => k.qprocson(q),
      close: (q) => k.qprocsoff(q),
      write,
      read: { put },
    });
    const findings = await findingsOf(subject, writes(1));
    assert.deepEqual(findings.map((each) => [each.rule, each.severity]), [[
      "lock-across-put",
      severity,
    ]]);
  });
}
