import { deepStrictEqual as same, equal, notEqual } from "node:assert/strict";
import * as k from "../../../mod.ts";
import { block, chain, clean, texts, Unit } from "../../ddi/testdata/harness.ts";
import { KernelMemory } from "./kernel_memory.ts";
import { messageHelpers } from "./message_helpers.ts";

const ID = Unit.offsetOf("id");

const inPut = (name, put) =>
  Deno.test(
    name,
    async () => void await clean({ put: (q) => put(messageHelpers(new KernelMemory()), q) }),
  );

inPut("reallocb keeps the block where it can, and starts it afresh unless the data fits", (c) => {
  const mp = block("abcdef");
  mp.b_rptr += 2;
  equal(c.reallocb(mp.addr, 4, 1), mp);
  same([texts(mp), mp.b_rptr - mp.b_datap.db_base], [["cdef"], 2]);
  equal(c.reallocb(mp.addr, 6, 1), mp);
  same([texts(mp), mp.b_rptr - mp.b_datap.db_base], [["cdef"], 0]);
  const larger = c.reallocb(mp.addr, 7, 0);
  notEqual(larger, mp);
  same(texts(larger), [""]);
  k.freemsg(larger);
});

inPut("credentials are found in any block, and go with copies", (c, q) => {
  const mp = chain("a", "b");
  c.mblk_setcred(mp.b_cont.addr, 0x1234, 9);
  const copies = [c.allocb_tmpl(1, mp.addr), c.copymsgchain(mp.addr), k.msgpullup(mp, -1)];
  for (const copy of copies) {
    same([c.msg_getcred(copy.addr, q.state.addr + ID), q.state.id], [0x1234, 9]);
    k.freemsg(copy);
  }
  k.freemsg(k.unlinkb(mp));
  same([c.msg_getcred(mp.addr, q.state.addr + ID), q.state.id], [0, -1]);
  k.freemsg(mp);
});
