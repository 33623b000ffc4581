import { deepStrictEqual as same, equal } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { clean } from "./testdata/harness.ts";

const ends = k.shared("ends", {
  first: k.pointer(k.Queue),
  second: k.pointer(k.Queue),
  done: k.i32,
});

/** A driver that welds its first two streams on "+", parts them on "-", and passes on the rest. */
function welder(log) {
  const done = (q) => log.push([++ends.done, (q.q_flag & k.QWELDED) !== 0]);
  return k.driver({
    name: "weld",
    flags: k.STR_MPSAFE,
    level: k.SQLVL_MODULE,
    callbacks: { done },
    open: (q) => void (ends[ends.first ? "second" : "first"] = q),
    write: {
      put(q, mp) {
        const call = { "+": k.weldq, "-": k.unweldq }[String.fromCharCode(k.peek(mp.b_rptr))];
        if (!call) return q.q_next ? k.putnext(q, mp) : (log.push("dropped"), k.freemsg(mp));
        k.freemsg(mp);
        const { first, second } = ends;
        equal(call(q, second, k.WR(second), null, null, null, null), k.EINVAL);
        log.push(call(k.WR(first), second, k.WR(second), first, done, q, q));
        ends.done += 10;
      },
    },
  });
}

function withTwoStreams(log, body, schedules) {
  return clean(runInline(async (sys) => {
    log.length = 0;
    const send = async (fd, text) => (await sys.write(fd, text), await sys.settle());
    await body(sys, send, await sys.open("/dev/weld"), await sys.open("/dev/weld"));
  }, { modules: [welder(log)], schedules }));
}

Deno.test("weldq joins two drivers later, calls back in the perimeter, and unweldq parts them", async () => {
  const log = [];
  await withTwoStreams(log, async (sys, send, a, b) => {
    for (const text of ["-", "+", "+", "to b"]) await send(a, text);
    await send(b, "to a");
    same([await sys.readText(a, 9), await sys.readText(b, 9)], ["to a", "to b"]);
    for (const text of ["-", "x"]) await send(a, text);
  }, 10);
  same(log, [k.EINVAL, 0, [21, true], k.EINVAL, 0, [42, false], "dropped"]);
});

Deno.test("closing one stream cuts its welds, even one that is still to be made", async () => {
  const log = [];
  await withTwoStreams(log, async (sys, send, a, b) => {
    await sys.write(a, "+");
    await sys.close(b);
    await send(a, "x");
    equal(log.at(-1) === "dropped" || log.at(-2) === "dropped", true);
  }, 30);
});
