import assert from "node:assert/strict";
import * as k from "qsafe";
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
