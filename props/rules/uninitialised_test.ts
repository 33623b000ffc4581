import * as k from "qsafe";
import { twins, writes } from "./testing.ts";

function replying(fill) {
  return k.driver({
    name: "m",
    write: {
      put(q, mp) {
        const reply = k.allocb(8)!;
        fill(reply);
        k.freemsg(mp);
        k.qreply(q, reply);
      },
    },
  });
}

twins(
  "b_wptr is moved past a byte that was not written",
  ["uninitialised", /Byte 2 of the 3 .* allocb/],
  (faulty) =>
    replying((reply) => {
      k.appendBytes(reply, faulty ? "ab" : "abc");
      reply.b_wptr = reply.b_rptr + 3;
    }),
  writes(1),
);

twins(
  "memory from kmem_alloc is copied to a message",
  ["uninitialised", /Bytes 0 to 1 of the 2 .* allocator/],
  (faulty) =>
    replying((reply) => {
      const memory = (faulty ? k.kmem_alloc : k.kmem_zalloc)(2, k.KM_NOSLEEP);
      k.bcopy(memory, reply.b_wptr, 2);
      reply.b_wptr += 2;
      k.kmem_free(memory);
    }),
  writes(1),
);
