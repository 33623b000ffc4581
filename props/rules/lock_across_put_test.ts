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

function guarded(flags: number, write, put) {
  return k.module({
    name: "m",
    platform: "solaris",
    flags: k.D_MP | flags,
    state: State,
    open: (q) => k.qprocson(q),
    close: (q) => k.qprocsoff(q),
    write,
    read: { put },
  });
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
    const findings = await findingsOf(guarded(flags, write, put), writes(1));
    assert.deepEqual(findings.map((each) => [each.rule, each.severity]), [[
      "lock-across-put",
      severity,
    ]]);
  });
}

for (const waits of [true, false]) {
  const how = waits ? "an error if data waits for it" : "a warning if only an ioctl waits for it";
  Deno.test(`lock-across-put: a read lock is ${how}`, async () => {
    const put = (q: Q, mp: k.Message) => {
      const isIoctl = k.DB_TYPE(mp) === k.M_IOCTL;
      if (isIoctl || waits) k.rw_enter(q.state.lock, isIoctl ? k.RW_WRITER : k.RW_READER);
      else k.rw_tryenter(q.state.lock, k.RW_READER);
      if (!isIoctl) k.putnext(q, mp);
      k.rw_exit(q.state.lock);
      if (isIoctl) k.putnext(q, mp);
    };
    const findings = await findingsOf(guarded(0, { put }, k.putnext), async (sys, fd) => {
      await sys.ioctl(fd, k.I_STR, { command: 1 }).catch(() => {});
      await writes(1)(sys, fd);
    });
    assert.deepEqual(findings.map(({ severity }) => severity), [waits ? "error" : "warning"]);
  });
}
