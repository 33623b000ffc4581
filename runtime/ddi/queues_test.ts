import { deepStrictEqual as same, equal, ok } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { block, clean, spy, takeAll } from "./testdata/harness.ts";

const inPut = (name, put, script) =>
  Deno.test(name, async () => void await clean({ put, ...script }));
const has = (q, flag) => (q.q_flag & flag) !== 0;

inPut("putbq puts a message at the start of its own section", (q) => {
  const kinds = [["0", k.M_DATA, 0], ["2", k.M_DATA, 2], ["h", k.M_PCPROTO, 0], ["1", k.M_DATA, 1]];
  for (const [text, type, band] of kinds) ok(k.putq(q, block(text, type, band)));
  for (const [text, type, band] of kinds) ok(k.putbq(q, block(`${text}'`, type, band)));
  equal(k.qsize(q), 8);
  same(takeAll(q), ["h'", "h", "2'", "2", "1'", "1", "0'", "0"]);
}, { platform: "solaris" });

inPut("putbq updates flow control, and enables only if QNOENB is clear", (q) => {
  k.noenable(q);
  k.putbq(q, block("x".repeat(512)));
  same([q.q_count, has(q, k.QFULL), has(q, k.QENAB), k.canenable(q)], [512, true, false, false]);
  takeAll(q);
  k.enableok(q);
  same([has(q, k.QENAB), k.canenable(q)], [false, true]);
  k.putbq(q, block("x"));
  ok(has(q, k.QENAB));
  takeAll(q);
}, { platform: "solaris" });

Deno.test("putbq of a high-priority message runs the service procedure again", async () => {
  let runs = 0;
  await clean({
    platform: "solaris",
    put: (q) => k.putq(q, block("h", k.M_PCPROTO)),
    service: (q) => ++runs < 5 ? k.putbq(q, k.getq(q)) : takeAll(q),
  });
  equal(runs, 5);
});

Deno.test("Solaris allows putbq and getq in an interrupt handler", async () => {
  await clean({
    platform: "solaris",
    interrupt(q) {
      k.putbq(q, block("a"));
      same(takeAll(q), ["a"]);
    },
  });
});

inPut("insq adds ahead of a message or at the tail, and rmvq takes from anywhere", (q) => {
  const [a, b, c] = [..."abc"].map((text) => block(text));
  ok(k.insq(q, null, c) && k.insq(q, c, a) && k.insq(q, c, b) && k.insq(q, null, block("d")));
  k.rmvq(q, b);
  k.freemsg(b);
  same(takeAll(q), ["a", "c", "d"]);
});

inPut("flushq spares control messages unless it is told FLUSHALL", (q) => {
  for (const type of [k.M_DATA, k.M_PROTO, k.M_PCPROTO, k.M_DELAY, k.M_CTL, k.M_BREAK]) {
    k.putq(q, block("x", type));
  }
  k.flushq(q, k.FLUSHDATA);
  equal(k.qsize(q), 2);
  k.flushq(q, k.FLUSHALL);
  equal(k.qsize(q), 0);
});

for (const [platform, left] of [["aix", ["h", "1"]], ["solaris", ["1"]], ["tru64", ["1"]]]) {
  inPut(`flushband of band 0 leaves ${left} on ${platform}`, (q) => {
    for (const mp of [block("0"), block("1", k.M_DATA, 1), block("h", k.M_PCPROTO)]) k.putq(q, mp);
    k.flushband(q, 9, k.FLUSHALL);
    k.flushband(q, 0, k.FLUSHALL);
    same(takeAll(q), left);
  }, { platform });
}

inPut("canput and its kin refuse a full band, and note that a sender waits", (q) => {
  const rq = k.RD(q);
  k.putq(q, block("x".repeat(512), k.M_DATA, 1));
  same([k.canput(q), k.bcanput(q, 1), k.bcanput(q, 2), has(q, k.QWANTW)], [
    true,
    false,
    true,
    false,
  ]);
  k.putq(q, block("x".repeat(512)));
  same([k.canput(q), has(q, k.QWANTW)], [false, true]);
  takeAll(q);
  ok(k.canputnext(rq));
  k.putnext(rq, block("x".repeat(512)));
  same([k.canputnext(rq), k.bcanputnext(rq, 0), k.bcanputnext(rq, 1)], [false, false, true]);
});

inPut("RD, WR, OTHERQ, backq and SAMESTR find their way about", (q) => {
  const rq = k.RD(q);
  same([k.RD(rq), k.WR(rq), k.WR(q), k.OTHERQ(q), k.OTHERQ(rq)], [rq, q, q, rq, q]);
  same([k.backq(q).q_next, k.backq(rq), k.SAMESTR(q), k.SAMESTR(rq)], [q, null, false, true]);
});

inPut("strqget reads each field and creates a band; strqset writes only the limits", (q) => {
  const mp = block("abc");
  k.putq(q, mp);
  const fields = (band) => [0, 1, 2, 3, 4, 5, 6, 7].map((what) => k.strqget(q, what, band));
  same(fields(0).map(({ value }) => value), [512, 128, -1, 0, 3, mp.addr, mp.addr, q.q_flag]);
  same(fields(2).map(({ error }) => error), [0, 0, k.EINVAL, k.EINVAL, 0, 0, 0, 0]);
  same([q.q_nband, k.strqget(q, 8, 0).error], [2, k.EINVAL]);
  const set = (band) => [0, 1, 2, 3, 4, 7, 8].map((what) => k.strqset(q, what, band, 2));
  same(set(0), [0, 0, 0, 0, k.EPERM, k.EPERM, k.EINVAL]);
  same(set(1), [0, 0, k.EINVAL, k.EINVAL, k.EPERM, k.EPERM, k.EINVAL]);
  same([q.q_hiwat, k.strqget(q, k.QLOWAT, 1).value, has(q, k.QFULL)], [2, 2, false]);
  takeAll(q);
});

/** Runs `send` in the write put of a driver under a spy, and returns what the spy saw. */
async function sentUp(platform, send) {
  const seen = [];
  const driver = k.driver({
    name: "test",
    flags: k.STR_MPSAFE,
    write: { put: (q, mp) => send(q, mp) },
  });
  await clean(runInline(async (sys) => {
    const fd = await sys.open("/dev/test");
    await sys.ioctl(fd, k.I_PUSH, "spy");
    await sys.write(fd, "x");
    await sys.settle();
  }, { platform, modules: [driver, spy(seen)] }));
  return seen;
}

Deno.test("put, putnext and qreply each reach the next put procedure", async () => {
  const seen = await sentUp("aix", (q, mp) => {
    k.qreply(q, mp);
    k.putnext(k.RD(q), block("y"));
    k.put(k.RD(q), block("z"));
  });
  same(seen, [[k.M_DATA, 120], [k.M_DATA, 121], [k.M_DATA, 122]]);
});

for (const platform of ["aix", "hpux"]) {
  Deno.test(`the putctl family sends control messages only, on ${platform}`, async () => {
    const seen = await sentUp(platform, (q, mp) => {
      k.freemsg(mp);
      const rq = k.RD(q);
      for (const type of [k.M_DATA, k.M_PROTO, k.M_PCPROTO]) equal(k.putnextctl(rq, type), false);
      ok(k.putnextctl(rq, k.M_CTL) && k.putnextctl1(rq, k.M_CTL, 1));
      ok(k.putnextctl2(rq, k.M_CTL, 1, 2));
      equal(k.putnextctl(rq, k.M_DELAY), platform !== "aix");
      ok(k.putctl(rq, k.M_BREAK) && k.putctl1(rq, k.M_BREAK, 3) && k.putctl2(rq, k.M_BREAK, 3, 4));
    });
    same(seen, [
      ...[[], [1], [1, 2]].map((bytes) => [k.M_CTL, ...bytes]),
      ...platform === "aix" ? [] : [[k.M_DELAY]],
      ...[[], [3], [3, 4]].map((bytes) => [k.M_BREAK, ...bytes]),
    ]);
  });
}

Deno.test("qenable ignores noenable, and one during a run causes exactly one more", async () => {
  let runs = 0;
  await clean({
    open: (q) => k.noenable(q),
    service(q) {
      if (++runs === 1) [q, q].forEach((each) => k.qenable(each));
    },
  });
  equal(runs, 2);
});

Deno.test("streams_put takes a callback into the perimeter, as the queue's put procedure", async () => {
  const deliver = (q, mp) => k.putnext(k.RD(q), mp);
  await clean({
    platform: "hpux",
    callbacks: { deliver },
    timeout: (q) => k.streams_put(deliver, q, block("in"), q),
    process: async (sys, fd) => equal(await sys.readText(fd, 9), "in"),
  });
});

Deno.test("puts that find the perimeter busy wait, and then run in order whatever their priority", async () => {
  const order = [];
  const driver = k.driver({
    name: "test",
    flags: k.STR_MPSAFE,
    level: k.SQLVL_QUEUEPAIR,
    read: { put: (_q, mp) => (order.push(k.peek(mp.b_rptr) - 48), k.freemsg(mp)) },
    write: {
      put(q, mp) {
        k.freemsg(mp);
        for (const each of [block("1"), block("2", k.M_PCPROTO), block("3", k.M_DATA, 5)]) {
          k.put(k.RD(q), each);
        }
        order.push("sent");
      },
    },
  });
  const run = (sync) =>
    clean(runInline(async (sys) => void await sys.write(await sys.open("/dev/test"), "x"), {
      modules: [driver],
      sync,
    }));
  await run(k.SQLVL_QUEUEPAIR);
  same(order.splice(0), ["sent", 1, 2, 3]);
  await run(k.SQLVL_QUEUE);
  same(order, [1, 2, 3, "sent"]);
});
