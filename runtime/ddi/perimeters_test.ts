import { deepStrictEqual as same, equal, ok } from "node:assert/strict";
import * as k from "../../mod.ts";
import { rulesOf, runInline } from "../../props/testing.ts";
import { block, breaks, clean, drive } from "./testdata/harness.ts";

const platform = "solaris";
const SHARED = k.D_MP | k.D_MTPERMOD | k.D_MTPUTSHARED;

/** Pushes a Solaris module with this open routine. */
function opening(open) {
  const close = (q) => k.qprocsoff(q);
  const subject = k.module({ name: "m", platform, flags: k.D_MP, open, close });
  return runInline(async (sys) => void await sys.ioctl(await sys.open("/dev/lo"), k.I_PUSH, "m"), {
    modules: [subject],
  });
}

Deno.test("q_next is NULL until qprocson, which takes the read queue", async () => {
  await clean(opening((q) => {
    same([q.q_next, k.WR(q).q_next], [null, null]);
    k.qprocson(q);
    ok(k.canputnext(k.WR(q)));
  }));
  await breaks("wrong-context", /before qprocson/, opening((q) => void k.canputnext(q)));
  await breaks("queue-misuse", /a write queue/, opening((q) => k.qprocson(k.WR(q))));
});

Deno.test("qprocsoff waits for every claim to be released", async () => {
  await clean({ platform, put: k.claimstr, close: k.releasestr });
  ok(/hang|deadlock/.test(rulesOf(await drive({ platform, put: k.claimstr })).join()));
  await breaks("lock-misuse", /no claim/, { platform, put: k.releasestr });
});

Deno.test("qwriter defers its function only if the caller is not alone in the perimeter", async () => {
  for (const depth of [1, 2]) {
    const order = [];
    const writer = (_q, mp) => (order.push("writer"), k.freemsg(mp));
    await clean({
      platform,
      flags: SHARED,
      callbacks: { writer },
      put(q) {
        if (order.push("put") < depth) return k.put(q, block("x"));
        k.qwriter(q, block("w"), writer, k.PERIM_INNER);
        order.push("after");
      },
    });
    same(order, depth === 1 ? ["put", "writer", "after"] : ["put", "put", "after", "writer"]);
  }
});

Deno.test("a service procedure lets puts in only under _D_MTSVCSHARED", async () => {
  for (const flag of [0, k._D_MTSVCSHARED]) {
    let [puts, overlapped] = [0, false];
    await clean({
      platform,
      flags: SHARED | flag,
      put: () => puts++,
      service(q) {
        if (puts > 1) return;
        k.put(q, block("x"));
        overlapped = puts > 1;
      },
    });
    equal(overlapped, flag !== 0);
  }
});

Deno.test("under D_MTPERQ a routine of the other side does not end a qwait", async () => {
  const close = async (q) => (k.qenable(q), await k.qwait(k.RD(q)));
  await clean({ platform, close });
  await breaks("hang", /qwait/, { platform, flags: k.D_MP | k.D_MTPERQ, close });
});

Deno.test("some schedule defers a qwriter whose caller is alone", async () => {
  const note = (q) => q.state.count++;
  const orders = new Set();
  await clean({
    platform,
    flags: SHARED,
    schedules: 20,
    callbacks: { note },
    put: (q) => (k.qwriter(q, null, note, k.PERIM_INNER), orders.add(q.state.count)),
  });
  same([...orders].sort(), [0, 1]);
});
