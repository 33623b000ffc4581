import assert from "node:assert/strict";
import * as k from "qsafe";
import { runInline } from "../testing.ts";
import { accepts, findingsOf, twins, writes } from "./testing.ts";

const Node = k.struct("node", { next: k.address, kept: k.pointer(k.Message) });
const cache = k.shared("cache", { first: k.address });

twins(
  "a message is dropped and not freed",
  ["leak", /M_DATA message, last held by wput[^]*2 messages/],
  (faulty) => k.module({ name: "m", write: { put: (_, mp) => faulty || k.freemsg(mp) } }),
  writes(2),
);

twins(
  "freeb frees only the first block",
  ["leak", /M_DATA/],
  (faulty) =>
    k.module({ name: "m", write: { put: (_, mp) => faulty ? k.freeb(mp) : k.freemsg(mp) } }),
  (sys, fd) => sys.putmsg(fd, "control", "data"),
);

twins("close forgets a message that it keeps", ["leak", /m never frees/], (faulty) =>
  k.module({
    name: "m",
    state: Node,
    close: (q) => faulty || k.freemsg(q.state.kept!),
    write: { put: (q, mp) => q.state.kept = mp },
  }), writes(1));

twins(
  "close forgets the instance's memory",
  ["leak", /m never frees a node/],
  (faulty) =>
    k.module<k.ViewOf<typeof Node>>({
      name: "m",
      open: (q) => void (q.state = k.kmem_zalloc(Node, k.KM_SLEEP)),
      close: (q) => faulty || k.kmem_free(q.state),
    }),
  writes(1),
);

accepts(
  "leak: memory and messages may be kept where a global reaches them",
  k.module({
    name: "m",
    write: {
      put(_, mp) {
        const node = k.kmem_zalloc(Node, k.KM_NOSLEEP)!;
        node.kept = mp;
        node.next = cache.first;
        cache.first = node.addr;
      },
    },
  }),
  writes(3),
);

Deno.test("leak: later blocks that two routines cut off are two findings", async () => {
  const subject = k.module({
    name: "m",
    read: { put: (_, mp) => k.freeb(mp) },
    write: {
      put(q, mp) {
        if (k.msgdsize(mp) === 1) mp.b_cont = null;
        k.putnext(q, mp);
      },
    },
  });
  const found = await findingsOf(subject, async (sys, fd) => {
    for (const data of ["1", "22"]) await sys.putmsg(fd, "control", data);
    await sys.settle();
  });
  assert.deepEqual(found.map(({ key }) => key).sort(), [
    "leak|m|message|process|m.rput",
    "leak|m|message|process|m.wput",
  ]);
});

Deno.test("leak: a cq_private that never comes back is a warning, and one that does an error", async () => {
  type Mistake = "drops" | "passes on";
  const severities = async (isPopped: boolean, mistake?: Mistake) => {
    function put(q: k.Queue, mp: k.Message) {
      if (k.DB_TYPE(mp) === k.M_IOCTL) {
        k.mcopyin(mp, k.allocb(4), 4);
        return k.qreply(q, mp);
      }
      if (mistake === "passes on") return k.putnext(q, mp);
      if (mistake !== "drops") k.freemsg(k.CopyResp.at(mp.b_rptr).cp_private);
      k.miocack(q, mp);
    }
    // It holds the copy request back while the stream changes.
    const late = k.module({ name: "late", read: { put: k.putq, service: () => {} } });
    const modules = [k.module({ name: "m", write: { put } }), late];
    const { findings } = await runInline(async (sys) => {
      const fd = await sys.open("/dev/lo");
      for (const name of isPopped ? ["m", "late"] : ["m"]) await sys.ioctl(fd, k.I_PUSH, name);
      await sys.alarm(1);
      await sys.ioctl(fd, 0x6401, new Uint8Array(4)).catch(() => {});
    }, { modules });
    return findings.filter(({ rule }) => rule === "leak").map(({ severity }) => severity);
  };
  assert.deepEqual(await severities(false), []);
  assert.deepEqual(await severities(true), ["warning"]);
  assert.deepEqual(await severities(false, "drops"), ["error"]);
  assert.deepEqual(await severities(false, "passes on"), ["error"]);
});
